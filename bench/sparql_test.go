package bench

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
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

func catalogView(b *testing.B, shape histgen.Shape) *archive.View {
	path := scratch(b)
	a := openArchive(b, path, archive.Options{Create: true})
	for version := range shape.Versions {
		must.Get(a.Commit(b.Context(), archive.Dump(histgen.Catalog(shape, seed, version)), archive.CommitOptions{}))(b)
	}
	return openView(b, path)
}

// answer is the size of a query's result, and the mean time to write it as TSV.
type answer struct {
	Rows   int
	Micros float64
}

type lineCounter struct{ lines int }

func (c *lineCounter) Write(p []byte) (int, error) {
	c.lines += bytes.Count(p, []byte{'\n'})
	return len(p), nil
}

func answerOf(b *testing.B, v *archive.View, query string) answer {
	ask := func() int {
		var out lineCounter
		plan := must.Get(must.Get(sparql.Parse(query, rdf.ReadOptions{}))(b).Plan(b.Context(), v, sparql.Options{}))(b)
		must.OK(b, plan.Write(b.Context(), &out, sparql.TSV))
		return out.lines - 1
	}
	rows, start, runs := ask(), time.Now(), 0
	if rows == 0 {
		b.Fatalf("no results for\n%s", query)
	}
	for ; runs == 0 || time.Since(start) < 200*time.Millisecond; runs++ {
		ask()
	}
	return answer{rows, micros(time.Since(start)) / float64(runs)}
}

// reportMeans reports, for each kind, the geometric mean of a figure of its queries.
func reportMeans(b *testing.B, unit string, figures []float64) {
	n := len(figures) / len(sparqlKinds)
	for i, kind := range sparqlKinds {
		sum := 0.0
		for _, figure := range figures[i*n:][:n] {
			sum += math.Log(figure)
		}
		b.ReportMetric(math.Exp(sum/float64(n)), kind.name+"-"+unit)
		b.Logf("%s-%s: %.1f", kind.name, unit, figures[i*n:][:n])
	}
	b.ReportMetric(0, "ns/op")
}

// BenchmarkSPARQL runs the BEAR-C queries on BEAR-C-shaped data.
func BenchmarkSPARQL(b *testing.B) {
	queries, v := bearCQueries(b), catalogView(b, histgen.BearC)
	times := make([]float64, len(queries))
	for b.Loop() {
		for i, query := range queries {
			times[i] = answerOf(b, v, query).Micros / 1000
		}
	}
	reportMeans(b, "ms", times)
}

// BenchmarkOxigraph reports how many times longer Oxigraph takes for the same
// results, at a size that fits in its WebAssembly memory.
func BenchmarkOxigraph(b *testing.B) {
	module := os.Getenv("OSTRICHGO_BENCH_OXIGRAPH")
	if module == "" {
		b.Skip("set OSTRICHGO_BENCH_OXIGRAPH to the folder of the npm module oxigraph")
	}
	queries, shape, dir := bearCQueries(b), histgen.BearC.Scaled(4), scratch(b)
	args := []string{"oxigraph.js", module, filepath.Join(dir, "queries.json")}
	must.OK(b, os.WriteFile(args[2], must.Get(json.Marshal(queries))(b), 0o666))
	for version := range shape.Versions {
		var quads []string
		for _, t := range must.All(b, histgen.Catalog(shape, seed, version)) {
			quads = append(quads, fmt.Sprintf("%s<version:%d> .", strings.TrimSuffix(t.String(), "."), version))
		}
		args = append(args, filepath.Join(dir, fmt.Sprint(version, ".nq")))
		writeLines(b, args[len(args)-1], quads)
	}
	v, ratios := catalogView(b, shape), make([]float64, len(queries))
	for b.Loop() {
		var theirs []answer
		must.OK(b, json.Unmarshal([]byte(run(b, "", "node", args...).stdout), &theirs))
		for i, query := range queries {
			ours := answerOf(b, v, query)
			if ratios[i] = theirs[i].Micros / ours.Micros; ours.Rows != theirs[i].Rows {
				b.Fatalf("%d rows, but Oxigraph has %d, for\n%s", ours.Rows, theirs[i].Rows, query)
			}
		}
	}
	reportMeans(b, "ratio", ratios)
}
