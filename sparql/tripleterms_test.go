package sparql_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/sparql"
)

func triplesOf(t *testing.T, text string) []rdf.Triple {
	return must.All(t, turtle.Read(strings.NewReader("PREFIX : <ex:> "+text), rdf.ReadOptions{}))
}

// expectAnswers checks both evaluators. The order of the rows is of no account.
func expectAnswers(t *testing.T, view *archive.View, answers map[string]string) {
	t.Helper()
	for text, want := range answers {
		for _, unoptimized := range []bool{false, true} {
			lines, err := answer(t, view, "PREFIX : <ex:> "+text, sparql.Options{Unoptimized: unoptimized})
			slices.Sort(lines)
			if got := strings.ReplaceAll(values(lines), "ex:", ""); got != want || err != nil {
				t.Errorf("%s (unoptimized: %v) gives %q and %v, want %q", text, unoptimized, got, err, want)
			}
		}
	}
}

func TestTripleTermsAcrossVersions(t *testing.T) {
	const ann, bob = ":a :p :b ~ :r {| :by :ann |} . ", `<< :a :p :b ~ :s >> :by :bob . :n :of <<( _:x :q <<( :a :p "1"@en--rtl )>> )>> . `
	expectAnswers(t, archiveOf(t, nil, triplesOf(t, ann), triplesOf(t, ann+bob), triplesOf(t, bob)), map[string]string{
		"SELECT ?w ?v { GRAPH ?v { << :a :p :b >> :by ?w } }":                                      "ann version:0, ann version:1, bob version:1, bob version:2",
		"SELECT ?w ?v { GRAPH ?v { ?s :p ?o {| :by ?w |} } }":                                      "ann version:0, ann version:1, bob version:1",
		"SELECT ?v { GRAPH ?v { << ?s ?p ?o >> :by ?w FILTER NOT EXISTS { ?s ?p ?o } } }":          "version:2",
		"SELECT ?x (LANGDIR(?o) AS ?d) { :n :of <<( ?x :q <<( :a ?p ?o )>> )>> }":                  "x rtl",
		"SELECT ?r { VALUES ?o { :b :c UNDEF } ?r rdf:reifies <<( :a :p ?o )>> }":                  "s, s",
		"SELECT ?r { ?r ?p <<( ?x ?q ?x )>> }":                                                     "",
		"SELECT ?r { ?r ?p <<( 1 :p :b )>> }":                                                      "",
		"CONSTRUCT { :z :of <<( ?r :q <<( ?w :p ?r )>> )>>, <<( ?u :p 1 )>> } { ?r :by ?w }":       "z of <<( <s> <q> <<( <bob> <p> <s> )>> )>>",
		"CONSTRUCT { <<( :a :p ?w )>> :p 1 . :z :of <<( ?n :p 1 )>> } { ?r :by ?w BIND(1 AS ?n) }": "",
	})
}

func TestABlankNodeOfATemplateIsTheSameWithinItsTripleTerms(t *testing.T) {
	view := archiveOf(t, nil, numbered(1, 3))
	q := must.Get(sparql.Parse("CONSTRUCT { _:a <ex:of> <<( _:a <ex:p> 1 )>> } { ?s ?p ?o }", rdf.ReadOptions{}))(t)
	for _, unoptimized := range []bool{false, true} {
		triples := must.All(t, must.Get(q.Plan(t.Context(), view, sparql.Options{Unoptimized: unoptimized}))(t).Triples(t.Context()))
		must.Equal(t, len(triples), 2)
		for _, triple := range triples {
			inner, _ := triple.Object.Triple()
			must.Equal(t, inner.Subject, triple.Subject)
		}
	}
}

func TestAKnownTripleTermIsLookedUp(t *testing.T) {
	var triples []rdf.Triple
	for _, triple := range numbered(1, 500) {
		triples = append(triples, triple, rdf.Triple{Subject: triple.Subject, Predicate: vocab.Reifies, Object: rdf.TripleTerm(triple)})
	}
	view := archiveOf(t, nil, triples)
	for _, where := range []string{"<ex:7> <ex:next> ?o ~ ?r", "VALUES ?o { <ex:8> } << <ex:7> <ex:next> ?o ~ ?r >>", "BIND(<ex:8> AS ?o) << <ex:7> <ex:next> ?o ~ ?r >>"} {
		text := "SELECT ?r { " + where + " }"
		plan := explain(t, view, text)
		if before, _, _ := strings.Cut(plan, "reifies"); !strings.Contains(before, "Triple term") {
			t.Errorf("all reifiers are read:\n%s", plan)
		}
		must.Equal(t, must.Get(answer(t, view, text, sparql.Options{}))(t), []string{"<ex:7>"})
	}
}

func TestTripleTermsDoNotGrowPastWhatCanBeRead(t *testing.T) {
	view := archiveOf(t, nil)
	nested := func(levels int) string {
		return fmt.Sprint("SELECT (", strings.Repeat("TRIPLE(<ex:s>, <ex:p>, ", levels), `" )>>"`, strings.Repeat(")", levels), " AS ?t) {}")
	}
	must.Get(rdf.ParseTerm(must.Get(answer(t, view, nested(32), sparql.Options{}))(t)[0]))(t)
	_, err := answer(t, view, nested(33), sparql.Options{})
	must.Fail(t, err, archive.ErrLimit, "32 levels")
}
