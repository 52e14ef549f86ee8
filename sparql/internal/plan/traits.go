package plan

import (
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// traits is what the planner knows of a pattern beside its scope.
type traits struct {
	// graphs has the variables that follow GRAPH. Names has those that the pattern may
	// bind in another way, to what need not be the name of a numbered version.
	graphs, names algebra.Vars
	volatile      bool // it has RAND or its like
}

// unnamed returns the graph variables that wait for another pattern to bind them.
func (t traits) unnamed() algebra.Vars { return t.graphs.Minus(t.names) }

func (t traits) and(other traits) traits {
	return traits{t.graphs.Union(other.graphs), t.names.Union(other.names), t.volatile || other.volatile}
}

func (p *planner) traitsOfAll(ops ...algebra.Op) (t traits) {
	for _, op := range ops {
		t = t.and(p.traits(op))
	}
	return t
}

// tested returns the traits of expressions, whose patterns bind nothing.
func (p *planner) tested(exprs ...*algebra.Expr) (t traits) {
	for _, e := range exprs {
		if e == nil {
			continue
		}
		t = t.and(p.tested(e.Args...))
		if t.volatile = t.volatile || value.Volatile(e.Function); e.Pattern != nil {
			inner := p.traits(e.Pattern)
			t = t.and(traits{graphs: inner.graphs, volatile: inner.volatile})
		}
	}
	return t
}

func (p *planner) traits(op algebra.Op) traits {
	switch op := op.(type) {
	case algebra.Triple, algebra.TripleTerm, *algebra.Walk, *algebra.Values:
		return traits{names: p.scopes.Of(op).Possible}
	case algebra.Join:
		return p.traitsOfAll(op...)
	case algebra.Union:
		return p.traitsOfAll(op...)
	}
	t, ok := p.known[op]
	if !ok {
		t = p.compound(op)
		p.known[op] = t
	}
	return t
}

func (p *planner) compound(op algebra.Op) (t traits) {
	switch op := op.(type) {
	case *algebra.Filter:
		return p.traits(op.Of).and(p.tested(op.Conditions...))
	case *algebra.Extend:
		return p.traits(op.Of).and(p.tested(op.Expr)).and(traits{names: algebra.Vars{}.With(op.Var)})
	case *algebra.LeftJoin:
		return p.traitsOfAll(op.Left, op.Right).and(p.tested(op.Conditions...))
	case *algebra.Minus:
		right := p.traits(op.Right)
		return p.traits(op.Left).and(traits{graphs: right.graphs, volatile: right.volatile})
	case *algebra.Graph:
		if t = p.traits(op.Of); op.Name.IsVar() {
			// What the pattern itself binds comes too late to choose its graph.
			t.graphs, t.names = t.graphs.With(op.Name.Var), t.names.Without(op.Name.Var)
		} else if op.Name.Term == dataset.Log {
			t.names = t.names.Minus(versionsInLog(op.Of))
		}
	case *algebra.Solutions:
		t = p.traits(op.Where).and(p.tested(op.Having...))
		for _, b := range append(op.Bindings[:len(op.Bindings):len(op.Bindings)], op.GroupBy...) {
			t = t.and(p.tested(b.Expr))
		}
		for _, a := range op.Aggregates {
			t = t.and(p.tested(a.Expr))
		}
		for _, key := range op.OrderBy {
			t = t.and(p.tested(key.Expr))
		}
		t.graphs, t.names = nil, p.scopes.Of(op).Possible
	}
	return t
}

// versionsInLog returns variables that a pattern of the log binds only to numbered versions.
func versionsInLog(op algebra.Op) (vars algebra.Vars) {
	switch op := op.(type) {
	case algebra.Triple:
		if op[0].IsVar() {
			vars = vars.With(op[0].Var)
		}
		if op[2].IsVar() && op[1].Term == dataset.WasRevisionOf {
			vars = vars.With(op[2].Var)
		}
	case algebra.Join:
		for _, part := range op {
			vars = vars.Union(versionsInLog(part))
		}
	case *algebra.Filter, *algebra.Extend, *algebra.LeftJoin, *algebra.Minus:
		return versionsInLog(leftOf(op))
	}
	return vars
}
