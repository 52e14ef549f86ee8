package plan

import (
	"context"
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// New plans a query. Without optimising, patterns are evaluated as they are
// written, each on its own, and GRAPH ?v once for each version.
func New(ctx context.Context, q *algebra.Query, data dataset.Dataset, optimise bool) (*Select, error) {
	p := &planner{ctx: ctx, data: data, optimise: optimise, scopes: algebra.Scopes{}, counts: map[countKey]int64{}}
	s := p.selection(q.Select, input{graph: data.Default(), first: true})
	return s, p.err
}

type planner struct {
	ctx      context.Context
	data     dataset.Dataset
	optimise bool
	scopes   algebra.Scopes
	counts   map[countKey]int64
	err      error
}

// input is what is known of the solutions that reach a step.
type input struct {
	certain, possible algebra.Vars
	graph             dataset.Graph // to estimate by; nil if it is empty
	versions          bool          // they may carry sets of versions
	first             bool          // there is just the one empty solution
}

func (in input) after(s algebra.Scope) input {
	in.certain, in.possible, in.first = in.certain.Union(s.Certain), in.possible.Union(s.Possible), false
	return in
}

// pipeline is steps, and for each the variables that are certainly bound after it.
type pipeline struct {
	steps   Steps
	certain []algebra.Vars
}

func single(s Step, certain algebra.Vars) pipeline {
	return pipeline{Steps{s}, []algebra.Vars{certain}}
}

func (p pipeline) then(next pipeline) pipeline {
	return pipeline{append(p.steps, next.steps...), append(p.certain, next.certain...)}
}

// plan returns steps that join the input with the solutions of op.
func (p *planner) plan(op algebra.Op, in input) pipeline {
	if p.err == nil {
		p.err = p.ctx.Err()
	}
	if p.err != nil {
		return pipeline{}
	}
	scope := p.scopes.Of(op)
	out := in.after(scope).certain
	hidden := p.sensitive(op).Intersect(in.possible)
	if hidden.Empty() {
		return p.direct(op, in, out)
	}
	in.certain, in.possible = in.certain.Minus(hidden), in.possible.Minus(hidden)
	return single(&Hide{p.direct(op, in, in.after(scope).certain).steps, slices.Collect(hidden.All())}, out)
}

// sensitive returns the variables that would change the meaning of op if they
// were bound beforehand: those it tests where it may not have bound them itself.
func (p *planner) sensitive(op algebra.Op) algebra.Vars {
	if _, isTriple := op.(algebra.Triple); !p.optimise && !isTriple {
		return p.scopes.Of(op).Mentioned
	}
	switch op := op.(type) {
	case *algebra.Filter:
		return p.scopes.Reads(op.Conditions...).Minus(p.scopes.Of(op.Of).Certain)
	case *algebra.Extend:
		return p.scopes.Reads(op.Expr).Minus(p.scopes.Of(op.Of).Certain).With(op.Var)
	case *algebra.LeftJoin:
		return p.scopes.Reads(op.Conditions...).Union(p.scopes.Of(op.Right).Possible).Minus(p.scopes.Of(op.Left).Certain)
	case *algebra.Minus:
		return p.scopes.Of(op.Right).Possible.Minus(p.scopes.Of(op.Left).Certain)
	}
	return nil
}

func (p *planner) direct(op algebra.Op, in input, out algebra.Vars) pipeline {
	switch op := op.(type) {
	case algebra.Triple:
		return single(&Scan{Pattern: op, Estimate: p.count(op, in.graph), MayHash: p.optimise && !in.first}, out)
	case *algebra.Walk:
		return single(in.perVersion(Walk{op}), out)
	case *algebra.Values:
		return single(Values{op}, out)
	case algebra.Join:
		return p.join(op, in)
	case algebra.Union:
		var branches Union
		for _, part := range op {
			branches = append(branches, p.plan(part, in).steps)
		}
		return single(branches, out)
	case *algebra.Filter:
		return p.filter(op.Of, op.Conditions, in)
	case *algebra.Extend:
		left, next := p.plan(op.Of, in), in.after(p.scopes.Of(op.Of))
		return left.then(single(next.guard(Bind{op.Var, p.expr(op.Expr, next)}, op.Expr), out))
	case *algebra.LeftJoin:
		left, next := p.plan(op.Left, in), in.after(p.scopes.Of(op.Left))
		return left.then(single(Optional{p.filter(op.Right, op.Conditions, next).steps}, out))
	case *algebra.Minus:
		return p.minus(op, in, out)
	case *algebra.Graph:
		return single(p.graph(op, in), out)
	case *algebra.Solutions:
		return single(in.perVersion(p.selection(op, in)), out)
	}
	return pipeline{}
}

// perVersion wraps a step that cannot carry a set of versions.
func (in input) perVersion(s Step) Step {
	if in.versions {
		return &EachVersion{Steps{s}}
	}
	return s
}

// guard is perVersion for a step whose expression may differ between versions.
func (in input) guard(s Step, e *algebra.Expr) Step {
	if uses(e, func(name string) bool { return name == algebra.Exists || value.Volatile(name) }) {
		return in.perVersion(s)
	}
	return s
}

func uses(e *algebra.Expr, wanted func(function string) bool) bool {
	return wanted(e.Function) || slices.ContainsFunc(e.Args, func(arg *algebra.Expr) bool { return uses(arg, wanted) })
}

func (p *planner) expr(e *algebra.Expr, in input) *Expr {
	if e == nil {
		return nil
	}
	planned := &Expr{Node: e.Node, Function: e.Function}
	if in.versions, in.first = false, false; e.Pattern != nil {
		planned.Steps = p.plan(e.Pattern, in).steps
	}
	for _, arg := range e.Args {
		planned.Args = append(planned.Args, p.expr(arg, in))
	}
	return planned
}

func conjuncts(conditions []*algebra.Expr) (all []*algebra.Expr) {
	for _, e := range conditions {
		if e.Function == "&&" {
			all = append(all, conjuncts(e.Args)...)
		} else {
			all = append(all, e)
		}
	}
	return all
}

// filter puts each condition at the first place where its variables have the
// values that they will keep.
func (p *planner) filter(op algebra.Op, conditions []*algebra.Expr, in input) pipeline {
	out, scope := p.plan(op, in), p.scopes.Of(op)
	next := in.after(scope)
	for _, e := range conjuncts(conditions) {
		at, needs := len(out.steps), p.scopes.Reads(e).Intersect(scope.Possible)
		for p.optimise && !uses(e, value.Volatile) && at > 1 && needs.Minus(out.certain[at-2]).Empty() {
			at--
		}
		for at < len(out.steps) && isTest(out.steps[at]) {
			at++
		}
		certain := in.certain
		if at > 0 {
			certain = out.certain[at-1]
		}
		out = pipeline{slices.Insert(out.steps, at, p.test(e, next)), slices.Insert(out.certain, at, certain)}
	}
	return out
}

func isTest(s Step) bool {
	_, ok := s.(Filter)
	return ok
}

func (p *planner) test(e *algebra.Expr, in input) Step {
	inner, negated := e, e.Function == "!"
	if negated {
		inner = e.Args[0]
	}
	if inner.Pattern != nil && p.optimise {
		return Exists{p.plan(inner.Pattern, in).steps, negated, true}
	}
	return in.guard(Filter{p.expr(e, in)}, e)
}

func (p *planner) minus(op *algebra.Minus, in input, out algebra.Vars) pipeline {
	left, right := p.scopes.Of(op.Left), p.scopes.Of(op.Right)
	steps, next := p.plan(op.Left, in), in.after(left)
	if p.optimise && !left.Certain.Intersect(right.Certain).Empty() {
		return steps.then(single(Exists{Steps: p.plan(op.Right, next).steps, Negated: true}, out))
	}
	alone := input{possible: next.possible, graph: in.graph}
	return steps.then(single(next.perVersion(&Minus{p.plan(op.Right, alone).steps, slices.Collect(right.Mentioned.All()), slices.Collect(right.Possible.All())}), out))
}

func (p *planner) graph(op *algebra.Graph, in input) Step {
	g := &Graph{Name: op.Name}
	if in.graph, in.versions = p.graphOf(op.Name), false; op.Name.IsVar() {
		g.AllVersions = p.optimise && p.data.Named().History() != nil && !in.certain.Has(op.Name.Var)
		in.possible, in.versions, in.first = in.possible.With(op.Name.Var), g.AllVersions, in.first && g.AllVersions
	}
	g.Steps = p.plan(op.Of, in).steps
	return g
}
