package plan

import (
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// condition is a part of a FILTER that waits for its variables.
type condition struct {
	*algebra.Expr
	reads, needs algebra.Vars // needs has those that its pattern may bind
	exists       bool         // it depends on the active graph
	placed       bool
	// sides, if set, is two expressions that it needs to be equal, with what BIND
	// has defined written out.
	sides []*algebra.Expr
}

func those[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !keep(item) })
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

// filter lets each condition be tested at the first place where its variables have
// the values that they will keep.
func (p *planner) filter(op algebra.Op, exprs []*algebra.Expr, in input) Steps {
	scope, inner, parts := p.scopes.Of(op), in, algebra.Join{op}
	var conditions []*condition
	var defined map[algebra.Var]*algebra.Expr
	for _, e := range conjuncts(exprs) {
		c := &condition{Expr: e, reads: p.scopes.Reads(e), exists: uses(e, isExists)}
		c.needs, conditions = c.reads.Intersect(scope.Possible), append(conditions, c)
		if !p.optimise || p.tested(e).volatile || !p.OK() {
			continue
		}
		if (e.Function == "=" || e.Function == "SAMETERM") && !c.exists {
			if defined == nil {
				defined = p.definitions(op)
				maps.DeleteFunc(defined, func(v algebra.Var, _ *algebra.Expr) bool { return in.possible.Has(v) })
			}
			c.sides = []*algebra.Expr{writtenOut(e.Args[0], defined), writtenOut(e.Args[1], defined)}
		}
		if v, iris := choices(e); iris != nil && scope.Certain.Has(v) && p.traits(op).allows(v, iris) {
			parts = append(parts, &algebra.Values{Vars: []algebra.Var{v}, Rows: iris})
		}
		inner.pending = append(slices.Clip(inner.pending), c)
	}
	if len(parts) > 1 {
		op = parts
	}
	steps, next := p.plan(op, inner), in.after(scope)
	for _, c := range conditions {
		if !c.placed {
			steps, c.placed = append(steps, p.test(c.Expr, next)), true
		}
	}
	return steps
}

// ready reports whether a condition is still to be tested, and can be once some variables are bound.
func (c *condition) ready(certain algebra.Vars) bool { return !c.placed && certain.HasAll(c.needs) }

// place appends the tests that can be made now, the cheap ones first.
func (p *planner) place(steps Steps, in input) Steps {
	for _, exists := range [...]bool{false, true} {
		for _, c := range in.pending {
			if c.exists == exists && c.ready(in.certain) && (!exists || !in.adrift) {
				steps, c.placed = append(steps, p.test(c.Expr, in)), true
			}
		}
	}
	return steps
}

func (p *planner) test(e *algebra.Expr, in input) Step {
	inner, negated := e, e.Function == "!"
	if negated {
		inner = e.Args[0]
	}
	if inner.Pattern != nil && p.optimise {
		in.substituted = true
		return Exists{p.plan(inner.Pattern, in.apart()), negated, true}
	}
	return in.guard(Filter{p.expr(e, in)}, e)
}

// choices returns, as rows, the IRIs that a condition allows a variable to be, if that is all it says.
func choices(e *algebra.Expr) (v algebra.Var, iris [][]rdf.Term) {
	if e.Function != "=" && e.Function != "SAMETERM" && e.Function != "IN" {
		return 0, nil
	}
	subject, others := e.Args[0], e.Args[1:]
	if e.Function != "IN" && !subject.IsVar() {
		subject, others = e.Args[1], e.Args[:1]
	}
	seen := map[rdf.Term]bool{}
	for _, other := range others {
		if !subject.IsVariable() || other.Function != "" || other.Term.Kind() != rdf.KindIRI {
			return 0, nil
		}
		if !seen[other.Term] {
			seen[other.Term], iris = true, append(iris, []rdf.Term{other.Term})
		}
	}
	return subject.Var, iris
}

// definitions returns the variables that, in every solution of op, have what some
// expression gives in that solution.
func (p *planner) definitions(op algebra.Op) map[algebra.Var]*algebra.Expr {
	switch op := op.(type) {
	case *algebra.Graph:
		defined := p.definitions(op.Of)
		if op.Silent {
			clear(defined)
		} else if op.Name.IsVar() {
			delete(defined, op.Name.Var)
		}
		return defined
	case *algebra.Extend:
		defined := p.definitions(op.Of)
		if !uses(op.Expr, isExists) && !uses(op.Expr, value.Volatile) && p.scopes.Of(op.Of).Certain.HasAll(p.scopes.Reads(op.Expr)) {
			defined[op.Var] = op.Expr
		}
		return defined
	case algebra.Join:
		defined := map[algebra.Var]*algebra.Expr{}
		var once, twice algebra.Vars
		for _, part := range op {
			maps.Copy(defined, p.definitions(part))
			possible := p.scopes.Of(part).Possible
			once, twice = once.Union(possible), twice.Union(once.Intersect(possible))
		}
		maps.DeleteFunc(defined, func(v algebra.Var, _ *algebra.Expr) bool { return twice.Has(v) })
		return defined
	}
	return map[algebra.Var]*algebra.Expr{}
}

func writtenOut(e *algebra.Expr, defined map[algebra.Var]*algebra.Expr) *algebra.Expr {
	if definition := defined[e.Var]; e.IsVariable() && definition != nil {
		return definition
	}
	return e
}
