package sparql_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql"
)

func TestAskingAboutHistory(t *testing.T) {
	a := must.Get(archive.Open(t.TempDir(), archive.Options{Create: true}))(t)
	defer a.Close()
	commit := func(n int, opts archive.CommitOptions) *archive.View {
		opts.Time = time.Date(2020, 1, 1+n, 0, 0, 0, 0, time.UTC)
		must.Get(a.Commit(t.Context(), archive.Dump(rdf.Triples(numbered(1+n, 3+2*n)...)), opts))(t)
		view := must.Get(a.View())(t)
		t.Cleanup(func() { must.OK(t, view.Close()) })
		return view
	}
	const last = "SELECT (MAX(?n) AS ?m) (COUNT(*) AS ?c) { GRAPH archive:log { ?v archive:number ?n } ?s ?p ?o }"
	var view *archive.View
	for n := range 12 {
		view = commit(n, map[int]archive.CommitOptions{2: {Message: "third", Tags: []string{"a b", "rc"}}}[n])
		for range 3 { // nothing that is cached outlasts its commit
			must.Equal(t, values(must.Get(answer(t, view, last, sparql.Options{}))(t)), fmt.Sprint(n, " ", (n+1)*(n+2)))
		}
	}
	views := append(otherLayouts(t, view), view)
	for text, want := range map[string]string{
		"?n { GRAPH ?v { ?s ?p <ex:13> } GRAPH <archive:log> { ?v <archive:number> ?n } } ORDER BY ?n":                                                       "5, 6, 7, 8, 9, 10, 11",
		"?o { GRAPH archive:log { version:2 ?p ?o } } ORDER BY ?p ?o":                                                                                        "added:1..2, deleted:1..2, 2, a b, rc, third, 2020-01-03T00:00:00Z, version:1",
		"?v { GRAPH archive:log { ?v prov:generatedAtTime ?t FILTER(?t > '2020-01-11T12:00:00Z'^^xsd:dateTime) } }":                                          "version:11",
		"?n (COUNT(*) AS ?c) { GRAPH ?g { ?s ?p ?o } GRAPH archive:log { ?v archive:added ?g ; archive:number ?n } FILTER(?n < 3) } GROUP BY ?n ORDER BY ?n": "0 2, 1 2, 2 2",
		"?s { GRAPH archive:log { ?v archive:tag 'rc' ; archive:deleted ?g } OPTIONAL { GRAPH ?g { ?s ?p ?o } } }":                                           "ex:2",
		"?g (COUNT(*) AS ?c) { GRAPH ?g { ?s ?p ?o } VALUES ?g { version:rc <version:a%20b> version:2020-01-02 <added:0..rc> } } GROUP BY ?g ORDER BY ?g":    "added:0..rc 4, version:2020-01-02 3, version:a%20b 4, version:rc 4",
		"(COUNT(*) AS ?c) { BIND(IRI(CONCAT('version:', 'rc')) AS ?g) GRAPH ?g { ?s ?p ?o } FILTER EXISTS { GRAPH ?g { ?o ?p ?z } } }":                       "3",
		"?g { GRAPH ?g { VALUES ?g { version:rc } } VALUES ?g { version:rc version:1 } }":                                                                    "version:rc",
		"?g { { GRAPH ?g {} } UNION { BIND(1 AS ?g) } VALUES ?g { version:rc } }":                                                                            "version:rc",
		"(COUNT(*) AS ?c) { GRAPH ?g { ?v archive:number ?n } }":                                                                                             "0",
		"?n FROM <archive:log> { ?v rdfs:comment 'third' ; archive:number ?n }":                                                                              "2",
		"(COUNT(DISTINCT ?u) AS ?c) { ?s ?p ?o OPTIONAL { BIND(STRUUID() AS ?u) } }":                                                                         "1",
		"(COUNT(DISTINCT ?u) AS ?c) { ?s ?p ?o { BIND(STRUUID() AS ?u) } }":                                                                                  "1",
		"(COUNT(DISTINCT ?u) AS ?c) { ?s ?p ?o . ?x ?y ?z OPTIONAL { ?s ?p ?w BIND(STRUUID() AS ?u) } }":                                                     "13",
		"(COUNT(DISTINCT ?u) AS ?c) { ?s ?p ?o . ?x ?y ?z BIND(STRUUID() AS ?u) }":                                                                           "169",
	} {
		for _, each := range views {
			for _, unoptimized := range []bool{false, true} {
				if got := values(must.Get(answer(t, each, "SELECT "+text, sparql.Options{Unoptimized: unoptimized}))(t)); got != want {
					t.Errorf("%s (unoptimized: %v) gives %s, want %s", text, unoptimized, got, want)
				}
			}
		}
	}
	must.Equal(t, values(must.Get(answer(t, view, "PREFIX rdf: <ex:> SELECT (rdf:a AS ?a) (owl:a AS ?b) {}", sparql.Options{}))(t)), "ex:a http://www.w3.org/2002/07/owl#a")
}

// values writes lines of TSV with only the text of each term.
func values(lines []string) string {
	for i, line := range lines {
		cells := strings.Split(line, "\t")
		for j, cell := range cells {
			term, _ := rdf.ParseTerm(cell)
			cells[j] = term.Value()
		}
		lines[i] = strings.Join(cells, " ")
	}
	return strings.Join(lines, ", ")
}
