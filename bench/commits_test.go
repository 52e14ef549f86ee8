package bench

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// BenchmarkSharedSyncs makes the same number of durable commits of one triple from 16
// goroutines, and from one.
func BenchmarkSharedSyncs(b *testing.B) {
	const commits = 320
	var serial atomic.Int64
	from := func(goroutines int) side {
		a := openArchive(b, scratch(b), archive.Options{Create: true})
		return side{fmt.Sprint(goroutines), func() {
			var all sync.WaitGroup
			for range goroutines {
				all.Go(func() {
					for range commits / goroutines {
						t := rdf.Triple{Subject: rdf.IRI(fmt.Sprint("ex:", serial.Add(1))), Predicate: "ex:p", Object: "ex:o"}
						if _, err := a.Commit(b.Context(), archive.Changeset(rdf.Triples(t), nil), archive.CommitOptions{}); err != nil {
							b.Error(err)
						}
					}
				})
			}
			all.Wait()
		}}
	}
	compare(b, from(16), from(1))
}

// BenchmarkOneAtATime commits each version by itself, and gives the disk beside that of one ingest.
func BenchmarkOneAtATime(b *testing.B) {
	eachHistory(b, "daily,hourly", func(b *testing.B, h history) {
		for b.Loop() {
			path := scratch(b)
			for version := range h.versions {
				var opts archive.IngestOptions
				added, deleted := histgen.FolderFiles(h.dir, version)
				if opts.Add = []string{added}; version > 0 {
					opts.Delete = []string{deleted}
				}
				must.OK(b, archive.Ingest(b.Context(), path, archive.Options{}, nil, opts))
			}
			b.ReportMetric(diskMB(b, path), "disk-MB")
			b.ReportMetric(diskMB(b, path)/diskMB(b, h.ingest(b, archive.Options{})), "ratio")
		}
	})
}
