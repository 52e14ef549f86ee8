package sparql_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/runaway"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql"
)

// How soon they end, and in how much memory, is measured by BenchmarkLimits.
func TestEveryRunawayQueryEndsAtALimit(t *testing.T) {
	const memory = 32 << 20
	view := archiveOf(t, nil, numbered(0, 600), numbered(300, 1000))
	for _, query := range runaway.Queries() {
		for _, unoptimized := range []bool{false, true} {
			ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
			q, err := sparql.Parse(query.Text, rdf.ReadOptions{Memory: memory})
			var p *sparql.Plan
			if err == nil {
				p, err = q.Plan(ctx, view, sparql.Options{Memory: memory, TempDir: t.TempDir(), Unoptimized: unoptimized})
			}
			if err == nil {
				err = p.Write(ctx, io.Discard, sparql.JSON)
			}
			if cancel(); !errors.Is(err, archive.ErrLimit) && !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("%s (unoptimized: %v) ends with %.300v", query.Name, unoptimized, err)
			}
		}
	}
}

func TestWhatTheLastReleaseGotWrong(t *testing.T) {
	view := archiveOf(t, nil)
	short := strings.NewReplacer(`"`, "", "^^<http://www.w3.org/2001/XMLSchema#", "/", ">", "", "\t", " ")
	ask := func(file string) []string {
		text := must.Get(os.ReadFile(filepath.Join(must.Shared(t, "faults"), "queries", file)))(t)
		return strings.Split(short.Replace(strings.Join(must.Get(answer(t, view, string(text), sparql.Options{Memory: 4 << 20}))(t), "\n")), "\n")
	}
	must.Equal(t, ask("count-computed.rq"), []string{"2250000/integer"})
	must.Equal(t, ask("long-years.rq"), []string{"-4500000000-01-01T00:00:00Z/dateTime"})
	must.Equal(t, ask("dates.rq"), []string{"P3D/dayTimeDuration 2020-03-03T00:00:00Z/dateTime true/boolean 1616/integer true/boolean"})
	cases := ask("regex.rq")
	must.Equal(t, len(cases), 7)
	for _, line := range cases {
		words := strings.Fields(line)
		must.Equal(t, words[len(words)-1], words[len(words)-2])
	}
}

func TestWhatIsUnsupportedFailsByName(t *testing.T) {
	view := archiveOf(t, nil, numbered(1, 3))
	const ancient = `"-1234567890123456"^^xsd:gYear`
	for _, unoptimized := range []bool{false, true} {
		opts := sparql.Options{Unoptimized: unoptimized}
		_, err := answer(t, view, `ASK { ?s ?p ?o FILTER REGEX(STR(?o), "a(?!b)") }`, opts)
		must.Fail(t, err, errors.ErrUnsupported, "lookahead")
		for _, text := range []string{"SELECT (YEAR(?y) AS ?n) {%s}", "SELECT (MIN(?y) AS ?n) {%s}", "SELECT * {%s} ORDER BY ?y", `ASK {%s FILTER(?y < "1616"^^xsd:gYear) }`} {
			_, err = answer(t, view, fmt.Sprintf(text, "VALUES ?y { "+ancient+" }"), opts)
			must.Fail(t, err, archive.ErrLimit, "15 digits")
		}
		var warnings []string
		opts.Warn = func(message string) { warnings = append(warnings, message) }
		must.Equal(t, len(must.Get(answer(t, view, `SELECT * { ?s ?p ?o FILTER REGEX(STR(?o), "a(") }`, opts))(t)), 0)
		must.Equal(t, len(warnings), 1)
		must.Equal(t, len(must.Get(answer(t, view, `SELECT * { ?s ?p ?o FILTER(REPLACE(STR(?o), ".*", "x")) }`, opts))(t)), 0)
		must.Equal(t, len(warnings), 2)
	}
}

// holding has queries that sort, group or sift some 20,000 rows, or join as many.
var holding = []string{
	"SELECT * { ?a <ex:next> ?b } ORDER BY DESC(STRLEN(STR(?b))) ?a",
	"SELECT ?k { ?a <ex:next> ?b BIND(SUBSTR(STR(?a), 5) AS ?k) } ORDER BY STRLEN(?k) LIMIT 9000 OFFSET 5",
	"SELECT DISTINCT ?x { { ?x ?p ?o } UNION { ?s ?p ?x } UNION { ?s ?p ?o BIND(IRI(CONCAT(STR(?o), '0')) AS ?x) } }",
	"SELECT DISTINCT ?k { GRAPH ?v { ?a ?p ?b } BIND(SUBSTR(STR(?a), 5) AS ?k) } ORDER BY DESC(?b) ?k",
	"SELECT ?k (COUNT(*) AS ?n) (MIN(?b) AS ?m) (SUM(STRLEN(STR(?b))) AS ?s) (COUNT(DISTINCT ?v) AS ?d) { GRAPH ?v { ?a ?p ?b } } GROUP BY (SUBSTR(STR(?a), 5) AS ?k) ORDER BY ?k",
	"SELECT ?v (COUNT(DISTINCT ?b) AS ?n) { GRAPH ?v { ?a ?p ?b } } GROUP BY ?v ORDER BY ?v",
	"SELECT ?p (COUNT(DISTINCT STR(?b)) AS ?n) (COUNT(DISTINCT *) AS ?m) { GRAPH ?v { ?a ?p ?b } } GROUP BY ?p ORDER BY ?p",
	"SELECT ?v ?a (COUNT(*) AS ?n) { GRAPH ?v { ?a ?p ?b } } GROUP BY ?v ?a ORDER BY ?a ?v",
	"SELECT * { ?a <ex:rare> ?c { SELECT ?a (COUNT(*) AS ?n) { ?a ?p ?b } GROUP BY ?a } } ORDER BY ?a",
	"CONSTRUCT { ?b <ex:seen> true } { GRAPH ?v { ?a <ex:next> ?b } }",
}

func TestAnswersDoNotDependOnMemory(t *testing.T) {
	view := archiveOf(t, nil, numbered(0, 15_000), numbered(5000, 25_000))
	for _, text := range holding {
		want, dir := must.Get(answer(t, view, text, sparql.Options{}))(t), t.TempDir()
		small := sparql.Options{Memory: 256 << 10, TempDir: dir}
		if got := must.Get(answer(t, view, text, small))(t); !slices.Equal(got, want) && (strings.Contains(text, "ORDER") || !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))) {
			t.Errorf("%s gives %d rows in little memory, and else %d", text, len(got), len(want))
		}
		must.Equal(t, len(must.Get(os.ReadDir(dir))(t)), 0)
		small.TempLimit = 16 << 10
		_, err := answer(t, view, text, small)
		must.Fail(t, err, archive.ErrLimit, "temporary disk space")
	}
}

func TestLargePatternsAreCountedFromTheIndex(t *testing.T) {
	view := archiveOf(t, nil, numbered(0, 3000), nil, numbered(2000, 7000))
	const text = "SELECT ?v (COUNT(*) AS ?n) { GRAPH ?v { ?a <ex:next> ?b } } GROUP BY ?v ORDER BY ?v"
	plan := must.Get(must.Get(sparql.Parse(text, rdf.ReadOptions{}))(t).Plan(t.Context(), view, sparql.Options{}))(t)
	if strings.Contains(plan.Explain(), "sets of versions") {
		t.Errorf("the matches are read:\n%s", plan.Explain())
	}
	for range 3 {
		must.Equal(t, values(must.Get(answer(t, view, text, sparql.Options{}))(t)), "version:0 3000, version:2 5000")
	}
}

// Paging by OFFSET needs this.
func TestTheOrderDoesNotDependOnWhatIsCached(t *testing.T) {
	var versions [][]rdf.Triple
	for v := range 3 {
		versions = append(versions, nil)
		for i := range 3000 {
			node := func(n int) rdf.Term { return rdf.IRI(fmt.Sprint("ex:", n%(300+40*v))) }
			versions[v] = append(versions[v], rdf.Triple{Subject: node(i), Predicate: rdf.IRI(fmt.Sprint("ex:p", i%3)), Object: node(i * i / 7)})
		}
	}
	expectOneOrder(t, archiveOf(t, nil, versions...), "%s")
	var quads [][]rdf.Quad
	for _, triples := range versions {
		quads = append(quads, append(spread(triples, 1), spread(triples[:1000], 4)...))
	}
	expectOneOrder(t, datasetOf(t, nil, quads...), "GRAPH ?g { %s }", "GRAPH <ex:g0> { %s }")
}

// expectOneOrder asks some patterns again and again, in each of some frames.
func expectOneOrder(t *testing.T, live *archive.View, frames ...string) {
	for _, view := range append(otherLayouts(t, live), live) {
		var all sync.WaitGroup
		for _, pattern := range []string{
			"?a <ex:p0> ?b", "<ex:7> ?p ?b . ?b ?q ?c", "?a <ex:p1> <ex:7> . ?c ?p ?a", "<ex:7> ?p ?b . ?c ?p ?d", "?a <ex:p2> ?b . ?b ?p ?a",
			"<ex:8> ?p ?b { ?b <ex:p0> ?c } UNION { ?c <ex:p1> ?b } OPTIONAL { ?c <ex:p2> ?d }", "<ex:9> <ex:p0>+ ?b", "GRAPH ?v { <ex:7> ?p ?b . ?c <ex:p1> ?b }",
		} {
			for _, frame := range frames {
				where := fmt.Sprintf(frame, pattern)
				if rest, ok := strings.CutPrefix(pattern, "GRAPH ?v"); ok && view.IsDataset() {
					where = "SERVICE ?v { " + fmt.Sprintf(frame, rest) + " }"
				}
				all.Go(func() {
					want, err := answer(t, view, "SELECT * { "+where+" }", sparql.Options{})
					for i := 0; i < 12 && err == nil; i++ {
						var got []string
						offset := min(i, len(want))
						if got, err = answer(t, view, fmt.Sprint("SELECT * { ", where, " } OFFSET ", offset), sparql.Options{}); !slices.Equal(got, want[offset:]) {
							err = cmp.Or(err, fmt.Errorf("run %d has another order", i))
						}
					}
					if err != nil || len(want) == 0 {
						t.Errorf("%s has %d rows: %v", where, len(want), err)
					}
				})
			}
		}
		all.Wait()
	}
}
