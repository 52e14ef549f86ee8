package archive_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
)

func TestSchemaOrg(t *testing.T) {
	t.Parallel()
	dir := must.Shared(t, "schemaorg")
	var (
		files, counts []string
		h             model.History
	)
	table := strings.TrimSpace(string(must.Get(os.ReadFile(filepath.Join(dir, "releases.tsv")))(t)))
	for _, line := range strings.Split(table, "\n")[1:] {
		fields := strings.Split(line, "\t")
		files, counts = append(files, filepath.Join(dir, fields[3])), append(counts, strings.Join(fields[4:], " "))
		h = append(h, model.NewSet(must.ReadTriples(t, files[len(files)-1])))
	}
	for _, strategy := range []archive.Strategy{nil, archive.Periodic(5)} {
		path := filepath.Join(t.TempDir(), "a")
		must.OK(t, archive.Ingest(t.Context(), path, archive.Options{Strategy: strategy}, files, archive.IngestOptions{SyncEvery: time.Hour})) // one commit, however slow the machine
		v := view(t, open(t, path, archive.Options{}))
		var logged []string
		for _, version := range must.All(t, v.Log()) {
			logged = append(logged, fmt.Sprint(version.Triples, version.Added, version.Deleted))
		}
		must.Equal(t, len(logged), 48)
		must.Equal(t, logged, counts)
		must.Equal(t, must.Get(v.History(rdf.Pattern{}).Count(t.Context()))(t), 21_977)
		checkView(t, v, h, 5)
		if strategy == nil {
			var size int64
			for _, name := range names(t, path) {
				size += must.Get(os.Stat(filepath.Join(path, name)))(t).Size()
			}
			if size > 800_000 {
				t.Errorf("the archive has %d bytes", size)
			}
			file, size := freeze(t, v, rdfcsa.Options{})
			if checkView(t, view(t, open(t, file, archive.Options{})), h, 2); size > 420_000 {
				t.Errorf("the frozen file has %d bytes", size)
			}
		}
	}
}
