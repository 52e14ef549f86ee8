package sparql_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql"
)

// queries writes random queries over a few variables and terms, so that scopes
// overlap in every way.
type queries struct{ *rand.Rand }

func (q queries) one(choices ...string) string { return choices[q.IntN(len(choices))] }
func (q queries) variable() string             { return q.one("?a", "?a", "?b", "?b", "?c", "?d") }
func (q queries) resource() string             { return fmt.Sprintf("<ex:%d>", q.IntN(6)) }
func (q queries) predicate() string            { return q.one("<ex:p>", "<ex:q>") }

func (q queries) node() string { return q.one(q.variable(), q.variable(), q.variable(), q.resource()) }

func (q queries) triple() string {
	p := q.one(q.predicate(), q.predicate(), q.predicate(), q.predicate(), q.predicate(), "?d",
		q.one("<ex:p>*", "<ex:p>+", "<ex:q>?", "<ex:p>/<ex:q>", "^<ex:p>|<ex:q>", "!<ex:p>", "(<ex:p>/^<ex:q>)+"))
	return q.node() + " " + p + " " + q.node() + " ."
}

func (q queries) condition(depth int) string {
	switch q.IntN(7) {
	case 0:
		return q.one("", "!") + "BOUND(" + q.one(q.variable(), "?v") + ")"
	case 1:
		return q.variable() + " > 1"
	case 2:
		return "(" + q.condition(depth-1) + q.one(" && ", " || ") + q.condition(depth-1) + ")"
	case 3, 4:
		return q.one("", "NOT ") + "EXISTS " + q.group(depth-1)
	}
	return q.variable() + q.one(" = ", " != ") + q.node()
}

func (q queries) group(depth int) string {
	var parts []string
	for range 1 + q.IntN(2+max(depth, 0)/2) {
		parts = append(parts, q.element(depth))
	}
	return "{ " + strings.Join(parts, " ") + " }"
}

func (q queries) element(depth int) string {
	if depth <= 0 {
		return q.triple()
	}
	switch q.IntN(14) {
	case 0, 1:
		return "OPTIONAL " + q.group(depth-1)
	case 2:
		return q.group(depth-1) + " UNION " + q.group(depth-1)
	case 3:
		return "MINUS " + q.group(depth-1)
	case 4, 5:
		return "FILTER(" + q.condition(depth) + ")"
	case 6:
		return "BIND(" + q.one(q.node(), q.variable()+" + 1", "EXISTS "+q.group(0)) + " AS " + q.one("?c", "?d") + ")"
	case 7:
		return "VALUES (?a ?c) { (" + q.resource() + " UNDEF) (" + q.resource() + " <ex:nowhere>) }"
	case 8, 9:
		return "GRAPH " + q.one("?v", "?v", "?v", "?w", "<version:1>", "<added:0..3>", "<deleted:1..2>") + " " + q.group(depth-1)
	case 10:
		return "{ " + q.selection(depth-1) + " }"
	case 11:
		return q.group(depth - 1)
	}
	return q.triple()
}

func (q queries) selection(depth int) string {
	where := q.group(depth)
	if q.IntN(3) == 0 {
		where = "{ GRAPH ?v " + where + " }"
	}
	switch q.IntN(8) {
	case 0:
		return "SELECT DISTINCT ?a ?v " + where + " ORDER BY DESC(?a) ?v LIMIT 3 OFFSET 1"
	case 1:
		return "SELECT ?v (COUNT(*) AS ?c) " + where + " GROUP BY ?v"
	case 2:
		return "SELECT ?a (COUNT(DISTINCT ?b) AS ?c) (MAX(?b) AS ?d) " + where + " GROUP BY ?a"
	case 3:
		return "SELECT (COUNT(?a) AS ?d) " + where
	}
	return "SELECT * " + where
}

func randomHistory(rng *rand.Rand) (versions [][]rdf.Triple) {
	var all []rdf.Triple
	for range 24 {
		object := rdf.IRI(fmt.Sprint("ex:", rng.IntN(6)))
		if rng.IntN(5) == 0 {
			object = rdf.TypedLiteral(fmt.Sprint(rng.IntN(4)), "http://www.w3.org/2001/XMLSchema#integer")
		}
		all = append(all, rdf.Triple{Subject: rdf.IRI(fmt.Sprint("ex:", rng.IntN(6))), Predicate: []rdf.Term{"ex:p", "ex:q"}[rng.IntN(2)], Object: object})
	}
	for range 5 {
		versions = append(versions, slices.DeleteFunc(slices.Clone(all), func(rdf.Triple) bool { return rng.IntN(2) == 0 }))
	}
	return versions
}

func TestRandomQueries(t *testing.T) {
	q := queries{rand.New(rand.NewPCG(1, 1))}
	history, rounds := randomHistory(q.Rand), 3000
	if testing.Short() {
		rounds = 200
	}
	var views []*archive.View
	for _, strategy := range []archive.Strategy{archive.Adaptive(), archive.Never(), archive.Periodic(1), archive.Periodic(2), archive.ChangeRatio(1), archive.Time(1)} {
		views = append(views, archiveOf(t, strategy, history...))
	}
	views = append(views, otherLayouts(t, views[3])...)
	answered := 0
	for i := range rounds {
		text := q.selection(1 + i%3)
		if _, err := sparql.Parse(text, rdf.ReadOptions{}); err != nil {
			must.Fail(t, err, nil, "in use already")
			continue
		}
		want := must.Get(answer(t, views[0], text, sparql.Options{Unoptimized: true}))(t)
		if slices.Sort(want); len(want) > 0 {
			answered++
		}
		for _, view := range views {
			if got := must.Get(answer(t, view, text, sparql.Options{}))(t); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
				t.Fatalf("%s\ngot %d: %.400s\nwant %d: %.400s", text, len(got), fmt.Sprint(got), len(want), fmt.Sprint(want))
			}
		}
	}
	if answered < rounds/3 {
		t.Errorf("only %d of %d queries had results", answered, rounds)
	}
}
