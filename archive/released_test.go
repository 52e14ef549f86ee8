package archive_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
)

var keepFormat = flag.String("keep-format", "", "write the sample archives of a new format to this new folder of testdata")

// keptHistory is what the samples hold, so it must never change. It has every kind
// of term, reverts, an empty changeset, and chains of several runs and segments.
func keptHistory() (h model.History, log []archive.CommitOptions) {
	for version := range 14 {
		set, phase := model.Set{}, version
		if version >= 4 {
			phase--
		}
		for i := range 1500 {
			if i >= 300+100*phase || (i*7+phase*(i%5))%6 == 0 {
				continue
			}
			subject, n := rdf.IRI(fmt.Sprint("ex:s", i%97)), fmt.Sprint(i/11)
			if i%13 == 0 {
				subject = rdf.Blank(fmt.Sprint("b", i%3))
			}
			set[rdf.Triple{Subject: subject, Predicate: rdf.IRI(fmt.Sprint("ex:p", i%11)), Object: []rdf.Term{
				rdf.IRI("ex:s" + n), rdf.Literal("\x00\"\n" + n), rdf.LangLiteral("é"+n, "fr"), rdf.TypedLiteral(n, "ex:type"), rdf.Blank("b" + n), "ex:p1",
			}[i%6]}] = true
		}
		opts := archive.CommitOptions{Time: time.Date(2020, 1, 1+version, 0, 0, 0, version, time.UTC), Message: fmt.Sprint("№ ", version)}
		if version%5 == 0 {
			opts.Tags = []string{fmt.Sprint("a", version), fmt.Sprint("b", version)}
		}
		h, log = append(h, set), append(log, opts)
	}
	return h, log
}

func writeSamples(t *testing.T, dir string) {
	h, log := keptHistory()
	must.OK(t, os.Mkdir(dir, 0o777))
	for _, layout := range []archive.Layout{archive.Forward, archive.Bidirectional} {
		a := open(t, filepath.Join(dir, string(layout)), archive.Options{Create: true, Strategy: archive.Periodic(8)})
		for version, set := range h {
			must.Get(a.Commit(t.Context(), archive.Dump(rdf.Triples(set.Minus(nil)...)), log[version]))(t)
			if version == 11 && layout == archive.Bidirectional {
				must.OK(t, a.Compact(t.Context(), archive.CompactOptions{Layout: layout}))
			}
		}
		encoding := map[archive.Layout]rdfcsa.Encoding{archive.Forward: rdfcsa.TriplesPerVersion, archive.Bidirectional: rdfcsa.VersionsPerTriple}[layout]
		v := view(t, a)
		must.OK(t, v.Freeze(t.Context(), filepath.Join(dir, string(encoding)+".frozen"), rdfcsa.Options{Encoding: encoding}))
		must.OK(t, v.Close())
		must.OK(t, a.Close())
	}
}

func TestReleasedFormats(t *testing.T) {
	if *keepFormat != "" {
		writeSamples(t, filepath.Join("testdata", *keepFormat))
	}
	samples := must.Get(filepath.Glob(filepath.Join("testdata", "format*", "*")))(t)
	if len(samples) < 4 {
		t.Fatalf("samples are missing: there are only %v", samples)
	}
	for _, sample := range samples {
		t.Run(sample, func(t *testing.T) {
			t.Parallel()
			h, log := keptHistory()
			v := view(t, open(t, sample, archive.Options{}))
			checkView(t, v, h, 2)
			for i, got := range must.All(t, v.Log()) {
				must.Equal(t, archive.CommitOptions{Time: got.Time, Message: got.Message, Tags: got.Tags}, log[i])
			}
			must.Equal(t, must.Get(v.Resolve("b10"))(t), 10)

			path := filepath.Join(t.TempDir(), "a")
			if filepath.Ext(sample) == ".frozen" {
				must.OK(t, v.Backup(t.Context(), path))
			} else {
				must.OK(t, os.CopyFS(path, os.DirFS(sample)))
			}
			h = grow(t, path, archive.Options{}, model.NewGenerator(1, 50), h, 17)
			v = view(t, open(t, path, archive.Options{}))
			checkView(t, v, h, 1)
			must.Equal(t, snapshots(t, v)[len(snapshots(t, v))-1], 16)
		})
	}
}
