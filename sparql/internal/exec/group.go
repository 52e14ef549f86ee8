package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// grouping is GROUP BY. Its rows are the keys, a weight, and the inputs of the aggregates.
type grouping struct {
	*numbering
	aggregates []*aggregate
	columns    int
	results    consumer
}

// grouping returns what runs Where, and then pushes a solution for each group.
func (r *Run) grouping(p *plan.Select, next stage) func() bool {
	g, fill := r.newGrouping(p, scope{}, next)
	general := func() bool {
		defer g.end()
		return fill() && g.rounds(g.columns, g.add, g.emit)
	}
	if p.Shortcut == nil {
		return general
	}
	release := func() {}
	quick, fillQuickly := r.newGrouping(p.Shortcut, scope{release: &release}, next)
	return func() bool {
		whole := fillQuickly()
		if release(); !whole {
			quick.end()
			return general()
		}
		defer quick.end()
		return quick.rounds(quick.columns, quick.add, quick.emit)
	}
}

// newGrouping also returns what runs Where into the groups.
func (r *Run) newGrouping(p *plan.Select, sc scope, next stage) (_ *grouping, fill func() bool) {
	var exprs []*plan.Expr
	var outputs []column
	for _, key := range p.GroupBy {
		exprs, outputs = append(exprs, key.Expr), append(outputs, key.Var)
	}
	columns, computing := r.computed(exprs...)
	columns = append(columns, r.weight)
	g, repeats, perGroup := new(grouping), ignored, 0
	for i := range p.Aggregates {
		a := &p.Aggregates[i]
		var inputs []column
		if a.Expr != nil {
			var steps plan.Steps
			inputs, steps = r.computed(a.Expr)
			computing = append(computing, steps...)
		} else if a.Distinct {
			inputs = slices.DeleteFunc(slices.Clone(p.Scope), func(v column) bool { return algebra.IsHidden(r.query.Names[v]) })
		}
		each := r.newAggregate(a, len(columns), len(inputs), len(p.GroupBy) == 0 && p.Streamed)
		g.aggregates, columns, outputs = append(g.aggregates, each), append(columns, inputs...), append(outputs, a.Var)
		repeats, perGroup = min(repeats, each.repeats()), perGroup+each.perGroup()
	}
	if p.Counting {
		repeats = counted
	}
	g.numbering, g.columns, g.results = r.newNumbering(len(p.GroupBy), perGroup), len(columns), r.pushing(outputs, next)
	r.buffers += len(outputs)
	end := consuming(columns, func(columns [][]cell, n int) bool {
		if columns[g.width][0] == 0 {
			columns[g.width] = ones
		}
		return g.add(columns, n)
	})
	end.repeats, end.unordered = repeats, repeats != listed
	start := r.starting(r.compile(slices.Concat(p.Where, computing), sc, end))
	return g, func() bool {
		if g.width == 0 {
			g.grow(1)
		}
		return start()
	}
}

func (g *grouping) end() {
	g.resetAggregates()
	g.reset()
}

func (g *grouping) grow(groups int) {
	for _, a := range g.aggregates {
		a.grow(groups)
	}
}

func (g *grouping) resetAggregates() {
	for _, a := range g.aggregates {
		a.reset()
	}
}

func (g *grouping) add(columns [][]cell, n int) bool {
	groups := zeros[:n]
	if g.width > 0 {
		columns, groups = g.number(columns, n)
		g.grow(g.keys.Len())
	}
	for i := 0; i < len(g.aggregates) && len(groups) > 0 && g.OK(); i++ {
		g.aggregates[i].add(groups, columns[g.width], columns)
	}
	return g.OK()
}

// emit pushes the groups of this round.
func (g *grouping) emit() bool {
	defer g.resetAggregates()
	for _, a := range g.aggregates {
		a.finish()
	}
	groups := g.keys.Len()
	if g.width == 0 {
		groups = 1
	}
	return g.build(g.width+len(g.aggregates), g.results, func(b *builder) bool {
		for group := range groups {
			if g.width > 0 {
				g.keyOf(group, b)
			}
			for i, a := range g.aggregates {
				b.columns[g.width+i][b.n] = a.result(group)
			}
			if !b.add() {
				return false
			}
		}
		return true
	})
}
