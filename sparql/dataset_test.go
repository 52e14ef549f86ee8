package sparql_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/sparql"
)

// trig reads quads, and adds some empty graphs.
func trig(t *testing.T, text string, empty ...rdf.Term) []rdf.Quad {
	quads := must.All(t, turtle.ReadTriG(strings.NewReader("PREFIX : <ex:> "+text), rdf.ReadOptions{}))
	for _, name := range empty {
		quads = append(quads, rdf.Quad{Graph: name})
	}
	return quads
}

func TestNamedGraphs(t *testing.T) {
	live := datasetOf(t, nil,
		trig(t, ":a :p 0 . :g { :a :p 1 } :h { :a :p 1, 2 }"),
		trig(t, ":a :p 0 . :g { :a :p 1 }", "ex:e"),
		trig(t, ":a :p 9 . :g :was <version:0> . :g { :a :p 1, 3 . :a :q :b . :b :q :c } :h { :a :p 1 } _:b { :b :q :d }", "ex:e"))
	for _, view := range append(otherLayouts(t, live), live) {
		expectAnswers(t, view, map[string]string{
			"SELECT ?o { :a :p ?o }":                                                   "9",
			"SELECT ?g { GRAPH ?g {} }":                                                "e, g, h, b",
			"SELECT ?g ?o { GRAPH ?g { :a :p ?o } }":                                   "g 1, g 3, h 1",
			"SELECT ?g ?x { GRAPH ?g { :a :q+ ?x } }":                                  "g b, g c",
			"SELECT ?g ?x { GRAPH ?g { :a :q/:q ?x } }":                                "g c",
			"SELECT ?g { GRAPH ?g { FILTER(BOUND(?g)) } }":                             "",
			"SELECT ?g { GRAPH ?g { FILTER NOT EXISTS { :a :p 1 } } }":                 "e, b",
			"SELECT ?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s ?p ?o } } }":       "e 0, g 4, h 1, b 1",
			"SELECT (COUNT(DISTINCT ?u) AS ?n) { GRAPH ?g { BIND(STRUUID() AS ?u) } }": "4",
			"SELECT ?g { VALUES ?g { :e :none 1 archive:log } GRAPH ?g {} }":           "e",
			"SELECT ?g { GRAPH ?g { :a :p 1 } FILTER(?g IN (:h, :e)) }":                "h",

			"SELECT ?o { GRAPH <version:0> { :a :p ?o } }":                                  "0",
			"SELECT ?o { GRAPH <version:0> { GRAPH :h { :a :p ?o } } }":                     "1",
			"SELECT (COUNT(*) AS ?n) { GRAPH <added:1..2> { ?s ?p ?o } }":                   "2",
			"SELECT ?o { GRAPH ?v { :a :p ?o } :g :was ?v }":                                "0",
			"SELECT ?o { GRAPH ?v { :a :p ?o } GRAPH archive:log { ?v archive:number 1 } }": "0",
			"SELECT ?v { GRAPH ?v { :a :p 0 } SERVICE ?v { GRAPH :h {} } }":                 "version:0",

			"SELECT ?o FROM :g FROM :h FROM :none { :a :p ?o }":                         "1, 3",
			"SELECT ?g FROM :g { GRAPH ?g {} }":                                         "",
			"SELECT ?g FROM NAMED :e FROM NAMED <version:1> { GRAPH ?g {} }":            "e, version:1",
			"SELECT ?o FROM NAMED :h { { GRAPH :g { :a :p ?o } } UNION { :a :p ?o } }":  "",
			"SELECT ?o FROM NAMED :g { SERVICE <version:0> { GRAPH :h { :a :p ?o } } }": "1, 2",

			"SELECT ?v { SERVICE ?v { GRAPH :h {} } }":                                    "version:0, version:2",
			"SELECT ?v ?g { SERVICE ?v { GRAPH ?g { FILTER NOT EXISTS { ?s ?p ?o } } } }": "version:1 e, version:2 e",
			"SELECT ?v ?g { SERVICE ?v { :a :p 0 GRAPH ?g { :a :p 1 } } }":                "version:0 g, version:0 h, version:1 g",
			"SELECT ?g ?o { SERVICE <added:0..2> { GRAPH ?g { :a :p ?o } } }":             "g 3",
			"SELECT ?g { SERVICE <added:0..2> { GRAPH ?g {} } }":                          "e, g, b",
			"SELECT ?g { SERVICE <deleted:0..1> { GRAPH ?g {} } }":                        "h",
		})
	}
	var warnings []string
	opts := sparql.Options{At: "1", Warn: func(message string) { warnings = append(warnings, message) }}
	must.Equal(t, must.Get(answer(t, live, "SELECT * { { GRAPH <ex:h> {} } UNION { GRAPH <ex:typo> {} } }", opts))(t), nil)
	must.Equal(t, warnings, []string{"the graph <ex:typo> matches nothing: no version has a graph of that name"})
}

func TestAStoredGraphKeepsANameLikeThatOfAVersion(t *testing.T) {
	expectAnswers(t, datasetOf(t, nil, trig(t, ":a :p 0 ."), trig(t, "<version:0> { :a :p 1 }")), map[string]string{
		"SELECT ?o { GRAPH <version:0> { :a :p ?o } }":                  "1",
		"SELECT ?o { VALUES ?g { <version:0> } GRAPH ?g { :a :p ?o } }": "1",
		"SELECT ?o { SERVICE <version:0> { :a :p ?o } }":                "0",
	})
}

func TestADatasetWithNoVersions(t *testing.T) {
	expectAnswers(t, datasetOf(t, nil), map[string]string{"SELECT * { { GRAPH ?g {} } UNION { SERVICE ?v { GRAPH ?g {} } } UNION { GRAPH :g {} } }": ""})
}

// spread puts each of some triples into two of so many graphs.
func spread(triples []rdf.Triple, graphs int) (quads []rdf.Quad) {
	for i, triple := range triples {
		for _, n := range []int{i, i * i} {
			quads = append(quads, rdf.Quad{Triple: triple, Graph: rdf.IRI(fmt.Sprint("ex:g", n%graphs))})
		}
	}
	return quads
}

func TestManyGraphsMergeIntoOne(t *testing.T) {
	view, opts := datasetOf(t, nil, spread(numbered(1, 60), 9)), sparql.Options{}
	for n := range 8 {
		opts.From = append(opts.From, rdf.IRI(fmt.Sprint("ex:g", 8-n)))
		want := must.Get(answer(t, view, "SELECT DISTINCT ?s ?o { GRAPH ?g { ?s ?p ?o } } ORDER BY ?s", sparql.Options{FromNamed: opts.From}))(t)
		must.Equal(t, must.Get(answer(t, view, "SELECT ?s ?o { ?s ?p ?o } ORDER BY ?s", opts))(t), want)
	}
}

// Whatever visits each graph allocates for each.
func TestASubjectIsFoundWithoutVisitingEachGraph(t *testing.T) {
	const graphs = 5000
	view := datasetOf(t, archive.Never(), spread(numbered(0, graphs), graphs), spread(numbered(1, graphs), graphs))
	for i, where := range []string{
		"GRAPH ?g { <ex:%d> ?p ?o }",
		"SERVICE ?v { GRAPH ?g { <ex:%d> ?p ?o } }",
		"GRAPH ?g { { <ex:%d> <ex:next>+ ?o } UNION { ?s (<ex:rare>?/^<ex:next>)+ <ex:%[1]d> } }",
		"VALUES ?s { <ex:%d> } GRAPH ?g { ?o <ex:next>* ?x . ?s ?p ?o OPTIONAL { ?o ?q ?y } FILTER NOT EXISTS { ?s <ex:rare> [] } }",
		"GRAPH ?g { VALUES ?s { <ex:%d> } { ?s ?p ?o } UNION { ?o ?p ?s } MINUS { ?x <ex:rare> ?o } }",
	} {
		subject := 100 * i
		allocations := testing.AllocsPerRun(1, func() {
			subject++
			if len(must.Get(answer(t, view, fmt.Sprintf("SELECT * { "+where+" }", subject), sparql.Options{}))(t)) == 0 {
				t.Errorf("%s has no results", where)
			}
		})
		if plan := explain(t, view, fmt.Sprintf("SELECT * { "+where+" }", 1)); allocations > graphs/2 || !strings.Contains(plan, "in all graphs at once") {
			t.Errorf("%s allocates %v times:\n%s", where, allocations, plan)
		}
	}
}
