package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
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
