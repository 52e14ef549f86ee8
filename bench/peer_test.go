package bench

import (
	"cmp"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// figures are those of one program and strategy: smaller is better.
type figures map[string]float64

var sections = map[string]string{"--- ---VERSION MATERIALIZED": "VM", "--- ---DELTA MATERIALIZED": "DM", "--- ---VERSION": "V"}

// lookup is one row of evaluate's CSV.
type lookup struct {
	pattern  int    // its line in the file of queries, from 0
	kind     string // VM, DM or V
	versions string // one, two or none
}

func (l lookup) compare(m lookup) int {
	return cmp.Or(cmp.Compare(l.kind, m.kind), l.pattern-m.pattern, len(l.versions)-len(m.versions), cmp.Compare(l.versions, m.versions))
}

// counts are the numbers of results.
type counts map[lookup]int

// addQueries adds the mean lookup time of each section of evaluate's CSV, and
// returns the counts.
func (f figures) addQueries(b *testing.B, csv string) counts {
	const commonColumns = 6 // from the offset to the results
	at, rows, results := lookup{pattern: -1}, map[string]float64{}, counts{}
	for line := range strings.Lines(csv) {
		line = strings.TrimSpace(line)
		if fields := strings.Split(line, ","); strings.HasPrefix(line, "---PATTERN START") {
			at.pattern++
		} else if sections[line] != "" {
			at.kind = sections[line]
		} else if _, err := strconv.Atoi(fields[0]); err == nil && len(fields) >= commonColumns {
			at.versions = strings.Join(fields[:len(fields)-commonColumns], "..")
			results[at] = must.Get(strconv.Atoi(fields[len(fields)-1]))(b)
			f[at.kind+"-µs"] += must.Get(strconv.ParseFloat(fields[len(fields)-2], 64))(b)
			rows[at.kind+"-µs"]++
		}
	}
	for figure, n := range rows {
		f[figure] /= n
	}
	return results
}

// reportCounts gives the number of lookups of each kind whose counts differ, and logs
// each of them. The peer makes fewer lookups, as it leaves out the last version.
func reportCounts(b *testing.B, strategy string, patterns []string, theirs, ours counts) {
	made, compared, differing := map[string]int{}, map[string]int{}, map[string]int{}
	for l := range ours {
		made[l.kind]++
	}
	for _, l := range slices.SortedFunc(maps.Keys(theirs), lookup.compare) {
		n, ok := ours[l]
		if !ok {
			b.Fatalf("only the peer looked up %+v", l)
		}
		if compared[l.kind]++; theirs[l] != n {
			differing[l.kind]++
			b.Logf("peer, %s: %s %s at [%s]: %d results, and ostrichgo %d", strategy, l.kind, patterns[l.pattern], l.versions, theirs[l], n)
		}
	}
	for _, kind := range slices.Sorted(maps.Keys(made)) {
		if compared[kind] == 0 {
			b.Fatalf("found no %s lookups in the peer's output", kind)
		}
		b.Logf("peer, %s: it made %d of the %d %s lookups, and the counts of %d differ", strategy, compared[kind], made[kind], kind, differing[kind])
		b.ReportMetric(float64(differing[kind]), kind+"-counts-differ/"+strategy)
	}
}

// addSizes adds the length of a folder's files, and the blocks that they occupy.
// The peer's files are mostly holes, so their length alone would flatter us.
func (f figures) addSizes(b *testing.B, dir string) {
	f["disk-MB"] = diskMB(b, dir)
	kib := strings.Fields(run(b, dir, "du", "-sk", ".").stdout)[0]
	f["blocks-MB"] = must.Get(strconv.ParseFloat(kib, 64))(b) * 1024 / megabyte
}

// BenchmarkPeer runs C++ OSTRICH and ostrichgo on the same files. For each figure
// it takes the peer's best strategy, and reports how many times better ours is
// with default settings. It also compares the number of results of every lookup.
func BenchmarkPeer(b *testing.B) {
	peer := os.Getenv("OSTRICHGO_BENCH_PEER")
	if peer == "" {
		b.Skip("set OSTRICHGO_BENCH_PEER to the path of ostrich-evaluate")
	}
	eachHistory(b, "daily", func(b *testing.B, h history) {
		// The peer takes minutes for each pattern on large data.
		var sample []string
		stride := must.Get(strconv.Atoi(list("OSTRICHGO_BENCH_PEER_STRIDE", "4")[0]))(b)
		for i := 0; i < len(h.queries) && stride > 0; i += stride {
			sample = append(sample, h.queries[i])
		}
		queries := filepath.Join(scratch(b), "queries.txt")
		writeLines(b, queries, sample)
		for b.Loop() {
			ours, ourCounts := ourFigures(b, h, queries)
			if len(sample) > 0 && len(ourCounts) == 0 {
				b.Fatal("found no lookups in the output of evaluate")
			}
			best := figures{}
			for _, strategy := range list("OSTRICHGO_BENCH_PEER_STRATEGIES", "never:0,interval:1,interval:5") {
				name, parameter, _ := strings.Cut(strategy, ":")
				dir := scratch(b)
				theirs := figures{"ingest-s": run(b, dir, peer, "ingest", name, parameter, h.dir, "1", strconv.Itoa(h.versions)).took.Seconds()}
				theirs.addSizes(b, dir)
				theirCounts := theirs.addQueries(b, run(b, dir, peer, "query", queries, "1").stdout)
				reportCounts(b, strategy, sample, theirCounts, ourCounts)
				b.Logf("peer, %s: %v", strategy, theirs)
				for figure, value := range theirs {
					if old, ok := best[figure]; !ok || value < old {
						best[figure] = value
					}
				}
			}
			b.Logf("ostrichgo: %v", ours)
			for figure, value := range best {
				name, _, _ := strings.Cut(figure, "-")
				b.ReportMetric(value/ours[figure], name+"-ratio")
			}
		}
	})
}

// ourFigures takes the mean of several runs, as each is too short to even out noise.
func ourFigures(b *testing.B, h history, queries string) (figures, counts) {
	program, mean := ostrichgo(b), figures{}
	var results counts
	runs := 0
	for start := time.Now(); runs < 3 || time.Since(start) < 5*time.Second; runs++ {
		dir := scratch(b)
		f := figures{"ingest-s": run(b, dir, program, "ingest", ".", h.dir).took.Seconds()}
		f.addSizes(b, dir)
		results = f.addQueries(b, run(b, dir, program, "compat", "evaluate", "query", queries, "1").stdout)
		for figure, value := range f {
			mean[figure] += value
		}
	}
	for figure := range mean {
		mean[figure] /= float64(runs)
	}
	return mean, results
}
