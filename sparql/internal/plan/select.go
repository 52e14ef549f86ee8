package plan

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

func (p *planner) selection(s *algebra.Solutions, outer input) *Select {
	in, scope := input{graph: outer.graph, first: true}, p.scopes.Of(s.Where)
	out := &Select{
		Where: p.plan(s.Where, in).steps, Scope: slices.Collect(scope.Possible.All()), Grouped: s.Grouped, Project: s.Project,
		Distinct: s.Distinct, Offset: s.Offset, Limit: s.Limit, Streamed: outer.first && !outer.versions,
	}
	in = in.after(scope)
	for _, key := range s.GroupBy {
		out.GroupBy, in.possible = append(out.GroupBy, Bind{key.Var, p.expr(key.Expr, in)}), in.possible.With(key.Var)
	}
	for _, a := range s.Aggregates {
		out.Aggregates = append(out.Aggregates, Aggregate{Bind{a.Var, p.expr(a.Expr, in)}, a.Function, a.Distinct, a.Separator})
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
		out.Counting = countable(s, out.Where, scope)
		if scan := OnlyScan(out.Where); scan != nil && !s.Grouped && !s.Distinct && s.OrderBy == nil && s.Having == nil {
			scan.Offset, out.Offset = out.Offset, 0
		}
	}
	return out
}

// OnlyScan returns the scan that steps consist of, perhaps in a graph with a
// constant name, if each of its matches is a solution.
func OnlyScan(steps Steps) *Scan {
	if len(steps) != 1 {
		return nil
	}
	switch s := steps[0].(type) {
	case *Graph:
		if !s.Name.IsVar() {
			return OnlyScan(s.Steps)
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

// countable reports whether a query only counts the matches of one pattern, or
// the solutions of GRAPH ?v, in all or for each version.
func countable(s *algebra.Solutions, where Steps, scope algebra.Scope) bool {
	isVar := func(e *algebra.Expr, ok func(algebra.Var) bool) bool {
		return e.Function == "" && e.IsVar() && ok(e.Var)
	}
	for _, a := range s.Aggregates {
		if a.Function != "COUNT" || a.Distinct || a.Expr != nil && !isVar(a.Expr, scope.Certain.Has) {
			return false
		}
	}
	if !s.Grouped || len(where) != 1 || len(s.GroupBy) > 1 {
		return false
	}
	if g, ok := where[0].(*Graph); ok && g.AllVersions {
		return s.GroupBy == nil || isVar(s.GroupBy[0].Expr, func(v algebra.Var) bool { return v == g.Name.Var })
	}
	return s.GroupBy == nil && OnlyScan(where) != nil
}
