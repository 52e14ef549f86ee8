package bench

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
)

// queryTimes returns, for each kind of query, the mean microseconds in a view
// that has just been opened, and then the mean once it is warm.
func queryTimes(b *testing.B, path string, patterns []rdf.Pattern) (first, warm []float64) {
	for _, kind := range queryKinds {
		v, queries := openView(b, path), 0
		pass := func() {
			for _, p := range patterns {
				kind.ask(b, v, spread(queries, v.Len()), p)
				queries++
			}
		}
		first = append(first, micros(timed(pass))/float64(len(patterns)))
		start := time.Now()
		for queries = 0; time.Since(start) < 500*time.Millisecond; {
			pass()
		}
		warm = append(warm, micros(time.Since(start))/float64(queries))
	}
	return first, warm
}

// BenchmarkLayouts ingests a history, and derives the other layouts from it. The
// ratios are to the default layout; that of the time to make one is to the ingest.
func BenchmarkLayouts(b *testing.B) {
	eachHistory(b, defaultShapes, func(b *testing.B, h history) {
		program, patterns := ostrichgo(b), h.patterns(b)
		for b.Loop() {
			plain, both, frozen := scratch(b), scratch(b), scratch(b)
			ingest := run(b, "", program, "ingest", plain, h.dir)
			run(b, "", program, "backup", plain, both)
			var base [2][]float64
			for _, layout := range []struct {
				name, dir, path string
				made            outcome
			}{
				{"forward", plain, plain, ingest},
				{"bidirectional", both, both, run(b, "", program, "compact", both, "--layout", "bidirectional")},
				{"frozen", frozen, filepath.Join(frozen, "f"), run(b, frozen, program, "freeze", plain, "f")},
			} {
				first, warm := queryTimes(b, layout.path, patterns)
				if base[0] == nil {
					base = [2][]float64{first, warm}
				}
				var line strings.Builder
				for i, kind := range queryKinds {
					fmt.Fprintf(&line, "; %s first %.0f µs (%.2f), warm %.1f µs (%.2f)", kind.name, first[i], first[i]/base[0][i], warm[i], warm[i]/base[1][i])
				}
				b.Logf("%s: %.2f MB in %.2f s (%.2f)%s", layout.name, diskMB(b, layout.dir), layout.made.took.Seconds(),
					layout.made.took.Seconds()/ingest.took.Seconds(), &line)
			}
		}
	})
}

// BenchmarkFrozenCounts times counts, and the result at the middle offset, in ranges
// of a frozen file from the whole of it down to a thousand triples. Each is the mean
// microseconds over the versions, in a file that has just been opened and then warm.
func BenchmarkFrozenCounts(b *testing.B) {
	path := filepath.Join(scratch(b), "f")
	must.OK(b, openView(b, generated(b, histgen.Million).ingest(b, archive.Options{})).Freeze(b.Context(), path, rdfcsa.Options{}))
	all, sizes := openView(b, path), map[archive.ID]int64{}
	for t, err := range all.HistoryIDs(archive.IDTriple{}).All(b.Context()) {
		must.OK(b, err)
		sizes[0]++ // as a predicate, it matches any
		sizes[t.Predicate]++
	}
	predicates := slices.SortedStableFunc(slices.Values(slices.Sorted(maps.Keys(sizes))), func(x, y archive.ID) int { return int(sizes[y] - sizes[x]) })
	for b.Loop() {
		below := sizes[0] + 1
		for _, predicate := range predicates {
			if size, p := sizes[predicate], (archive.IDTriple{Predicate: predicate}); size < below && size >= 1000 {
				below = size / 3
				b.Logf("%7d triples: VM %s; DM of neighbours %s; V %s", size,
					pagingTimes(b, path, func(v *archive.View, at int) archive.Query[archive.IDTriple] { return v.AtIDs(at, p) }),
					pagingTimes(b, path, func(v *archive.View, at int) archive.Query[archive.IDChange] { return v.DiffIDs(at-1, at, p) }),
					pagingTimes(b, path, func(v *archive.View, _ int) archive.Query[archive.IDVersions] { return v.HistoryIDs(p) }))
			}
		}
	}
}

func pagingTimes[T any](b *testing.B, path string, query func(v *archive.View, at int) archive.Query[T]) string {
	const rounds = 20
	var counting, paging [2]float64 // first and warm
	versions := openView(b, path).Len()
	for at := 1; at < versions; at++ {
		var count int64
		measure := func(sum *[2]float64, ask func(archive.Query[T])) {
			q := query(openView(b, path), at)
			sum[0] += micros(timed(func() { ask(q) })) / float64(versions-1)
			for range rounds {
				sum[1] += micros(timed(func() { ask(q) })) / float64(rounds*(versions-1))
			}
		}
		measure(&counting, func(q archive.Query[T]) { count = must.Get(q.Count(b.Context()))(b) })
		measure(&paging, func(q archive.Query[T]) {
			must.Equal(b, drain(b, q.Offset(count/2).Limit(1).All(b.Context())), int(min(count, 1)))
		})
	}
	return fmt.Sprintf("count %.0f, %.1f, offset %.0f, %.1f", counting[0], counting[1], paging[0], paging[1])
}

// BenchmarkFreezeMemory freezes the million shape within ever smaller budgets, which
// must all give one file. The peak is that of the whole process, less mapped files.
func BenchmarkFreezeMemory(b *testing.B) {
	path := generated(b, histgen.Million).ingest(b, archive.Options{})
	for program := ostrichgo(b); b.Loop(); {
		var first []byte
		for _, memory := range []string{"1GiB", "128MiB", "32MiB", "8MiB"} {
			dir := scratch(b)
			o := run(b, dir, program, "freeze", path, "f", "--memory", memory)
			if file := must.Get(os.ReadFile(filepath.Join(dir, "f")))(b); first == nil {
				first = file
			} else if !bytes.Equal(file, first) {
				b.Errorf("--memory %s gives another file", memory)
			}
			b.Logf("--memory %s: peak %d MiB, %.2f s", memory, o.peak>>20, o.took.Seconds())
		}
	}
}

// BenchmarkFreeze freezes a history of over 10M distinct triples.
func BenchmarkFreeze(b *testing.B) {
	if os.Getenv("OSTRICHGO_BENCH_SCALE") == "" {
		b.Skip("set OSTRICHGO_BENCH_SCALE=1 to run it")
	}
	path := generated(b, histgen.Scale.Scaled(5)).ingest(b, archive.Options{})
	triples := float64(must.Get(openView(b, path).History(rdf.Pattern{}).Count(b.Context()))(b))
	for program := ostrichgo(b); b.Loop(); {
		dir := scratch(b)
		o := run(b, dir, program, "freeze", path, "f")
		b.ReportMetric(triples, "triples")
		b.ReportMetric(o.took.Seconds(), "freeze-s")
		b.ReportMetric(float64(o.peak)/triples, "peak-B/triple")
		b.ReportMetric(diskMB(b, dir), "frozen-MB")
		b.ReportMetric(diskMB(b, path), "archive-MB")
	}
}
