package plan

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// choice is about the variables that choose among one kind of graph. Graphs has those that
// follow GRAPH or SERVICE. Names has those that the pattern may bind in another way, to the
// name of a graph that such a variable does not range over.
type choice struct{ graphs, names algebra.Vars }

func (c choice) and(other choice) choice {
	return choice{c.graphs.Union(other.graphs), c.names.Union(other.names)}
}

// over returns c for a pattern whose graph a variable chooses. What the pattern itself binds
// comes too late for that.
func (c choice) over(v algebra.Var) choice { return choice{c.graphs.With(v), c.names.Without(v)} }

// traits is what the planner knows of a pattern beside its scope.
type traits struct {
	versions, stored choice // among the numbered versions, and the graphs of a dataset archive
	volatile         bool   // it has RAND or its like
	proves           bool   // each of its solutions matches a triple of the active graph
}

func (t traits) graphs() algebra.Vars { return t.versions.graphs.Union(t.stored.graphs) }

// unnamed returns the graph variables that wait for another pattern to bind them.
func (t traits) unnamed() algebra.Vars {
	return t.versions.graphs.Minus(t.versions.names).Union(t.stored.graphs.Minus(t.stored.names))
}

// allows reports whether a variable that must be one of some IRIs may be bound to them first.
func (t traits) allows(v algebra.Var, iris [][]rdf.Term) bool {
	special := func(row []rdf.Term) bool { return algebra.NamesVersion(row[0]) }
	return !t.volatile && !t.versions.graphs.Has(v) && (!t.stored.graphs.Has(v) || !slices.ContainsFunc(iris, special))
}

func (t traits) and(other traits) traits {
	return traits{t.versions.and(other.versions), t.stored.and(other.stored), t.volatile || other.volatile, t.proves || other.proves}
}

// unbound returns the traits of a pattern whose solutions are only tested for.
func (t traits) unbound() traits {
	return traits{versions: choice{graphs: t.versions.graphs}, stored: choice{graphs: t.stored.graphs}, volatile: t.volatile}
}

// naming returns the traits of what may bind some variables to anything.
func (p *planner) naming(vars algebra.Vars) (t traits) {
	if t.versions.names = vars; p.data.Quads() {
		t.stored.names = vars
	}
	return t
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
			t = t.and(p.traits(e.Pattern).unbound())
		}
	}
	return t
}

func (p *planner) traits(op algebra.Op) traits {
	switch op := op.(type) {
	case algebra.Triple:
		t := p.naming(p.scopes.Of(op).Possible)
		t.proves = true
		return t
	case algebra.TripleTerm, *algebra.Walk, *algebra.Values:
		return p.naming(p.scopes.Of(op).Possible)
	case algebra.Join:
		return p.traitsOfAll(op...)
	case algebra.Union:
		t, all := traits{}, true
		for _, part := range op {
			other := p.traits(part)
			t, all = t.and(other), all && other.proves
		}
		t.proves = all
		return t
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
		return p.traits(op.Of).and(p.tested(op.Expr)).and(p.naming(algebra.Vars{}.With(op.Var)))
	case *algebra.LeftJoin:
		t = p.traits(op.Right)
		t.proves = false
		return p.traits(op.Left).and(t).and(p.tested(op.Conditions...))
	case *algebra.Minus:
		return p.traits(op.Left).and(p.traits(op.Right).unbound())
	case *algebra.Graph:
		return p.traitsOfGraph(op)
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
		return p.naming(p.scopes.Of(op).Possible).and(traits{volatile: t.volatile})
	}
	return t
}

func (p *planner) traitsOfGraph(op *algebra.Graph) traits {
	t, v := p.traits(op.Of), op.Name.Var
	switch t.proves = false; {
	case op.Name.Term == dataset.Log:
		t.versions.names = t.versions.names.Minus(versionsInLog(op.Of))
	case !op.Name.IsVar():
	case op.Service:
		t.versions, t.stored = t.versions.over(v), t.stored.and(p.naming(algebra.Vars{}.With(v)).stored)
	case p.data.Set().Listed() && p.services.Has(v): // the list may have a tag or a diff
		return t.and(p.naming(algebra.Vars{}.With(v)))
	case p.data.Quads():
		t.stored, t.versions.names = t.stored.over(v), t.versions.names.Without(v)
	default:
		t.versions = t.versions.over(v)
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
