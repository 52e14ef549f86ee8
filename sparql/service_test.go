package sparql_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql"
)

func explain(t *testing.T, view *archive.View, text string) string {
	return must.Get(must.Get(sparql.Parse(text, rdf.ReadOptions{}))(t).Plan(t.Context(), view, sparql.Options{}))(t).Explain()
}

func TestServicesOfAGraphArchive(t *testing.T) {
	view := archiveOf(t, nil, triplesOf(t, ":a :p 1, 2 ."), triplesOf(t, ":a :p 2, 3 ."))
	expectAnswers(t, view, map[string]string{
		"SELECT ?o { SERVICE <version:0> { :a :p ?o } }":                                         "1, 2",
		"SELECT ?x ?y { SERVICE <added:0..1> { :a :p ?x } SERVICE <deleted:0..1> { :a :p ?y } }": "3 1",
		"SELECT ?v ?o { SERVICE ?v { :a :p ?o FILTER(?o > 1) } }":                                "version:0 2, version:1 2, version:1 3",
		"SELECT ?o { SERVICE ?v { :a :p ?o } VALUES ?v { <version:latest> <added:1..0> } }":      "1, 2, 3",
		"SELECT ?g { SERVICE <version:0> { GRAPH ?g { :a :p 3 } } }":                             "version:1",
		"SELECT ?g FROM NAMED <version:0> { SERVICE <version:0> { GRAPH ?g { :a :p 3 } } }":      "version:1",
		"SELECT ?o FROM NAMED <added:0..1> { SERVICE ?v { :a :p ?o } GRAPH ?v {} }":              "3",
		"SELECT ?o ?x { :a :p ?o SERVICE SILENT <version:9> { :a :p ?x FILTER(false) } }":        "2 , 3 ",
		"SELECT ?o { SERVICE SILENT <version:9> { :a :p ?o } } OFFSET 1":                         "",
		"SELECT ?v ?o { VALUES ?v { <version:9> <added:0..1> } SERVICE SILENT ?v { :a :p ?o } }": "added:0..1 3, version:9 ",
	})
	if plan := explain(t, view, "ASK { SERVICE ?v { ?s ?p ?o } SERVICE ?v { ?o ?p ?x } }"); strings.Count(plan, "Service ?v, once, with sets of versions") != 1 {
		t.Errorf("the plan is\n%s", plan)
	}
}

func TestAServiceThatIsNoVersionFails(t *testing.T) {
	view := archiveOf(t, nil, numbered(1, 3))
	for where, want := range map[string]error{
		"SERVICE <version:9> {}":                             archive.ErrUnknownVersion,
		"VALUES ?v { <added:0..9> } SERVICE ?v {}":           archive.ErrUnknownVersion,
		"SERVICE <archive:log> {}":                           errors.ErrUnsupported,
		"SERVICE SILENT ?v {} ?s ?p ?v":                      errors.ErrUnsupported,
		"BIND(<ex:elsewhere> AS ?v) SERVICE ?v { ?s ?p ?o }": errors.ErrUnsupported,
	} {
		for _, unoptimized := range []bool{false, true} {
			_, err := answer(t, view, "SELECT * { "+where+" }", sparql.Options{Unoptimized: unoptimized})
			must.Fail(t, err, want, "SERVICE")
		}
	}
}
