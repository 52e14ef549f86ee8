package sparql_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql"
)

func Example() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	dir, err := os.MkdirTemp("", "sparql")
	check(err)
	defer os.RemoveAll(dir)
	ctx := context.Background()
	check(archive.Ingest(ctx, dir, archive.Options{}, []string{"../examples/countries"}, archive.IngestOptions{}))
	a, err := archive.Open(dir, archive.Options{})
	check(err)
	defer a.Close()
	view, err := a.View()
	check(err)
	defer view.Close()

	q, err := sparql.Parse(`PREFIX ex: <http://example.org/>
		SELECT ?v { GRAPH ?v { ex:USA ex:diplomaticRelation ex:Cuba } }`, rdf.ReadOptions{})
	check(err)
	plan, err := q.Plan(ctx, view, sparql.Options{})
	check(err)
	for row, err := range plan.Rows(ctx) {
		check(err)
		fmt.Println(row[0])
	}
	// Output:
	// <version:0>
	// <version:4>
}

func TestExpressions(t *testing.T) {
	view := archiveOf(t, nil)
	for expression, want := range map[string]string{
		"0.1 + 0.2 = 0.3": `"true"^^boolean`,
		"99999999999999999999 * 99999999999999999999": `"9999999999999999999800000000000000000001"^^integer`,
		"1 / 3": `"0.3333333333333333333333333333333333"^^decimal`, "1 / 0": "", "1e0 / 0": `"INF"^^double`,
		"2 -1*3": `"-1"^^integer`, "ROUND(-2.5)": `"-2"^^decimal`, "ROUND(2.5e0)": `"3.0E0"^^double`,
		`xsd:string("PT36H"^^xsd:dayTimeDuration)`: `"P1DT12H"`,
		`xsd:integer(-2.7)`:                        `"-2"^^integer`, `xsd:byte(200)`: "", `xsd:string(1.50)`: `"1.5"`, `isNumeric("1e1"^^xsd:decimal)`: `"false"^^boolean`,
		`xsd:date("2020-02-29T10:00:00Z"^^xsd:dateTime)`: `"2020-02-29Z"^^date`, `xsd:dateTime("2021-02-29T10:00:00")`: "",
		`"2020-01-01T00:00:00Z"^^xsd:dateTime > "2019-12-31T23:59:59"^^xsd:dateTime`: `"true"^^boolean`,
		`TIMEZONE("2020-01-01T00:00:00-05:30"^^xsd:dateTime)`:                        `"-PT5H30M"^^dayTimeDuration`,
		`UCASE("straße"@de)`: `"STRASSE"@de`, `SUBSTR("𝒵abc", 0, 3)`: `"𝒵a"`,
		`REPLACE("añb", "(\\w)(b)", "$2\\$$1")`: `"ab$ñ"`, `REGEX("a", "[a-z-[aeiou]]")`: `"false"^^boolean`, `REGEX("a", "(")`: "", `<ex:unknown>(1)`: "",
	} {
		got := must.Get(answer(t, view, "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> SELECT ("+expression+" AS ?x) {}", sparql.Options{}))(t)
		if short := strings.NewReplacer("<http://www.w3.org/2001/XMLSchema#", "", ">", "").Replace(got[0]); short != want {
			t.Errorf("%s is %s, want %s", expression, short, want)
		}
	}
}

func numbered(from, to int) (triples []rdf.Triple) {
	for i := from; i < to; i++ {
		node := rdf.IRI(fmt.Sprint("ex:", i))
		triples = append(triples, rdf.Triple{Subject: node, Predicate: "ex:next", Object: rdf.IRI(fmt.Sprint("ex:", i+1))})
		if i%100 == 0 {
			triples = append(triples, rdf.Triple{Subject: node, Predicate: "ex:rare", Object: `"yes"`})
		}
	}
	return triples
}

func TestDatasets(t *testing.T) {
	view := archiveOf(t, archive.Periodic(2), numbered(1, 4), numbered(2, 6), numbered(3, 9))
	for where, want := range map[string]int{
		"{ ?s ?p ?o }": 6, "{ GRAPH <version:0> { ?s ?p ?o } }": 3, "{ GRAPH <version:2999-01-01> { ?s ?p ?o } }": 6,
		"{ GRAPH <added:0..latest> { ?s ?p ?o } }": 5, "{ GRAPH <deleted:2..1> { ?s ?p ?o } }": 3, "{ GRAPH ?v { ?s ?p ?o } }": 13,
		"FROM <version:0> FROM <version:1> { ?s ?p ?o }": 5, "FROM <version:0> { GRAPH ?v {} }": 0, "FROM NAMED <added:0..1> { GRAPH ?v { ?s ?p ?o } }": 2,
		"{ VALUES ?v { <version:1> <version:01> <version:latest> <version:9> <archive:log> } GRAPH ?v {} }": 3, "{ ?s ?p ?o } OFFSET 4": 2,
	} {
		if got := must.Get(answer(t, view, "SELECT * "+where, sparql.Options{}))(t); len(got) != want {
			t.Errorf("%s has %d solutions, want %d", where, len(got), want)
		}
	}
	var warning string
	must.Equal(t, must.Get(answer(t, view, "SELECT * { GRAPH <version:7> {} }", sparql.Options{Warn: func(s string) { warning = s }}))(t), nil)
	must.Fail(t, errors.New(warning), nil, "<version:7>", "versions 0 to 2")
	_, err := answer(t, view, "ASK {}", sparql.Options{At: "7"})
	must.Fail(t, err, archive.ErrUnknownVersion)
}

func TestPlans(t *testing.T) {
	view := archiveOf(t, nil, numbered(0, 1000), numbered(0, 2000))
	for text, want := range map[string]string{
		"SELECT ?b { ?a <ex:next> ?b . ?a <ex:rare> ?c FILTER(?c != 1) } LIMIT 5": `Select ?b, stop after 5
  Scan ?a <ex:rare> ?c (about 20 triples)
  Filter (?c != "1"^^<http://www.w3.org/2001/XMLSchema#integer>)
  Scan ?a <ex:next> ?b (about 2000 triples)
`,
		"SELECT ?a { ?a <ex:next> ?b } OFFSET 7": "Select ?a\n  Scan ?a <ex:next> ?b (about 2000 triples) from offset 7\n",
		"SELECT ?v (COUNT(*) AS ?n) { GRAPH ?v { ?a <ex:next> ?b } GRAPH ?v { ?b <ex:rare> ?c } } GROUP BY ?v": `Select ?v ?n
  Graph ?v, once, with sets of versions
    Scan ?b <ex:rare> ?c (about 20 triples)
    Scan ?a <ex:next> ?b (about 2000 triples)
  Group by (?v), ?.2 = COUNT(*), counted without listing the solutions
  Bind ?n to ?.2
`,
	} {
		must.Equal(t, must.Get(must.Get(sparql.Parse(text, rdf.ReadOptions{}))(t).Plan(t.Context(), view, sparql.Options{}))(t).Explain(), want)
	}
	// A join that turns to a hash table, and a sort that keeps only the best.
	text := "SELECT ?c { ?a <ex:next> ?b . ?b <ex:next> ?c } ORDER BY DESC(?a) LIMIT 2 OFFSET 1"
	must.Equal(t, must.Get(answer(t, view, text, sparql.Options{}))(t), []string{"<ex:1000>", "<ex:999>"})
	must.Equal(t, must.Get(answer(t, view, text, sparql.Options{Memory: 200 << 10}))(t), []string{"<ex:1000>", "<ex:999>"})
}

func TestRefusals(t *testing.T) {
	for _, text := range []string{"INSERT DATA { <ex:a> <ex:b> 1 }", "PREFIX a: <ex:> delete where { ?s ?p ?o }", "ASK { SERVICE SILENT <ex:s> {} }"} {
		_, err := sparql.Parse(text, rdf.ReadOptions{})
		must.Fail(t, err, errors.ErrUnsupported, "not supported")
	}
	for _, part := range []string{"(", "1+", "EXISTS{FILTER ", "EXISTS{[?p", "EXISTS{?s("} {
		_, err := sparql.Parse("ASK { FILTER("+strings.Repeat(part, 20_000), rdf.ReadOptions{})
		must.Fail(t, err, nil, "query:1:")
	}
}
