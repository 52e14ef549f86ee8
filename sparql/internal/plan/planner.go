package plan

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// New plans a query. Without optimising, patterns are evaluated as they are
// written, each on its own, and GRAPH ?v once for each version.
func New(m *meter.Meter, q *algebra.Query, data dataset.Dataset, optimise bool) (*Select, error) {
	p := &planner{Meter: m, data: data, services: q.Services, optimise: optimise, scopes: algebra.Scopes{}, counts: map[countKey]int64{}, known: map[algebra.Op]traits{}}
	s := p.selection(q.Select, input{graph: data.Default(), set: data.Set(), first: true})
	return s, m.Err()
}

type planner struct {
	*meter.Meter
	data     dataset.Dataset
	services algebra.Vars
	optimise bool
	scopes   algebra.Scopes
	counts   map[countKey]int64
	known    map[algebra.Op]traits
}

// input is what is known of the solutions that reach a step.
type input struct {
	certain, possible algebra.Vars
	nodes             algebra.Vars  // bound to subjects or objects of the graph
	graph             dataset.Graph // to estimate by; nil if it is empty
	set               dataset.Set   // its named graphs
	adrift            bool          // they are in all stored graphs at once, and have not found theirs yet
	versions          bool          // they may carry stretches of versions
	first             bool          // there is just the one empty solution
	substituted       bool          // this is within an EXISTS
	pending           []*condition  // that the solutions must meet in the end
}

func (in input) after(s algebra.Scope) input {
	in.certain, in.possible, in.first, in.adrift = in.certain.Union(s.Certain), in.possible.Union(s.Possible), false, false
	return in
}

// apart returns the input of a pattern whose solutions no pending condition may drop.
func (in input) apart() input {
	in.pending = nil
	return in
}

// plan returns steps that join the input with the solutions of op.
func (p *planner) plan(op algebra.Op, in input) Steps {
	if !p.OK() {
		return nil
	}
	scope, hidden := p.scopes.Of(op), p.sensitive(op).Intersect(in.possible)
	if !in.first && p.standsAlone(op, in) {
		// RAND and its like are evaluated once for each solution of their own group.
		unconnected := !hidden.Empty() && scope.Possible.Intersect(in.possible.Minus(hidden)).Empty()
		if p.traits(op).volatile || p.optimise && unconnected && !in.adrift {
			return Steps{in.perVersion(p.subquery(op, in))}
		}
	}
	if hidden.Empty() {
		return p.direct(op, in)
	}
	in.certain, in.possible, in.nodes = in.certain.Minus(hidden), in.possible.Minus(hidden), in.nodes.Minus(hidden)
	in.pending = those(in.pending, func(c *condition) bool { return c.reads.Intersect(hidden).Empty() })
	return Steps{&Hide{p.direct(op, in), slices.Collect(hidden.All())}}
}

// standsAlone reports whether op can be evaluated without looking at the input.
func (p *planner) standsAlone(op algebra.Op, in input) bool {
	return !in.substituted && p.traits(op).unnamed().Intersect(in.possible).Empty()
}

func (p *planner) subquery(op algebra.Op, in input) *Select {
	if s, ok := op.(*algebra.Solutions); ok {
		return p.selection(s, in)
	}
	return p.selection(&algebra.Solutions{Where: op, Project: slices.Collect(p.scopes.Of(op).Possible.All()), Limit: -1}, in)
}

// sensitive returns the variables that would change the meaning of op if they
// were bound beforehand: those it tests where it may not have bound them itself.
func (p *planner) sensitive(op algebra.Op) (vars algebra.Vars) {
	switch op := op.(type) {
	case algebra.Triple, algebra.TripleTerm:
		return nil
	case *algebra.Filter:
		vars = p.scopes.Reads(op.Conditions...).Minus(p.scopes.Of(op.Of).Certain)
	case *algebra.Extend:
		vars = p.scopes.Reads(op.Expr).Minus(p.scopes.Of(op.Of).Certain).With(op.Var)
	case *algebra.LeftJoin:
		vars = p.scopes.Reads(op.Conditions...).Union(p.scopes.Of(op.Right).Possible).Minus(p.scopes.Of(op.Left).Certain)
	case *algebra.Minus:
		vars = p.scopes.Of(op.Right).Possible.Minus(p.scopes.Of(op.Left).Certain)
	}
	if !p.optimise {
		return vars.Union(p.scopes.Of(op).Mentioned.Minus(p.traits(op).graphs()))
	}
	return vars
}

func (p *planner) direct(op algebra.Op, in input) Steps {
	switch op := op.(type) {
	case algebra.Triple:
		return Steps{&Scan{Pattern: op, Estimate: p.count(op, in.graph)}}
	case algebra.TripleTerm:
		return Steps{TripleTerm(op)}
	case *algebra.Walk:
		return Steps{Walk{op, in.nodes}}
	case *algebra.Values:
		return Steps{Values{op}}
	case algebra.Join:
		return p.join(op, in)
	case algebra.Union:
		var branches Union
		for _, part := range op {
			branches = append(branches, p.plan(part, in.apart()))
		}
		return Steps{branches}
	case *algebra.Filter:
		return p.filter(op.Of, op.Conditions, in)
	case *algebra.Extend:
		left, next := p.plan(op.Of, in), in.after(p.scopes.Of(op.Of))
		return append(left, next.guard(Bind{op.Var, p.expr(op.Expr, next)}, op.Expr))
	case *algebra.LeftJoin:
		left, next := p.plan(op.Left, in), in.after(p.scopes.Of(op.Left)).apart()
		return append(left, Optional{p.filter(op.Right, op.Conditions, next), p.scopes.Of(op.Right).Possible})
	case *algebra.Minus:
		return p.minus(op, in)
	case *algebra.Graph:
		return Steps{p.graph(op, in)}
	case *algebra.Solutions:
		return Steps{in.perVersion(p.selection(op, in))}
	}
	return nil
}

// perVersion wraps a step that cannot carry a stretch of versions.
func (in input) perVersion(s Step) Step {
	if in.versions {
		return &EachVersion{Steps{s}}
	}
	return s
}

// guard is perVersion for a step whose expression may differ between versions.
func (in input) guard(s Step, e *algebra.Expr) Step {
	if uses(e, impure) {
		return in.perVersion(s)
	}
	return s
}

func isExists(function string) bool { return function == algebra.Exists }
func impure(function string) bool   { return isExists(function) || value.Volatile(function) }

func uses(e *algebra.Expr, wanted func(function string) bool) bool {
	return wanted(e.Function) || slices.ContainsFunc(e.Args, func(arg *algebra.Expr) bool { return uses(arg, wanted) })
}

func (p *planner) expr(e *algebra.Expr, in input) *Expr {
	if e == nil {
		return nil
	}
	planned := &Expr{Node: e.Node, Function: e.Function, Pure: !impure(e.Function)}
	if in.versions, in.first, in.substituted = false, false, true; e.Pattern != nil {
		planned.Steps = p.plan(e.Pattern, in.apart())
	}
	if len(e.Args) == 0 {
		planned.Reads = p.scopes.Reads(e)
	}
	for _, arg := range e.Args {
		arg := p.expr(arg, in)
		planned.Args, planned.Reads, planned.Pure = append(planned.Args, arg), planned.Reads.Union(arg.Reads), planned.Pure && arg.Pure
	}
	return planned
}

func (p *planner) minus(op *algebra.Minus, in input) Steps {
	left, right := p.scopes.Of(op.Left), p.scopes.Of(op.Right)
	steps, next := p.plan(op.Left, in), in.after(left).apart()
	switch {
	case p.optimise && !left.Certain.Intersect(right.Certain).Empty():
		return append(steps, Exists{Steps: p.plan(op.Right, next), Negated: true})
	case p.optimise && !in.substituted && left.Possible.Intersect(right.Possible).Empty():
		return steps
	}
	alone := input{possible: next.possible, graph: in.graph, set: in.set, substituted: in.substituted}
	hidden := right.Mentioned.Minus(p.traits(op.Right).unnamed().Intersect(right.Certain))
	list := func(vars algebra.Vars) []algebra.Var { return slices.Collect(vars.All()) }
	if !in.substituted {
		alone.possible = alone.possible.Minus(hidden)
	}
	return append(steps, next.perVersion(&Minus{p.plan(op.Right, alone), list(right.Mentioned), list(right.Possible), list(hidden)}))
}
