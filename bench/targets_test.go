package bench

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/hdt"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// BenchmarkSerdi compares ingesting many tiny versions with merely reading and
// writing their triples, from one file.
func BenchmarkSerdi(b *testing.B) {
	serdi, err := exec.LookPath("serdi")
	if err != nil {
		b.Skip("serdi is not on the PATH")
	}
	h, program := generated(b, histgen.Instant), ostrichgo(b)
	var text []byte
	for _, file := range must.Get(filepath.Glob(filepath.Join(h.dir, "*", "*.nt")))(b) {
		text = append(text, must.Get(os.ReadFile(file))(b)...)
	}
	dir := scratch(b)
	must.OK(b, os.WriteFile(filepath.Join(dir, "all.nt"), text, 0o666))
	compare(b,
		side{"serdi", func() { run(b, dir, "sh", "-c", `"$0" -b -i ntriples -o ntriples all.nt > copy.nt`, serdi) }},
		side{"ingest", func() { run(b, "", program, "ingest", scratch(b), h.dir) }})
}

// BenchmarkLongChain compares the first and the last 1,000 of 21,046 versions,
// with snapshots off. Each thousand is committed as one batch, and then singly.
func BenchmarkLongChain(b *testing.B) {
	const part = 1000
	for _, mode := range []struct {
		name  string
		group int
	}{{"batch", part}, {"single", 1}} {
		b.Run(mode.name, func(b *testing.B) {
			var first, last time.Duration
			for b.Loop() {
				g := histgen.New(histgen.Instant, seed)
				var inputs []archive.Input
				for c := range g.Changesets() {
					inputs = append(inputs, changeset(g, c))
				}
				a := openArchive(b, scratch(b), archive.Options{Create: true, Strategy: archive.Never()})
				commit := func(inputs []archive.Input, group int) {
					for inputs := range slices.Chunk(inputs, group) {
						batch := must.Get(a.Begin())(b)
						for _, in := range inputs {
							must.Get(batch.Append(b.Context(), in, archive.CommitOptions{}))(b)
						}
						must.OK(b, batch.Commit(b.Context()))
					}
				}
				commit(inputs[:1], 1)
				first += timed(func() { commit(inputs[1:1+part], mode.group) })
				commit(inputs[1+part:len(inputs)-part], part)
				last += timed(func() { commit(inputs[len(inputs)-part:], mode.group) })
			}
			reportPair(b, "first", "last", first, last)
		})
	}
}

func askAll(b *testing.B, k queryKind, v *archive.View, version int, patterns []rdf.Pattern) (results int) {
	for _, p := range patterns {
		results += k.ask(b, v, version, p)
	}
	return results
}

// chainEnds returns the versions furthest from their snapshots, which are the
// slowest to query: of all chains, or else of five from the first to the last.
func chainEnds(b *testing.B, v *archive.View) (sample []int) {
	var ends []int
	for _, version := range must.All(b, v.Log())[1:] {
		if version.Snapshot {
			ends = append(ends, version.Number-1)
		}
	}
	ends = append(ends, v.Latest())
	for i := range 5 {
		sample = append(sample, ends[i*(len(ends)-1)/4])
	}
	return slices.Compact(sample)
}

// BenchmarkBareHDT compares VM queries with the same queries on an HDT file of
// the same version, at the ends of chains, and reports the worst.
func BenchmarkBareHDT(b *testing.B) {
	eachHistory(b, defaultShapes, func(b *testing.B, h history) {
		v, patterns := openView(b, h.ingest(b, archive.Options{})), h.patterns(b)
		versions := chainEnds(b, v)
		sides := make([][2]func(), len(versions))
		for i, version := range versions {
			path := filepath.Join(scratch(b), "version.hdt")
			must.OK(b, v.ExportFile(b.Context(), version, path, archive.ExportOptions{}))
			file := must.Get(hdt.Open(path, hdt.Options{}))(b)
			defer file.Close()
			must.Get(file.Count(patterns[0]))(b) // builds its index
			sides[i][0] = func() {
				for _, p := range patterns {
					drain(b, file.Search(p, 0))
				}
			}
			sides[i][1] = func() { askAll(b, vmQuery, v, version, patterns) }
		}
		times := make([][2]time.Duration, len(sides))
		for b.Loop() {
			for i := range sides {
				for j, work := range sides[i] {
					work()
					times[i][j] += timed(work)
				}
			}
		}
		worst := slices.MaxFunc(times, func(x, y [2]time.Duration) int { return int(1e3*x[1]/x[0] - 1e3*y[1]/y[0]) })
		reportPair(b, "hdt", "archive", worst[0], worst[1])
	})
}

// BenchmarkTwentyChains compares V queries over one chain and over twenty.
func BenchmarkTwentyChains(b *testing.B) {
	h := generated(b, histgen.Hourly)
	ask := func(strategy archive.Strategy) func() {
		v, patterns := openView(b, h.ingest(b, archive.Options{Strategy: strategy})), h.patterns(b)
		return func() { askAll(b, vQuery, v, 0, patterns) }
	}
	compare(b, side{"one", ask(archive.Never())}, side{"twenty", ask(archive.Periodic(h.versions/20 + 1))})
}

// BenchmarkIterating counts allocations on data too large for the cache of terms.
func BenchmarkIterating(b *testing.B) {
	h := generated(b, histgen.Million)
	v := openView(b, h.ingest(b, archive.Options{}))
	for _, kind := range queryKinds {
		b.Run(kind.name+"/allocations", func(b *testing.B) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			results := 0
			for b.Loop() {
				results += kind.ask(b, v, v.Latest(), rdf.Pattern{})
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(float64(after.Mallocs-before.Mallocs)/float64(results), "allocs/result")
			b.ReportMetric(float64(b.Elapsed())/float64(results), "ns/result")
		})
	}
}

// BenchmarkTwoReaders does the same work twice, in turn and at once. The work takes
// seconds, so that waking the second core and filling its cache count for little.
func BenchmarkTwoReaders(b *testing.B) {
	eachHistory(b, "daily,million", func(b *testing.B, h history) {
		v, patterns := openView(b, h.ingest(b, archive.Options{})), h.patterns(b)
		work := func() {
			for results := 0; results < 1e8; {
				results += askAll(b, vmQuery, v, v.Latest(), patterns)
			}
		}
		compare(b, side{"together", func() {
			var other sync.WaitGroup
			other.Go(work)
			work()
			other.Wait()
		}}, side{"in-turn", func() { work(); work() }})
	})
}

// BenchmarkScale ingests 30M unsorted triples and four changesets of 10M in a
// budget of 1 GiB, and a tenth of that. It needs 15 GB of disk.
func BenchmarkScale(b *testing.B) {
	if os.Getenv("OSTRICHGO_BENCH_SCALE") == "" {
		b.Skip("set OSTRICHGO_BENCH_SCALE=1 to run it")
	}
	program, small, large := ostrichgo(b), generated(b, histgen.Scale.Scaled(10)), generated(b, histgen.Scale)
	for b.Loop() {
		path := scratch(b)
		tenth := run(b, "", program, "ingest", scratch(b), small.dir, "--memory", "1GiB")
		whole := run(b, "", program, "ingest", path, large.dir, "--memory", "1GiB")
		b.ReportMetric(tenth.took.Seconds(), "tenth-s")
		b.ReportMetric(whole.took.Seconds(), "whole-s")
		b.ReportMetric(whole.took.Seconds()/10/tenth.took.Seconds(), "ratio")
		b.ReportMetric(float64(whole.peak)/(1<<20), "peak-MiB")
		b.ReportMetric(diskMB(b, path), "disk-MB")

		// Then version 0 again, as a dump to diff, which becomes a snapshot.
		first, _ := histgen.FolderFiles(large.dir, 0)
		again := run(b, "", program, "ingest", path, first, "--memory", "1GiB", "--strategy", "periodic:5")
		b.ReportMetric(again.took.Seconds(), "dump-and-snapshot-s")
		b.ReportMetric(float64(again.peak)/(1<<20), "dump-and-snapshot-peak-MiB")
	}
}
