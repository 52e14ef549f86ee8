package plain

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/sparql/internal/formula"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

type group struct {
	key    []id
	totals []total
}

// total is the state of one aggregate in one group.
type total struct {
	count  int64
	failed bool
	seen   map[string]bool
	sum    *value.Sum
	best   *value.Key
	term   rdf.Term
	text   *strings.Builder
}

type grouping struct {
	*Run
	plan   *plan.Select
	budget *budget
	keys   []func() id
	inputs []func() id // for COUNT and DISTINCT
	terms  []formula.Formula
	groups []*group
	byKey  map[string]*group
	key    []id
	bytes  []byte
}

// grouping returns what runs Where, and then passes next a solution for each group.
func (r *Run) grouping(p *plan.Select, b *budget, next proc) proc {
	g, j := &grouping{Run: r, plan: p, budget: b}, &joiner{Run: r, next: next}
	for _, key := range p.GroupBy {
		g.keys, j.vars = append(g.keys, r.identifier(key.Expr)), append(j.vars, key.Var)
	}
	for _, a := range p.Aggregates {
		var input func() id
		var term formula.Formula
		if a.Expr != nil && (a.Distinct || a.Function == "COUNT") {
			input = r.identifier(a.Expr)
		} else if a.Expr != nil {
			term = r.expression(a.Expr)
		}
		g.inputs, g.terms, j.vars = append(g.inputs, input), append(g.terms, term), append(j.vars, a.Var)
	}
	fill := r.compile(p.Where, g.add)
	return func() bool {
		defer func() { g.groups, g.byKey = nil, nil }()
		if g.byKey = map[string]*group{}; p.GroupBy == nil {
			g.find(nil)
		}
		return fill() && !slices.ContainsFunc(g.groups, func(each *group) bool {
			values := each.key
			for i := range each.totals {
				values = append(values, r.id(each.totals[i].result(p.Aggregates[i].Function)))
			}
			return !j.solution(values)
		})
	}
}

func (g *grouping) find(key []id) *group {
	const bytesPerTotal = 256
	g.bytes = appendKey(g.bytes[:0], key...)
	found := g.byKey[string(g.bytes)]
	if found == nil {
		found = &group{slices.Clone(key), make([]total, len(g.plan.Aggregates))}
		g.byKey[string(g.bytes)], g.groups = found, append(g.groups, found)
		g.budget.charge(meter.Entry + 16*len(key) + bytesPerTotal*len(found.totals))
	}
	return found
}

func (g *grouping) add() bool {
	g.key = g.key[:0]
	for _, key := range g.keys {
		g.key = append(g.key, key())
	}
	totals := g.find(g.key).totals
	for i := range totals {
		t, a := &totals[i], &g.plan.Aggregates[i]
		var n id
		if g.inputs[i] != nil {
			n = g.inputs[i]()
		}
		switch {
		case a.Distinct && !g.isNew(t, a, n):
		case a.Function == "COUNT":
			if a.Expr == nil || n != 0 {
				t.count++
			}
		case g.terms[i] != nil:
			g.accumulate(t, a, g.terms[i]())
		default:
			g.accumulate(t, a, g.term(n))
		}
	}
	return g.Tick()
}

func (g *grouping) isNew(t *total, a *plan.Aggregate, n id) bool {
	if g.bytes = appendKey(g.bytes[:0], n); a.Expr == nil {
		for _, v := range g.plan.Scope {
			if !algebra.IsHidden(g.query.Names[v]) {
				g.bytes = appendKey(g.bytes, g.row[v])
			}
		}
	}
	if t.seen == nil {
		t.seen = map[string]bool{}
	} else if t.seen[string(g.bytes)] {
		return false
	}
	t.seen[string(g.bytes)] = true
	return g.budget.charge(len(g.bytes))
}

func (g *grouping) accumulate(t *total, a *plan.Aggregate, term rdf.Term) {
	switch t.count++; a.Function {
	case "SUM", "AVG":
		if t.sum == nil {
			t.sum = new(value.Sum)
		}
		t.sum.Add(term)
	case "GROUP_CONCAT":
		if t.text == nil {
			t.text = new(strings.Builder)
		} else {
			t.text.WriteString(a.Separator)
		}
		t.failed = t.failed || value.Str(term) == ""
		if g.budget.charge(2*(len(term)+len(a.Separator)) - meter.Entry) {
			t.text.WriteString(term.Value())
		}
	default:
		if term == "" || a.Function == "SAMPLE" && t.best != nil {
			return
		}
		key := value.NewKey(term)
		g.Check(value.CheckRange(term))
		if t.best != nil {
			// Equal values are told apart by their terms, so that order does not matter.
			if order := cmp.Or(value.Order(&key, t.best), cmp.Compare(term, t.term)); order == 0 || order < 0 != (a.Function == "MIN") {
				return
			}
		}
		g.budget.charge(len(term) - len(t.term) - meter.Entry)
		t.term = term.Clone()
		key = value.NewKey(t.term)
		t.best = &key
	}
}

func (t *total) result(function string) rdf.Term {
	switch {
	case function == "COUNT" || t.count == 0 && (function == "SUM" || function == "AVG"):
		return value.Integer(t.count)
	case function == "SUM":
		return t.sum.Term()
	case function == "AVG":
		return value.Arithmetic('/', t.sum.Term(), value.Integer(t.count))
	case function != "GROUP_CONCAT" || t.failed:
		return t.term
	case t.text == nil:
		return `""`
	}
	return rdf.Literal(t.text.String())
}
