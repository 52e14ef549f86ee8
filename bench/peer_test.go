package bench

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// figures are those of one program and strategy: smaller is better.
type figures map[string]float64

var sections = map[string]string{"--- ---VERSION MATERIALIZED": "VM", "--- ---DELTA MATERIALIZED": "DM", "--- ---VERSION": "V"}

// addQueries adds the mean lookup time of each section of evaluate's CSV.
func (f figures) addQueries(b *testing.B, csv string) {
	section, rows := "", map[string]float64{}
	for line := range strings.Lines(csv) {
		line = strings.TrimSpace(line)
		if fields := strings.Split(line, ","); sections[line] != "" {
			section = sections[line] + "-µs"
		} else if _, err := strconv.Atoi(fields[0]); err == nil {
			f[section] += must.Get(strconv.ParseFloat(fields[len(fields)-2], 64))(b)
			rows[section]++
		}
	}
	for section, n := range rows {
		f[section] /= n
	}
}

// BenchmarkPeer runs C++ OSTRICH and ostrichgo on the same files. For each figure
// it takes the peer's best strategy, and reports how many times better ours is
// with default settings.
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
			best := figures{}
			for _, strategy := range list("OSTRICHGO_BENCH_PEER_STRATEGIES", "never:0,interval:1,interval:5") {
				name, parameter, _ := strings.Cut(strategy, ":")
				dir := scratch(b)
				theirs := figures{"ingest-s": run(b, dir, peer, "ingest", name, parameter, h.dir, "1", strconv.Itoa(h.versions)).took.Seconds()}
				theirs["disk-MB"] = allocated(b, dir)
				theirs.addQueries(b, run(b, dir, peer, "query", queries, "1").stdout)
				b.Logf("peer, %s: %v", strategy, theirs)
				for figure, value := range theirs {
					if old, ok := best[figure]; !ok || value < old {
						best[figure] = value
					}
				}
			}
			ours := ourFigures(b, h, queries)
			b.Logf("ostrichgo: %v", ours)
			for figure, value := range best {
				name, _, _ := strings.Cut(figure, "-")
				b.ReportMetric(value/ours[figure], name+"-ratio")
			}
		}
	})
}

// ourFigures takes the mean of several runs, as each is too short to even out noise.
func ourFigures(b *testing.B, h history, queries string) figures {
	program, mean := ostrichgo(b), figures{}
	runs := 0
	for start := time.Now(); runs < 3 || time.Since(start) < 5*time.Second; runs++ {
		dir := scratch(b)
		f := figures{"ingest-s": run(b, dir, program, "ingest", ".", h.dir).took.Seconds(), "disk-MB": allocated(b, dir)}
		f.addQueries(b, run(b, dir, program, "compat", "evaluate", "query", queries, "1").stdout)
		for figure, value := range f {
			mean[figure] += value
		}
	}
	for figure := range mean {
		mean[figure] /= float64(runs)
	}
	return mean
}
