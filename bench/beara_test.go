package bench

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// BenchmarkBearA ingests the BEAR-A shape with one command for each version. Only one
// version's input is on disk at a time, and making it is not timed.
func BenchmarkBearA(b *testing.B) {
	divisor, err := strconv.Atoi(os.Getenv("OSTRICHGO_BENCH_BEAR_A"))
	if err != nil || divisor < 1 {
		b.Skip("set OSTRICHGO_BENCH_BEAR_A to 1 for the whole shape, or to N for an Nth of it")
	}
	shape, path := histgen.BearA.Scaled(divisor), scratch(b)
	var sums []uint64
	b.Run("ingest", func(b *testing.B) { sums = ingestStreamed(b, shape, path, fmt.Sprint(1024/min(divisor, 16), "MiB")) })

	v := openView(b, path)
	for _, version := range []int{0, 1, shape.Versions / 2, shape.Versions - 1} {
		var sum uint64
		var line []byte
		for t, err := range v.At(version, rdf.Pattern{}).All(b.Context()) {
			must.OK(b, err)
			line = append(t.Append(line[:0]), '\n')
			sum += xxhash.Sum64(line)
		}
		if sum != sums[version] {
			b.Fatalf("version %d is not what the generator made", version)
		}
	}
	// The most common predicates have hundreds of millions of results.
	var patterns []rdf.Pattern
	for i, p := range (history{queries: histgen.Queries()}).patterns(b) {
		if i >= 24 && i%4 == 0 {
			patterns = append(patterns, p)
		}
	}
	must.OK(b, v.Close())
	for _, kind := range queryKinds {
		b.Run(kind.name+"/warm", func(b *testing.B) { kind.warm(b, path, shape.Versions, patterns) })
		b.Run(kind.name+"/cold", func(b *testing.B) { kind.cold(b, path, patterns) })
	}
}

// ingestStreamed returns, for each version, the sum of the hashes of its lines.
func ingestStreamed(b *testing.B, shape histgen.Shape, path, memory string) (sums []uint64) {
	program, g, dir := ostrichgo(b), histgen.New(shape, seed), scratch(b)
	added, deleted := filepath.Join(dir, "added.nt"), filepath.Join(dir, "deleted.nt")
	var sum uint64
	var total, first, last, peak, disk float64
	for c := range g.Changesets() {
		sum += writeFacts(b, g, added, c.Add) - writeFacts(b, g, deleted, c.Delete)
		o := run(b, "", program, "ingest", path, "--add", added, "--delete", deleted, "--memory", memory)
		sums, total, peak, disk = append(sums, sum), total+o.took.Seconds(), max(peak, float64(o.peak)), max(disk, diskMB(b, path))
		if c.Version >= 1 && c.Version <= 10 {
			first += o.took.Seconds()
		} else if c.Version >= shape.Versions-10 {
			last += o.took.Seconds()
		}
		if testing.Verbose() {
			fmt.Printf("version %d: %.1f s, %d MiB, %.0f MB\n", c.Version, o.took.Seconds(), o.peak>>20, diskMB(b, path))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(total/60, "minutes")
	b.ReportMetric(last/first, "last-over-first") // every version has as many changes
	b.ReportMetric(peak/(1<<20), "peak-MiB")
	b.ReportMetric(diskMB(b, path), "disk-MB")
	b.ReportMetric(disk, "most-disk-MB")
	return sums
}

func writeFacts(b *testing.B, g *histgen.Generator, path string, facts []histgen.Fact) (sum uint64) {
	file := must.Get(os.Create(path))(b)
	w := bufio.NewWriterSize(file, 1<<20)
	for _, f := range facts {
		line := g.AppendFact(w.AvailableBuffer(), f)
		sum += xxhash.Sum64(line)
		_, _ = w.Write(line) // Flush has the error
	}
	must.OK(b, errors.Join(w.Flush(), file.Close()))
	return sum
}
