package sparql_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql"
)

// queries writes random queries over a few variables and terms, so that scopes
// overlap in every way.
type queries struct {
	*rand.Rand
	datasets bool
}

func (q queries) one(choices ...string) string { return choices[q.IntN(len(choices))] }
func (q queries) variable() string             { return q.one("?a", "?a", "?b", "?b", "?c", "?d") }
func (q queries) resource() string             { return fmt.Sprintf("<ex:%d>", q.IntN(6)) }
func (q queries) predicate() string            { return q.one("<ex:p>", "<ex:q>") }

func (q queries) node() string { return q.one(q.variable(), q.variable(), q.variable(), q.resource()) }

// reification is a pattern about a triple.
func (q queries) reification() string {
	inner := func() string { return q.node() + " " + q.one(q.predicate(), q.predicate(), "?d") + " " }
	switch q.IntN(6) {
	case 0:
		return q.node() + " <ex:q> <<( " + inner() + q.one(q.node(), "[]", "<<( "+inner()+q.variable()+" )>>") + " )>> ."
	case 1:
		return inner() + q.node() + q.one(" ~ "+q.variable(), " {| <ex:p> "+q.variable()+" |}") + " ."
	case 2:
		return "<< " + inner() + q.node() + " >> " + q.predicate() + " " + q.node() + " ."
	case 3:
		return "<<( " + inner() + q.node() + " )>> " + q.one("^<ex:q>", "^rdf:reifies/<ex:p>*", "^rdf:reifies|^<ex:q>") + " " + q.variable() + " ."
	}
	return "<< " + inner() + q.node() + " ~ " + q.node() + " >> ."
}

func (q queries) triple() string {
	if q.IntN(7) == 0 {
		return q.reification()
	}
	p := q.one(q.predicate(), q.predicate(), q.predicate(), q.predicate(), q.predicate(), "?d",
		q.one("<ex:p>*", "<ex:p>+", "<ex:q>?", "<ex:p>/<ex:q>", "^<ex:p>|<ex:q>", "!<ex:p>", "(<ex:p>/^<ex:q>)+", "(^(<ex:q>?/<ex:p>))+"))
	return q.node() + " " + p + " " + q.node() + " ."
}

func (q queries) value() string {
	return q.one(q.variable(), q.variable(), "2", "1.0", q.variable()+" * 2 - "+q.one("1", q.variable()), "STR("+q.variable()+")",
		"IRI(STR("+q.variable()+"))", "COALESCE("+q.variable()+", "+q.node()+")", "STRLEN(STR("+q.variable()+")) - 3",
		q.one("SUBJECT(", "OBJECT(")+q.variable()+")", "<<( "+q.node()+" "+q.predicate()+" "+q.node()+" )>>")
}

func (q queries) condition(depth int) string {
	switch q.IntN(9) {
	case 7:
		return q.value() + q.one(" = ", " = ", " != ", " <= ", " > ") + q.value()
	case 8:
		return q.one("isIRI("+q.variable()+")", q.one("!isLiteral(", "isTriple(")+q.variable()+")", q.variable()+" IN ("+q.resource()+", "+q.resource()+")", "!("+q.condition(depth-1)+")")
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
	switch q.IntN(17) {
	case 14:
		return q.one("VALUES ?w { <version:1> <version:latest> <added:0..2> <ex:1> }", "VALUES ?v { <version:0> <version:2> <version:3> UNDEF }")
	case 15:
		return "GRAPH <archive:log> { ?v " + q.one("prov:wasRevisionOf ?w", "archive:added ?w", "archive:number ?c", "archive:number 2") + " }"
	case 16:
		return "BIND(" + q.value() + " AS " + q.one("?b", "?c", "?d") + ")"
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
		return q.graph() + " " + q.group(depth-1)
	case 10:
		return "{ " + q.selection(depth-1) + " }"
	case 11:
		return q.group(depth - 1)
	}
	return q.triple()
}

func (q queries) graph() string {
	if q.datasets && q.IntN(3) > 0 {
		return q.one("GRAPH ?w", "GRAPH ?w", "GRAPH ?w", "GRAPH ?w", "GRAPH ?a", "GRAPH "+q.resource(), "SERVICE ?v")
	} else if q.IntN(4) == 0 || q.datasets && q.IntN(3) > 0 {
		return q.one("SERVICE ", "SERVICE ", "SERVICE SILENT ") + q.one("?v", "?v", "<version:1>", "<added:0..3>", "<deleted:1..2>")
	}
	return "GRAPH " + q.one("?v", "?v", "?v", "?w", "<version:1>", "<added:0..3>", "<deleted:1..2>")
}

func (q queries) selection(depth int) string {
	where := q.group(depth)
	each := "GRAPH ?v "
	if q.datasets {
		if each = "SERVICE ?v "; q.IntN(2) == 0 {
			where = "{ GRAPH " + q.one("?w", "?w", "?w", "?a", q.resource()) + " " + where + " }"
		}
	}
	if q.IntN(3) == 0 {
		where = "{ " + each + where + " }"
	}
	switch q.IntN(16) {
	case 9, 10:
		keys := q.one("?v", "?v ?a", "?a", "?c ?v")
		return "SELECT " + keys + " (COUNT(DISTINCT " + q.one("?b", "?b", "?v") + ") AS ?n) { " + each + "{ ?a " + q.predicate() + " ?b . " + where[1:] + " } GROUP BY " + keys
	case 4:
		return "SELECT ?v ?b (COUNT(*) AS ?c) " + where + " GROUP BY ?v ?b"
	case 5:
		return "SELECT ?d (SUM(?b) AS ?a) (AVG(DISTINCT ?c) AS ?w) (COUNT(?v) AS ?n) " + where + " GROUP BY (" + q.value() + " AS ?d)"
	case 6:
		return "SELECT DISTINCT " + q.one("?a", "?b ?c", "?v", "?d ?w") + " " + where
	case 7:
		return "SELECT " + q.one("", "DISTINCT ") + "?b " + where + " ORDER BY DESC(" + q.value() + ") ?b LIMIT 4"
	case 8:
		return "SELECT (COUNT(DISTINCT *) AS ?a) (MIN(" + q.value() + ") AS ?n) (STRLEN(GROUP_CONCAT(?b)) AS ?c) " + where
	case 0:
		return "SELECT DISTINCT ?a ?v " + where + " ORDER BY DESC(?a) ?v LIMIT 3 OFFSET 1"
	case 1:
		return "SELECT ?v (COUNT(*) AS ?c) " + where + " GROUP BY ?v"
	case 2:
		return "SELECT ?a (COUNT(DISTINCT ?b) AS ?c) (MAX(?b) AS ?d) " + where + " GROUP BY ?a"
	case 3:
		return "SELECT (COUNT(" + q.one("?a", "DISTINCT ?a", "DISTINCT ?c", "DISTINCT ?w") + ") AS ?d) " + where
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
	for range 10 {
		about := rdf.TripleTerm(all[rng.IntN(len(all))])
		all = append(all, rdf.Triple{Subject: rdf.IRI(fmt.Sprint("ex:", rng.IntN(6))), Predicate: []rdf.Term{vocab.Reifies, vocab.Reifies, "ex:q"}[rng.IntN(3)], Object: about})
	}
	for range 5 {
		versions = append(versions, slices.DeleteFunc(slices.Clone(all), func(rdf.Triple) bool { return rng.IntN(2) == 0 }))
	}
	return versions
}

var seed = flag.Uint64("seed", 1, "of the random queries")

func TestRandomQueries(t *testing.T) {
	q := queries{Rand: rand.New(rand.NewPCG(*seed, 1))}
	history := randomHistory(q.Rand)
	var views []*archive.View
	for _, strategy := range []archive.Strategy{archive.Adaptive(), archive.Never(), archive.Periodic(1), archive.Periodic(2), archive.ChangeRatio(1), archive.Time(1)} {
		views = append(views, archiveOf(t, strategy, history...))
	}
	q.compare(t, append(views, otherLayouts(t, views[3])...), 3000)
}

// The graphs share triples, are named by terms that the triples have, and come, empty and go.
func TestRandomQueriesOfDatasets(t *testing.T) {
	q := queries{rand.New(rand.NewPCG(*seed, 2)), true}
	triples := randomHistory(q.Rand)
	var history [][]rdf.Quad
	for _, unnamed := range triples {
		graphs := map[rdf.Term][]rdf.Triple{"": unnamed}
		for i, name := range []rdf.Term{"ex:0", "ex:1", "ex:2", "ex:3", "_:g"} {
			if fate := q.IntN(6); fate == 0 {
				graphs[name] = nil
			} else if fate > 1 {
				graphs[name] = slices.DeleteFunc(slices.Clone(triples[i]), func(rdf.Triple) bool { return q.IntN(4) == 0 })
			}
		}
		history = append(history, quadsOf(graphs))
	}
	views := []*archive.View{datasetOf(t, archive.Never(), history...), datasetOf(t, archive.Periodic(2), history...)}
	q.compare(t, append(views, otherLayouts(t, views[1])...), 2000)
}

// compare wants the answers of the plain evaluator from all views of one history.
func (q queries) compare(t *testing.T, views []*archive.View, rounds int) {
	if testing.Short() {
		rounds = 200
	}
	answered, refused := 0, 0
	for i := range rounds {
		text := q.selection(1 + i%3)
		if _, err := sparql.Parse(text, rdf.ReadOptions{}); err != nil {
			must.Fail(t, err, nil, "in use already")
			continue
		}
		// If GRAPH ?a and GRAPH ?w each bind the other's variable, it is open whether ?w sees a tag or a diff.
		if strings.Contains(text, "GRAPH ?a") && strings.Contains(text, "GRAPH ?w") && strings.Contains(text, "VALUES ?w") {
			continue
		}
		// Now and then a query has far too many solutions.
		few, err := answer(t, views[0], "SELECT * { { "+text+" } } OFFSET 20000 LIMIT 1", sparql.Options{})
		var want []string
		if err == nil && len(few) == 0 {
			want, err = answer(t, views[0], text, sparql.Options{Unoptimized: true})
		}
		// SERVICE ?v is refused where GRAPH ?v has found a stored graph.
		if len(few) > 0 || q.datasets && errors.Is(err, errors.ErrUnsupported) {
			continue
		}
		must.OK(t, err)
		if slices.Sort(want); len(want) > 0 {
			answered++
		}
		for j, view := range views {
			// With little memory, batches are short and most that is held goes to disk.
			opts := sparql.Options{}
			if (i+j)%4 == 0 {
				opts.Memory = 96 << 10
			}
			got, err := answer(t, view, text, opts)
			if opts.Memory > 0 && errors.Is(err, archive.ErrLimit) {
				refused++
				continue
			}
			if must.OK(t, err); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
				t.Fatalf("%s in %d bytes\ngot %d: %.400s\nwant %d: %.400s", text, opts.Memory, len(got), fmt.Sprint(got), len(want), fmt.Sprint(want))
			}
		}
	}
	if refused > rounds/20 {
		t.Errorf("%d runs in little memory were refused", refused)
	}
	if answered < rounds/3 {
		t.Errorf("only %d of %d queries had results", answered, rounds)
	}
}
