package exec_test

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/sparql"
)

// These tests ask through package sparql, so they hold for any way of evaluating.

// history makes an archive of dumps in Turtle.
func history(t *testing.T, dumps ...string) *archive.View {
	a := must.Get(archive.Open(t.TempDir(), archive.Options{Create: true}))(t)
	t.Cleanup(func() { must.OK(t, a.Close()) })
	for _, dump := range dumps {
		triples := turtle.Read(strings.NewReader("PREFIX : <ex:> "+dump), rdf.ReadOptions{})
		must.Get(a.Commit(t.Context(), archive.Dump(triples), archive.CommitOptions{}))(t)
	}
	view := must.Get(a.View())(t)
	t.Cleanup(func() { must.OK(t, view.Close()) })
	return view
}

func prepare(t *testing.T, view *archive.View, text string, opts sparql.Options) *sparql.Plan {
	q := must.Get(sparql.Parse("PREFIX : <ex:> SELECT "+text, rdf.ReadOptions{}))(t)
	return must.Get(q.Plan(t.Context(), view, opts))(t)
}

// solutions writes each row as its values run together, with - for an unbound one.
func solutions(ctx context.Context, p *sparql.Plan) (rows []string, _ error) {
	for row, err := range p.Rows(ctx) {
		if err != nil {
			return rows, err
		}
		var b strings.Builder
		for _, term := range row {
			b.WriteString(cmp.Or(term.Value()[strings.IndexByte(term.Value(), ':')+1:], "-"))
		}
		rows = append(rows, b.String())
	}
	return rows, nil
}

func TestSolutions(t *testing.T) {
	view := history(t, ":a :p :b. :a :n 1.", ":b :p :c. :a :n 1.", ":a :p :b. :b :p :c. :c :p :b, :c. :a :n 1, 2. :b :n 2.")
	for text, want := range map[string]string{
		"?x { ?x :p ?x }":                                                           "c",
		"?x ?n { ?x :p :c OPTIONAL { ?x :n ?n } }":                                  "b2 c-",
		"?x { ?x :n 1 { FILTER(BOUND(?x)) } }":                                      "",
		"?x { ?x :p :b MINUS { ?x :n ?n } }":                                        "c",
		"?x { ?x :p :b MINUS { ?y :n ?n } }":                                        "a c",
		"?x { ?x :n ?n FILTER EXISTS { ?x :n ?m FILTER(?m > ?n) } }":                "a",
		"?x { BIND(1 + 1 AS ?n) ?x :n ?n }":                                         "a b",
		"?n { VALUES ?n { 7 8 } { BIND(3 + 4 AS ?n) } }":                            "7",
		"?x ?n { ?x :n ?n VALUES (?x ?n) { (:b UNDEF) (UNDEF 1) } }":                "a1 b2",
		"?x { :a :p+ ?x }":                                                          "b c",
		"?x { ?x (:p/:n)? 1 }":                                                      "1",
		"?x { :nowhere :p* ?x }":                                                    "nowhere",
		"(?u || true AS ?a) (?u && true AS ?b) (COALESCE(1/0, 5) AS ?c) {}":         "true-5",
		"?x (SUM(?n) AS ?s) (MIN(?n) AS ?m) { ?x :n ?n } GROUP BY ?x":               "a31 b22",
		"(COUNT(DISTINCT ?n) AS ?c) (COUNT(?u) AS ?d) (SUM(?x) AS ?s) { ?x :n ?n }": "20-",
		"(COUNT(*) AS ?c) (MAX(?x) AS ?m) { ?x :none ?n }":                          "0-",
		"?x { ?x :n ?m { SELECT (MIN(?n) AS ?m) { ?x :n ?n } } }":                   "a",
		"?v { GRAPH ?v { :a :p ?x . ?x :p :c } }":                                   "2",
		"?v ?x { GRAPH ?v { :a :n 1 OPTIONAL { :a :p ?x } } }":                      "0b 1- 2b",
		"?v { GRAPH ?v { :a :n 1 FILTER NOT EXISTS { :b :p :c } } }":                "0",
		"?v (COUNT(*) AS ?c) { GRAPH ?v { ?x :p ?y } } GROUP BY ?v":                 "01 11 24",
		"?v { GRAPH ?v { :a :p+ :c } }":                                             "2",
	} {
		for _, unoptimized := range []bool{false, true} {
			got := must.Get(solutions(t.Context(), prepare(t, view, text, sparql.Options{Unoptimized: unoptimized})))(t)
			if slices.Sort(got); strings.Join(got, " ") != want {
				t.Errorf("%s (unoptimized: %v) gives %q, want %s", text, unoptimized, got, want)
			}
		}
	}
}

func TestManySolutions(t *testing.T) {
	const n = 1000
	var dump strings.Builder
	var descending []string
	for i := range n {
		fmt.Fprintf(&dump, ":%d :n %d; :p :%d. ", i, i*7%n, (i+1)%n)
		descending = append(descending, fmt.Sprint(n-1-i))
	}
	view := history(t, dump.String())
	const join = "?n { ?x :p ?y . ?y :p ?z . ?z :n ?n } "

	t.Run("a page is a part of the whole", func(t *testing.T) {
		for _, page := range [][2]int{{0, 0}, {0, 1}, {5, 20}, {990, 50}, {0, n}} {
			p := prepare(t, view, fmt.Sprint(join, "ORDER BY DESC(?n) OFFSET ", page[0], " LIMIT ", page[1]), sparql.Options{})
			for range 2 { // a plan can be run again
				must.Equal(t, must.Get(solutions(t.Context(), p))(t), descending[page[0]:min(page[0]+page[1], n)])
			}
		}
	})
	t.Run("only what is held counts as memory", func(t *testing.T) {
		small := sparql.Options{Memory: 32 << 10, TempLimit: 1 << 20}
		must.Equal(t, len(must.Get(solutions(t.Context(), prepare(t, view, join, small)))(t)), n)
		_, err := solutions(t.Context(), prepare(t, view, "?a ?b { ?x :n ?a . ?y :n ?b } ORDER BY ?a", small))
		must.Fail(t, err, archive.ErrLimit)
	})
	t.Run("a run ends with its context", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		var last error
		values := " { " + strings.Join(descending[:100], " ") + " } "
		for _, last = range prepare(t, view, "* { VALUES ?a"+values+"VALUES ?b"+values+"}", sparql.Options{}).Rows(ctx) {
			cancel()
		}
		must.Fail(t, last, context.Canceled)
	})
}
