package bench

import (
	"bytes"
	"errors"
	"iter"
	"os"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
)

const seed = 1

// scratch returns an empty folder on the disk under test.
func scratch(b *testing.B) string {
	dir := must.Get(os.MkdirTemp(os.Getenv("OSTRICHGO_BENCH_DIR"), "ostrichgo-bench-"))(b)
	b.Cleanup(func() { must.OK(b, os.RemoveAll(dir)) })
	return dir
}

func render(g *histgen.Generator, facts []histgen.Fact) iter.Seq2[rdf.Triple, error] {
	var text []byte
	for _, f := range facts {
		text = g.AppendFact(text, f)
	}
	return ntriples.Read(bytes.NewReader(text), rdf.ReadOptions{})
}

func changeset(g *histgen.Generator, c histgen.Changeset) archive.Input {
	return archive.Changeset(render(g, c.Add), render(g, c.Delete))
}

func openArchive(b *testing.B, path string, opts archive.Options) *archive.Archive {
	a := must.Get(archive.Open(path, opts))(b)
	b.Cleanup(func() { must.OK(b, a.Close()) })
	return a
}

func openView(b *testing.B, path string) *archive.View {
	a := must.Get(archive.Open(path, archive.Options{}))(b)
	v := must.Get(a.View())(b)
	b.Cleanup(func() { must.OK(b, errors.Join(v.Close(), a.Close())) })
	return v
}

func timed(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

// drain reads every result, and returns their number.
func drain[T any](b *testing.B, results iter.Seq2[T, error]) (n int) {
	for _, err := range results {
		if err != nil {
			b.Fatal(err)
		}
		n++
	}
	return n
}

// side is one side of a comparison.
type side struct {
	name string
	work func()
}

// compare runs two sides in turns. It reports the mean of each in microseconds,
// and the second over the first.
func compare(b *testing.B, first, second side) {
	var totals [2]time.Duration
	for b.Loop() {
		totals[0] += timed(first.work)
		totals[1] += timed(second.work)
	}
	reportPair(b, first.name, second.name, totals[0], totals[1])
}

func reportPair(b *testing.B, firstName, secondName string, first, second time.Duration) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(micros(first)/float64(b.N), firstName+"-µs")
	b.ReportMetric(micros(second)/float64(b.N), secondName+"-µs")
	b.ReportMetric(float64(second)/float64(first), "ratio")
}

func micros(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }
