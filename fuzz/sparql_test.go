package fuzz

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/sparql"
)

// Whatever parses must plan, and run until it ends or meets a limit.
func FuzzSPARQL(f *testing.F) {
	a := must.Get(archive.Open("a", archive.Options{FS: seedArchive(f)}))(f)
	defer a.Close()
	view := must.Get(a.View())(f)
	defer view.Close()
	dataset := must.Get(archive.Open(f.TempDir(), archive.Options{Create: true, Dataset: true}))(f)
	defer dataset.Close()
	for _, text := range []string{":1 :0 :2 . :1 { :1 :0 :2 {| :1 1 |} } _:g { :2 :0 :1 }", ":1 { :1 :0 :2, :3 } :2 { :1 :0 :2 }"} {
		quads := turtle.ReadTriG(strings.NewReader("PREFIX : <http://example.org/> "+text), rdf.ReadOptions{})
		must.Get(dataset.Commit(f.Context(), archive.DatasetDump(quads), archive.CommitOptions{}))(f)
	}
	graphs := must.Get(dataset.View())(f)
	defer graphs.Close()
	for _, seed := range []string{
		"SELECT DISTINCT ?v (COUNT(*) AS ?n) { GRAPH ?v { :1 :0 ?o OPTIONAL { ?o :1|^:0 [] } } } GROUP BY ?v HAVING(SUM(?o) > 1) ORDER BY DESC(?n) LIMIT 3",
		"CONSTRUCT { ?s a [] } FROM <version:1> FROM <added:0..2> { ?s (:0/!:1)* :2 MINUS { ?s ?p 1 } FILTER NOT EXISTS { ?s :1 (?x) } } OFFSET 1",
		`ASK { VALUES (?a ?b) { (1.5 "x"@en) (UNDEF 2e0) } BIND(IF(?a IN (1), -?a/3, REPLACE(SUBSTR(?b, 1), "(x)", "$1", "i")) AS ?c) FILTER(x:int(?c) || !BOUND(?d)) }`,
		`SELECT DISTINCT ?n { GRAPH archive:log { ?v archive:added ?g ; prov:generatedAtTime ?t } GRAPH ?g { ?s ?p ?o } BIND(?t - "P1Y2DT3.5S"^^x:duration AS ?n) FILTER REGEX(STR(?o), "^([a-z-[b]]\\p{IsGreek}?)*\\1{0,1002}", "ix") } ORDER BY ?t`,
		`VERSION "1.2" CONSTRUCT { ?s :0 <<( [] :1 ?t )>> {| :2 << ?s a ?d ~ _:r >> |} } { ?s ?p ?o ~ ?r OPTIONAL { ?r :1 <<( ?s ?q <<( :1 :0 [] )>> )>> } BIND(TRIPLE(?s, ?p, OBJECT(<<( :1 :0 ?o )>>)) AS ?t) BIND(STRLANGDIR("a", "ar", LANGDIR("b"@he--rtl)) AS ?d) FILTER(!!isTriple(?t)) } ORDER BY ?t`,
		`SELECT ?v ?g (COUNT(*) AS ?n) { SERVICE ?v { GRAPH ?g { ?s :0+ ?o OPTIONAL { GRAPH :2 { SELECT ?o { ?o ?p [] } } } } } SERVICE SILENT <added:0..1> { GRAPH ?g {} } } GROUP BY ?v ?g`,
		`DESCRIBE :1 ?s { { SELECT ?s (GROUP_CONCAT(?o; SEPARATOR="") AS ?t) { ?s :2 ?o } GROUP BY ?s } UNION { BIND(TZ(x:dateTime("2020-01-01T00:00:00Z")) AS ?s) } }`,
	} {
		seed = "PREFIX : <http://example.org/> PREFIX x: <http://www.w3.org/2001/XMLSchema#> " + seed
		must.Get(sparql.Parse(seed, rdf.ReadOptions{}))(f)
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		q, err := sparql.Parse(text, rdf.ReadOptions{})
		if err != nil {
			return
		}
		runSPARQL(t, q, view, sparql.Formats()[len(text)%5])
		runSPARQL(t, q, graphs, sparql.Formats()[len(text)%5])
	})
}

func runSPARQL(t *testing.T, q *sparql.Query, view *archive.View, format sparql.Format) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	plan, err := q.Plan(ctx, view, sparql.Options{Memory: 16 << 20, TempLimit: 16 << 20})
	if err == nil && plan.Explain() != "" {
		err = plan.Write(ctx, io.Discard, format)
	}
	for _, expected := range []error{context.DeadlineExceeded, archive.ErrLimit, archive.ErrUnknownVersion, errors.ErrUnsupported} {
		if errors.Is(err, expected) {
			return
		}
	}
	must.OK(t, err)
}
