package archive_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ulikunitz/xz"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func TestIngestReadsXZ(t *testing.T) {
	var b bytes.Buffer
	w := must.Get(xz.NewWriter(&b))(t)
	must.Get(io.WriteString(w, "PREFIX : <ex:> :s :p :o ."))(t)
	must.OK(t, w.Close())
	dumps := t.TempDir()
	must.OK(t, os.WriteFile(filepath.Join(dumps, "1.ttl.xz"), b.Bytes(), 0o666))

	a := must.Get(archive.Open(t.TempDir(), archive.Options{Create: true}))(t)
	defer a.Close()
	must.OK(t, a.Ingest(t.Context(), []string{dumps}, archive.IngestOptions{}))
	v := must.Get(a.View())(t)
	defer v.Close()
	must.Equal(t, must.Lines(must.All(t, v.At(0, rdf.Pattern{}).All(t.Context()))), []string{"<ex:s> <ex:p> <ex:o> ."})
	must.Fail(t, v.ExportFile(t.Context(), 0, filepath.Join(dumps, "out.nt.xz"), archive.ExportOptions{}), errors.ErrUnsupported, "xz")
}

func TestIngestKeepsToTheMemoryOfTheArchive(t *testing.T) {
	list := func() archive.IngestOptions {
		return archive.IngestOptions{Stdin: strings.NewReader("<ex:s> <ex:p> (" + strings.Repeat(" 1", 200_000) + " ) .")}
	}
	open := archive.Options{Create: true, Memory: 64 << 20}
	must.Fail(t, archive.Ingest(t.Context(), t.TempDir(), open, []string{"-"}, list()), nil, "over the limit of 32 MiB")

	a := must.Get(archive.Open(t.TempDir(), open))(t)
	defer a.Close()
	must.Fail(t, a.Ingest(t.Context(), []string{"-"}, list()), nil, "over the limit of 32 MiB")
}
