package plan

import (
	"math"
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
)

// part is an operand of a join.
type part struct {
	op algebra.Op
	algebra.Scope
	traits
}

// knows reports whether a triple term can be taken apart or made, once some variables are
// bound. Without optimising, it is only ever taken apart.
func (p *planner) knows(t algebra.TripleTerm, bound algebra.Vars) bool {
	return bound.Has(t.Var) || p.optimise && !slices.ContainsFunc(t.Parts[:], func(n algebra.Node) bool { return n.IsVar() && !bound.Has(n.Var) })
}

// tryTerms has triple terms made in the solutions that have their parts, though not all
// need have them, as after a BIND. The pattern of such a term is then a lookup.
func (p *planner) tryTerms(steps Steps, parts []part, in *input) Steps {
	for _, candidate := range parts {
		if t, ok := candidate.op.(algebra.TripleTerm); ok && !in.possible.Has(t.Var) && p.knows(t, in.possible) && !p.knows(t, in.certain) {
			steps, in.possible = append(steps, TripleTerm(t)), in.possible.With(t.Var)
		}
	}
	return steps
}

// waits reports whether a part is a triple term that another must find first.
func (p *planner) waits(candidate part, in input) bool {
	t, ok := candidate.op.(algebra.TripleTerm)
	return ok && !p.knows(t, in.certain)
}

// join takes next, each time, the part that should give the fewest solutions.
func (p *planner) join(op algebra.Join, in input) (steps Steps) {
	if p.optimise {
		op = p.flatten(nil, op)
	}
	parts := make([]part, len(op))
	for i, operand := range op {
		parts[i] = part{operand, p.scopes.Of(operand), p.traits(operand)}
	}
	for len(parts) > 0 && p.OK() {
		steps = p.tryTerms(steps, parts, &in)
		i := p.choose(parts, in)
		next := parts[i]
		if match, rest, scope := p.match(parts, i, in); match != nil {
			steps, parts, next = append(steps, in.perVersion(match)), rest, part{Scope: scope}
		} else {
			steps, parts = append(steps, p.plan(next.op, in)...), slices.Delete(parts, i, i+1)
		}
		if t, ok := next.op.(algebra.Triple); ok {
			in.nodes = in.nodes.Union(p.scopes.Of(algebra.Triple{t[0], t[2], t[2]}).Certain)
		}
		adrift := in.adrift && !next.proves
		in = in.after(next.Scope)
		in.adrift = adrift
		steps = p.place(steps, in)
	}
	return steps
}

// choose lets GRAPH ?g wait for another part that may bind ?g to a tag or a diff. If all
// wait, they go as they are written.
func (p *planner) choose(parts []part, in input) (best int) {
	if len(parts) == 1 {
		return 0
	}
	var versions, stored awaited
	for _, candidate := range parts {
		versions.graphs, stored.graphs = versions.graphs.Union(candidate.versions.graphs), stored.graphs.Union(candidate.stored.graphs)
	}
	for _, candidate := range parts {
		versions.add(candidate.versions)
		stored.add(candidate.stored)
	}
	least := math.Inf(1)
	// A stored graph may wait for a SERVICE, but never the other way round.
	best = slices.IndexFunc(parts, func(candidate part) bool { return !p.waits(candidate, in) && !stored.holds(candidate.stored, in) })
	if best < 0 {
		best = slices.IndexFunc(parts, func(candidate part) bool { return !p.waits(candidate, in) })
	}
	for i, candidate := range parts {
		if p.waits(candidate, in) || versions.holds(candidate.versions, in) || stored.holds(candidate.stored, in) {
			continue
		} else if !p.optimise || !p.Tick() {
			return i
		}
		if n := p.cost(candidate, versions.graphs, in); n < least {
			best, least = i, n
		}
	}
	return max(best, 0)
}

// awaited is the choices of all parts of a join. Twice has the names of several.
type awaited struct {
	choice
	twice algebra.Vars
}

func (a *awaited) add(c choice) {
	if !a.graphs.Empty() {
		a.names, a.twice = a.names.Union(c.names), a.twice.Union(a.names.Intersect(c.names))
	}
}

// holds reports whether a part must wait for another.
func (a *awaited) holds(c choice, in input) bool {
	return len(c.graphs) > 0 && !c.graphs.Intersect(a.names.Minus(c.names).Union(a.twice)).Minus(in.certain).Empty()
}

// cost is the estimate of a part, with the conditions that can be tested after it.
func (p *planner) cost(candidate part, graphs algebra.Vars, in input) float64 {
	const passing, last = 0.25, 1e12
	n, tested := p.estimate(candidate.op, in), false
	if in.adrift && !candidate.proves && !is[*algebra.Values](candidate.op) && !is[algebra.TripleTerm](candidate.op) {
		n = max(n, 1) * p.storedGraphs(in) // it may have to visit each
	}
	if len(in.pending) > 0 {
		certain := in.certain.Union(candidate.Certain)
		for _, c := range in.pending {
			if !c.exists && c.ready(certain) && !c.ready(in.certain) {
				n, tested = n*passing, true
			}
		}
	}
	// To list all versions from the log first would evaluate GRAPH ?v once for each.
	if g, ok := candidate.op.(*algebra.Graph); ok && g.Name.Term == dataset.Log && !tested && n >= float64(p.data.Services().Len())/2 {
		if versions := versionsInLog(g.Of).Minus(in.certain); !versions.Intersect(graphs).Empty() {
			return last
		}
	}
	return n
}

// flatten lists the parts of nested joins. Patterns in the same variable graph become
// one, so that GRAPH ?v is evaluated once for all of them. The triples of a constant
// graph come apart, so that they can be ordered among the others.
func (p *planner) flatten(parts, op algebra.Join) algebra.Join {
	for _, operand := range op {
		switch operand := operand.(type) {
		case algebra.Join:
			parts = p.flatten(parts, operand)
		case *algebra.Graph:
			parts = p.addGraph(parts, operand)
		default:
			parts = append(parts, operand)
		}
	}
	return parts
}

// match joins by a condition, if a part and those that it is connected with share no variable
// with the input, but a condition says that something of theirs equals something of the input.
func (p *planner) match(parts []part, first int, in input) (_ *Match, rest []part, scope algebra.Scope) {
	if in.first || in.substituted || in.adrift || !slices.ContainsFunc(in.pending, func(c *condition) bool { return c.sides != nil && !c.placed }) {
		return nil, nil, scope
	}
	var group algebra.Join
	scope, rest = parts[first].Scope, parts
	for before := -1; before < len(group) && p.OK(); {
		before = len(group)
		rest = those(rest, func(candidate part) bool {
			if candidate.Possible.Intersect(scope.Possible).Empty() {
				return true
			}
			group, scope = append(group, candidate.op), scope.Join(candidate.Scope)
			return false
		})
	}
	if !scope.Possible.Intersect(in.possible).Empty() || !p.standsAlone(group, in) {
		return nil, nil, scope
	}
	for _, c := range in.pending {
		for i, left := range c.sides {
			here, there := p.scopes.Reads(left), p.scopes.Reads(c.sides[1-i])
			if !c.placed && !here.Empty() && !there.Empty() && in.certain.HasAll(here) && scope.Certain.HasAll(there) {
				return &Match{p.subquery(group, in), p.expr(left, in), p.expr(c.sides[1-i], in)}, rest, scope
			}
		}
	}
	return nil, nil, scope
}
