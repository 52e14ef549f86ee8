package bench

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func graphName(n int) rdf.Term { return rdf.IRI(fmt.Sprint("http://example.org/graph/", n)) }

// smallGraph is the number of triples in graph 0, whatever the others have.
const smallGraph = 10

// quadFile writes the same triples in so many graphs, or for 0 in none. A graph has a
// stretch of them, or if they are scattered takes its turn with the others.
func quadFile(b *testing.B, size, graphs int, scattered bool) string {
	g, path := histgen.New(histgen.Shape{Triples: size, Final: size, Versions: 1}, seed), filepath.Join(scratch(b), "data.nq")
	f := must.Get(os.Create(path))(b)
	out := bufio.NewWriter(f)
	for c := range g.Changesets() {
		i := 0
		for t, err := range render(g, c.Add) {
			q := rdf.Quad{Triple: t}
			switch must.OK(b, err); {
			case graphs == 0:
			case i < smallGraph:
				q.Graph = graphName(0)
			case scattered:
				q.Graph = graphName(1 + i%(graphs-1))
			default:
				q.Graph = graphName(1 + (i-smallGraph)*(graphs-1)/(size-smallGraph))
			}
			must.Get(out.Write(append(q.Append(out.AvailableBuffer()), '\n')))(b)
			i++
		}
	}
	must.OK(b, errors.Join(out.Flush(), f.Close()))
	return path
}

// BenchmarkDatasets compares 500k quads, in few graphs and in many, with the same triples in one.
func BenchmarkDatasets(b *testing.B) {
	const size = 500_000
	program, triples := ostrichgo(b), quadFile(b, size, 0, false)
	for _, placing := range []string{"grouped", "scattered"} {
		paths := map[int]string{}
		for _, graphs := range []int{10, 50_000} {
			quads := quadFile(b, size, graphs, placing == "scattered")
			paths[graphs] = scratch(b)
			run(b, "", program, "ingest", paths[graphs], "--dataset", quads)
			b.Run(fmt.Sprint(placing, "/Ingest/", graphs), func(b *testing.B) {
				var one, many string
				var times [2]time.Duration
				for b.Loop() {
					one, many = scratch(b), scratch(b)
					times[0] += run(b, "", program, "ingest", one, triples).took
					times[1] += run(b, "", program, "ingest", many, "--dataset", quads).took
				}
				reportPair(b, "triples", "quads", times[0], times[1])
				b.ReportMetric(diskMB(b, many), "disk-MB")
				b.ReportMetric(diskMB(b, many)/diskMB(b, one), "disk-ratio")
			})
		}
		b.Run(placing, func(b *testing.B) { lookUpAcrossGraphs(b, paths[10], paths[50_000]) })
	}
}

func lookUpAcrossGraphs(b *testing.B, few, many string) {
	views, ctx := [...]*archive.View{openView(b, few), openView(b, many)}, b.Context()
	var subjects []rdf.Term
	for offset := int64(0); offset < 500_000; offset += 500 {
		subjects = append(subjects, must.All(b, views[0].QuadsAt(0, rdf.QuadPattern{}).Offset(offset).Limit(1).All(ctx))[0].Subject)
	}
	for _, query := range []struct {
		name    string
		pattern func(i int) rdf.QuadPattern
	}{
		{"Subject", func(i int) rdf.QuadPattern {
			return rdf.QuadPattern{Pattern: rdf.Pattern{Subject: subjects[i%len(subjects)]}}
		}},
		{"Graph", func(int) rdf.QuadPattern { return rdf.QuadPattern{Graph: graphName(0)} }},
	} {
		for _, first := range []bool{false, true} {
			b.Run(query.name+map[bool]string{true: "/first", false: "/warm"}[first], func(b *testing.B) {
				var asked, results [2]int
				ask := func(i int) func() {
					return func() {
						v := views[i]
						if first {
							a := must.Get(archive.Open([...]string{few, many}[i], archive.Options{}))(b)
							v = must.Get(a.View())(b)
							defer func() { must.OK(b, errors.Join(v.Close(), a.Close())) }()
						}
						results[i] += drain(b, v.QuadsAt(0, query.pattern(asked[i])).All(ctx))
						asked[i]++
					}
				}
				compare(b, side{"10", ask(0)}, side{"50k", ask(1)})
				must.Equal(b, results[1], max(results[0], 1))
			})
		}
	}
}

// revision returns a dump of a small graph that differs from the one before it in three triples.
func revision(graph, n int) archive.Input {
	var triples []rdf.Triple
	for i := range smallGraph {
		triples = append(triples, rdf.Triple{Subject: graphName(graph), Predicate: "http://example.org/p", Object: rdf.Literal(fmt.Sprint(3*n + i))})
	}
	return archive.Dump(rdf.Triples(triples...)).Into(graphName(graph))
}

// BenchmarkOneGraph checks that work on one graph does not pay for the others.
func BenchmarkOneGraph(b *testing.B) {
	b.Run("Into", func(b *testing.B) {
		replace := func(size int) func() {
			a, n := openArchive(b, scratch(b), archive.Options{Create: true, Dataset: true}), 0
			must.OK(b, a.Ingest(b.Context(), []string{quadFile(b, size, size/smallGraph, false)}, archive.IngestOptions{}))
			return func() {
				n++
				must.Get(a.Commit(b.Context(), revision(n*7%(size/smallGraph), n), archive.CommitOptions{}))(b)
			}
		}
		compare(b, side{"5k", replace(5000)}, side{"500k", replace(500_000)})
	})
	b.Run("Log", func(b *testing.B) {
		const revisions = 20
		log := func(versions int) func() {
			path := scratch(b)
			batch := must.Get(openArchive(b, path, archive.Options{Create: true, Dataset: true}).Begin())(b)
			for n := range versions {
				must.Get(batch.Append(b.Context(), revision(n%(versions/revisions), n), archive.CommitOptions{}))(b)
			}
			must.OK(b, batch.Commit(b.Context()))
			graph := openView(b, path).Graph(graphName(3))
			return func() { must.Equal(b, drain(b, graph.Log(b.Context())), revisions) }
		}
		compare(b, side{"200", log(200)}, side{"20k", log(20_000)})
	})
}
