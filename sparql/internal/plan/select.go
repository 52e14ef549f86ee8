package plan

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

func (p *planner) selection(s *algebra.Solutions, outer input) *Select {
	in, scope := input{graph: outer.graph, set: outer.set, first: true}, p.scopes.Of(s.Where)
	out := &Select{
		Where: p.plan(s.Where, in), Scope: slices.Collect(scope.Possible.All()), Grouped: s.Grouped, Project: s.Project,
		Distinct: s.Distinct, Offset: s.Offset, Limit: s.Limit, Streamed: outer.first && !outer.versions, Volatile: p.traits(s).volatile,
	}
	in = in.after(scope)
	for _, key := range s.GroupBy {
		out.GroupBy, in.possible = append(out.GroupBy, Bind{key.Var, p.expr(key.Expr, in)}), in.possible.With(key.Var)
	}
	out.Counting = p.optimise && s.Aggregates != nil
	for _, a := range s.Aggregates {
		counts := a.Function == "COUNT" && !a.Distinct
		if counts && p.optimise && a.Expr != nil && a.Expr.IsVariable() && scope.Certain.Has(a.Expr.Var) {
			a.Expr = nil
		}
		out.Aggregates = append(out.Aggregates, Aggregate{Bind{a.Var, p.expr(a.Expr, in)}, a.Function, a.Distinct, a.Separator})
		out.Counting = out.Counting && counts && a.Expr == nil
	}
	if s.Grouped {
		in.certain = nil
	}
	for _, e := range s.Having {
		out.After = append(out.After, Filter{p.expr(e, in)})
	}
	if s.Values != nil {
		out.After, in = append(out.After, Values{s.Values}), in.after(p.scopes.Of(s.Values))
	}
	for _, b := range s.Bindings {
		out.After, in.possible = append(out.After, Bind{b.Var, p.expr(b.Expr, in)}), in.possible.With(b.Var)
	}
	for _, key := range s.OrderBy {
		out.OrderBy = append(out.OrderBy, Ordering{p.expr(key.Expr, in), key.Descending})
	}
	if p.optimise {
		projected := algebra.Vars{}.With(s.Project...)
		out.Sifted = !slices.ContainsFunc(out.OrderBy, func(key Ordering) bool { return !key.Expr.Pure || !projected.HasAll(key.Expr.Reads) })
		if g := onlyAllVersions(out.Where); g != nil && out.Streamed && out.Counting {
			p.countFromIndex(out, g)
		} else if g != nil && out.Streamed {
			out.Shortcut = countingStretches(out, g, scope.Certain)
		}
		if scan := onlyScan(out.Where); scan != nil && !s.Grouped && !s.Distinct && s.OrderBy == nil && s.Having == nil {
			scan.Offset, out.Offset = out.Offset, 0
		}
	}
	return out
}

// onlyAllVersions returns the Graph that steps consist of, if it runs in all versions at once.
func onlyAllVersions(steps Steps) *Graph {
	if len(steps) == 1 {
		if g, ok := steps[0].(*Graph); ok && g.AllVersions {
			return g
		}
	}
	return nil
}

// countFromIndex has the matches of one pattern counted in each version, and not read, if they are many.
func (p *planner) countFromIndex(s *Select, g *Graph) {
	const rowsPerCount = 1000
	if slices.ContainsFunc(s.GroupBy, func(key Bind) bool {
		v, ok := key.Expr.Variable()
		return !ok || v != g.Name.Var
	}) {
		return
	}
	if scan := onlyScan(g.Steps); scan != nil && scan == g.Steps[0] && !slices.Contains(scan.Pattern[:], g.Name) {
		g.AllVersions = scan.Estimate < rowsPerCount*int64(p.data.Services().Len())
	}
}

// countingStretches turns COUNT(DISTINCT) over all versions into COUNT(*) of unique solutions,
// which needs no solution for each version. It returns nil for any other query.
func countingStretches(s *Select, g *Graph, certain algebra.Vars) *Select {
	if len(s.Aggregates) != 1 || s.Volatile {
		return nil
	}
	a := s.Aggregates[0]
	if a.Function != "COUNT" || !a.Distinct || a.Expr == nil {
		return nil
	}
	var compared algebra.Vars
	for i, key := range append([]Bind{a.Bind}, s.GroupBy...) {
		v, ok := key.Expr.Variable()
		if !ok || i == 0 && !certain.Has(v) {
			return nil
		}
		compared = compared.With(v)
	}
	if !compared.Has(g.Name.Var) {
		return nil
	}
	unique := *g
	unique.Steps = append(slices.Clip(g.Steps), Unique{g.Name.Var, slices.Collect(compared.Without(g.Name.Var).All())})
	return &Select{Where: Steps{&unique}, GroupBy: s.GroupBy, Aggregates: []Aggregate{{Bind: Bind{Var: a.Var}, Function: "COUNT"}}, Counting: true}
}

// onlyScan returns the scan that steps consist of, perhaps in a graph with a
// constant name, if each of its matches is a solution.
func onlyScan(steps Steps) *Scan {
	if len(steps) != 1 {
		return nil
	}
	switch s := steps[0].(type) {
	case *Graph:
		if !s.Name.IsVar() && !s.Silent {
			return onlyScan(s.Steps)
		}
	case *Scan:
		for i, node := range s.Pattern {
			if node.IsVar() && node == s.Pattern[(i+1)%len(s.Pattern)] {
				return nil
			}
		}
		return s
	}
	return nil
}
