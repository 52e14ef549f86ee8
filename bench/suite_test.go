package bench

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

const (
	defaultShapes = "daily,hourly,instant,million"
	megabyte      = 1e6
)

// diskMB is the length of all files under dir, holes included: what a copy takes.
func diskMB(b *testing.B, dir string) float64 {
	var total int64
	must.OK(b, filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			total += must.Get(entry.Info())(b).Size()
		}
		return err
	}))
	return float64(total) / megabyte
}

// BenchmarkIngest runs the command on a whole history.
func BenchmarkIngest(b *testing.B) {
	eachHistory(b, defaultShapes, func(b *testing.B, h history) {
		for _, strategy := range h.strategies() {
			b.Run(fmt.Sprint(strategy), func(b *testing.B) {
				var o outcome
				var path string
				for program := ostrichgo(b); b.Loop(); {
					path = scratch(b)
					o = run(b, "", program, "ingest", path, h.dir, "--strategy", fmt.Sprint(strategy))
				}
				b.ReportMetric(diskMB(b, path), "disk-MB")
				b.ReportMetric(float64(o.peak)/megabyte, "peak-MB")
				var c counter
				h.ingest(b, archive.Options{Strategy: strategy, FS: &c})
				c.report(b, 1)
			})
		}
	})
}

// queryKind asks a pattern in one way, and returns the number of results. As in
// BEAR, a diff starts at version 0.
type queryKind struct {
	name string
	ask  func(b *testing.B, v *archive.View, version int, p rdf.Pattern) int
}

var (
	vmQuery = queryKind{"VM", func(b *testing.B, v *archive.View, version int, p rdf.Pattern) int {
		return drain(b, v.At(version, p).All(b.Context()))
	}}
	dmQuery = queryKind{"DM", func(b *testing.B, v *archive.View, version int, p rdf.Pattern) int {
		return drain(b, v.Diff(0, version, p).All(b.Context()))
	}}
	vQuery = queryKind{"V", func(b *testing.B, v *archive.View, _ int, p rdf.Pattern) int {
		return drain(b, v.History(p).All(b.Context()))
	}}
	queryKinds = []queryKind{vmQuery, dmQuery, vQuery}
)

// spread picks the version for query number i, evenly over a history.
func spread(i, versions int) int { return int(uint64(i) * 0x9e3779b1 % uint64(versions)) }

// repeat asks every pattern, each time at another version, and reports the means.
func repeat(b *testing.B, versions int, patterns []rdf.Pattern, ask func(version int, p rdf.Pattern) int) {
	queries, results := 0, 0
	for b.Loop() {
		for _, p := range patterns {
			results += ask(spread(queries, versions), p)
			queries++
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(micros(b.Elapsed())/float64(queries), "µs/query")
	b.ReportMetric(float64(b.Elapsed())/float64(results), "ns/result")
}

// warm keeps one view, so terms come from its cache as far as they fit.
func (k queryKind) warm(b *testing.B, path string, versions int, patterns []rdf.Pattern) {
	v := openView(b, path)
	repeat(b, versions, patterns, func(version int, p rdf.Pattern) int { return k.ask(b, v, version, p) })
}

// newView keeps the archive open, and opens and closes a view for each query.
func (k queryKind) newView(b *testing.B, path string, versions int, patterns []rdf.Pattern) {
	a := openArchive(b, path, archive.Options{})
	repeat(b, versions, patterns, func(version int, p rdf.Pattern) int {
		v, err := a.View()
		if err != nil {
			b.Fatal(err)
		}
		results := k.ask(b, v, version, p)
		if err := v.Close(); err != nil {
			b.Fatal(err)
		}
		return results
	})
}

// someSubjects returns patterns for every 50th subject of version 0, in byte order, up to 60.
func someSubjects(b *testing.B, path string) (patterns []rdf.Pattern) {
	v, subjects := openView(b, path), map[rdf.Term]bool{}
	for _, t := range must.All(b, v.At(0, rdf.Pattern{}).All(b.Context())) {
		subjects[t.Subject] = true
	}
	must.OK(b, v.Close())
	for some := range slices.Chunk(slices.Sorted(maps.Keys(subjects)), 50) {
		patterns = append(patterns, rdf.Pattern{Subject: some[0]})
	}
	return patterns[:min(len(patterns), 60)]
}

// cold opens the archive for each query, with nothing of it in the page cache.
func (k queryKind) cold(b *testing.B, path string, patterns []rdf.Pattern) {
	once := func(i int, opts archive.Options) {
		a := must.Get(archive.Open(path, opts))(b)
		v := must.Get(a.View())(b)
		k.ask(b, v, spread(i, v.Len()), patterns[i])
		must.OK(b, errors.Join(v.Close(), a.Close()))
	}
	var total time.Duration
	for b.Loop() {
		for i := range patterns {
			evict(b, path)
			total += timed(func() { once(i, archive.Options{}) })
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(micros(total)/float64(b.N*len(patterns)), "µs/query")
	var c counter
	for i := range patterns {
		c.seen = nil
		once(i, archive.Options{FS: &c})
	}
	c.report(b, len(patterns))
}

// BenchmarkQuery reads every result as terms: on one view, on a new view of an
// open archive, and from the disk.
func BenchmarkQuery(b *testing.B) {
	eachHistory(b, defaultShapes, func(b *testing.B, h history) {
		for _, strategy := range h.strategies() {
			b.Run(fmt.Sprint(strategy), func(b *testing.B) {
				path, patterns := h.ingest(b, archive.Options{Strategy: strategy}), h.patterns(b)
				for _, kind := range queryKinds {
					b.Run(kind.name+"/warm", func(b *testing.B) { kind.warm(b, path, h.versions, patterns) })
					b.Run(kind.name+"/new-view", func(b *testing.B) { kind.newView(b, path, h.versions, patterns) })
					b.Run(kind.name+"/cold", func(b *testing.B) { kind.cold(b, path, patterns) })
				}
				b.Run("subject/cold", func(b *testing.B) { vmQuery.cold(b, path, someSubjects(b, path)) })
			})
		}
	})
}
