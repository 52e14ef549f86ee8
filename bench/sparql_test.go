package bench

import (
	"bytes"
	"fmt"
	"math"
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
	"github.com/ostrichgo/ostrichgo/sparql"
)

// sparqlKinds put a pattern into each kind of query, as the paper's Table 4 does.
var sparqlKinds = []struct{ name, format string }{
	{"VM", "{ GRAPH <version:16> %s }"},
	{"DM", "{ GRAPH <version:16> %s FILTER NOT EXISTS { GRAPH <version:0> %[1]s } }"},
	{"V", "{ GRAPH ?v %s }"},
}

// bearCQueries returns all queries of the first kind, then all of the next.
func bearCQueries(b *testing.B) (queries []string) {
	files := must.Get(filepath.Glob(filepath.Join(must.Shared(b, "bear-c-queries"), "*.rq")))(b)
	for _, kind := range sparqlKinds {
		for _, file := range files {
			head, pattern, _ := strings.Cut(string(must.Get(os.ReadFile(file))(b)), "WHERE")
			queries = append(queries, head+fmt.Sprintf(kind.format, pattern))
		}
	}
	return queries
}

// catalog makes an archive of the BEAR-C shape, unless it is kept from before.
func catalog(b *testing.B) string {
	return kept(b, "bear-c-archive", func(dir string) {
		a := must.Get(archive.Open(dir, archive.Options{Create: true}))(b)
		for version := range histgen.BearC.Versions {
			must.Get(a.Commit(b.Context(), archive.Dump(histgen.Catalog(histgen.BearC, seed, version)), archive.CommitOptions{}))(b)
		}
		must.OK(b, a.Close())
	})
}

type lineCounter struct{ lines int }

func (c *lineCounter) Write(p []byte) (int, error) {
	c.lines += bytes.Count(p, []byte{'\n'})
	return len(p), nil
}

// firstAndWarm returns how long a query takes, with its results written as TSV: the first
// time that an open archive is asked, and at best in three more.
func firstAndWarm(b *testing.B, path, query string, memory int64) (first, warm time.Duration) {
	v := openView(b, path)
	defer v.Close()
	ask := func() {
		var out lineCounter
		plan := must.Get(must.Get(sparql.Parse(query, rdf.ReadOptions{}))(b).Plan(b.Context(), v, sparql.Options{Memory: memory}))(b)
		if must.OK(b, plan.Write(b.Context(), &out, sparql.TSV)); out.lines < 2 {
			b.Fatalf("no results for\n%s", query)
		}
	}
	first = timed(ask)
	if first > 5*time.Second {
		return first, timed(ask)
	}
	return first, min(timed(ask), timed(ask), timed(ask))
}

func millis(d time.Duration) float64 { return micros(d) / 1000 }

func geometricMean(figures []float64) float64 {
	sum := 0.0
	for _, figure := range figures {
		sum += math.Log(figure)
	}
	return math.Exp(sum / float64(len(figures)))
}

// BenchmarkSPARQL runs the BEAR-C queries on BEAR-C-shaped data, in the default memory of
// the command and in that of the server.
func BenchmarkSPARQL(b *testing.B) {
	queries, path := bearCQueries(b), catalog(b)
	n := len(queries) / len(sparqlKinds)
	for _, memory := range []int64{1 << 30, 256 << 20} {
		for i, kind := range sparqlKinds {
			b.Run(fmt.Sprint(memory>>20, "MiB/", kind.name), func(b *testing.B) {
				firsts, warms := make([]float64, n), make([]float64, n)
				for b.Loop() {
					for j, query := range queries[i*n:][:n] {
						first, warm := firstAndWarm(b, path, query, memory)
						firsts[j], warms[j] = millis(first), millis(warm)
					}
				}
				b.Logf("first %.0f, warm %.0f", firsts, warms)
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(geometricMean(firsts), "first-ms")
				b.ReportMetric(geometricMean(warms), "warm-ms")
				b.ReportMetric(slices.Max(firsts), "slowest-first-ms")
			})
		}
	}
}

// BenchmarkHistoryQuestions asks Schema.org what only a history can answer.
func BenchmarkHistoryQuestions(b *testing.B) {
	path := schemaOrg(b).ingest(b, archive.Options{})
	for _, q := range readQueries(b, "history") {
		b.Run(q.name, func(b *testing.B) {
			for b.Loop() {
				first, warm := firstAndWarm(b, path, q.text, 0)
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(millis(first), "first-ms")
				b.ReportMetric(millis(warm), "warm-ms")
			}
		})
	}
}

// namedQuery is a query of the folder queries.
type namedQuery struct {
	name, text string
	across     bool
}

// readQueries reads a file that has prefixes, and then each query after a line "## NAME".
func readQueries(b *testing.B, file string) (queries []namedQuery) {
	parts := strings.Split(string(must.Get(os.ReadFile(filepath.Join("queries", file+".rq")))(b)), "\n## ")
	for _, part := range parts[1:] {
		name, text, _ := strings.Cut(part, "\n")
		queries = append(queries, namedQuery{name, parts[0] + text, strings.Contains(text, "GRAPH")})
	}
	return queries
}
