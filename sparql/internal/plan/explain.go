package plan

import (
	"fmt"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/visible"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

// Explain describes a plan for people, given the names of its variables.
func Explain(s *Select, names []string) string {
	e := explainer{names: names}
	e.selection(s)
	return e.String()
}

type explainer struct {
	strings.Builder
	names   []string
	depth   int
	pending []Steps // of the EXISTS in the line being written
}

func (e *explainer) line(text string, within ...Steps) {
	e.WriteString(strings.Repeat("  ", e.depth) + visible.Line(text) + "\n")
	within, e.pending = append(e.pending, within...), nil
	e.depth++
	for _, steps := range within {
		for _, s := range steps {
			e.step(s)
		}
	}
	e.depth--
}

func (e *explainer) node(n algebra.Node) string {
	if n.IsVar() {
		return "?" + e.names[n.Var]
	}
	return fmt.Sprintf("%.1000v", n.Term)
}

func list[T any](items []T, separator string, describe func(T) string) string {
	parts := make([]string, len(items))
	for i, item := range items {
		parts[i] = describe(item)
	}
	return strings.Join(parts, separator)
}

func (e *explainer) vars(vars ...algebra.Var) string {
	return list(vars, " ", func(v algebra.Var) string { return e.node(algebra.Node{Var: v}) })
}

func (e *explainer) expr(x *Expr) string {
	switch {
	case x == nil:
		return "*"
	case x.Function == "":
		return e.node(x.Node)
	case x.Function == algebra.Exists:
		e.pending = append(e.pending, x.Steps)
		return x.Function
	case len(x.Args) == 2 && len(x.Function) <= 2 && x.Function != "IN":
		return "(" + list(x.Args, " "+x.Function+" ", e.expr) + ")"
	}
	return x.Function + "(" + list(x.Args, ", ", e.expr) + ")"
}

func describePath(p *algebra.Path) string {
	inner := list(p.Parts, map[bool]string{true: "/", false: "|"}[p.Kind == algebra.Sequence], describePath) + list(p.Predicates, "|", rdf.Term.String)
	return fmt.Sprintf([...]string{"%s", "!(%s)", "^%s", "(%s)", "(%s)", "%s?", "%s*", "%s+"}[p.Kind], inner)
}

func (e *explainer) step(s Step) {
	switch s := s.(type) {
	case *Scan:
		text := fmt.Sprintf("Scan %s (about %d triples)", list(s.Pattern[:], " ", e.node), s.Estimate)
		if s.Offset > 0 {
			text += fmt.Sprint(" from offset ", s.Offset)
		}
		e.line(text)
	case TripleTerm:
		e.line("Triple term " + e.vars(s.Var) + " of " + list(s.Parts[:], " ", e.node))
	case Walk:
		e.line("Path " + e.node(s.From) + " " + describePath(s.Path) + " " + e.node(s.To))
	case Values:
		e.line(fmt.Sprintf("Values %s (%d rows)", e.vars(s.Vars...), len(s.Rows)))
	case Filter:
		e.line("Filter " + e.expr(s.Condition))
	case Bind:
		e.line("Bind " + e.vars(s.Var) + " to " + e.expr(s.Expr))
	case Union:
		for i, branch := range s {
			e.line([...]string{"Either", "Or"}[min(i, 1)], branch)
		}
	case Optional:
		e.line("Optional", s.Steps)
	case Exists:
		e.line(map[bool]string{false: "Exists", true: "Not exists"}[s.Negated], s.Steps)
	case *Minus:
		e.line("Minus", s.Steps)
	case *Hide:
		e.line("Without "+e.vars(s.Vars...)+", then join", s.Steps)
	case *Graph:
		text := map[bool]string{false: "Graph ", true: "Service "}[s.Service] + map[bool]string{true: "silent "}[s.Silent] + e.node(s.Name)
		if s.AllVersions {
			text += ", once, with sets of versions"
		} else if s.Stored != nil && s.Stored.Together {
			text += ", in all graphs at once"
		}
		e.line(text, s.Steps)
	case *Match:
		e.line("Join by "+e.expr(s.Left)+" = "+e.expr(s.Right), Steps{s.Select})
	case *EachVersion:
		e.line("For each version", s.Steps)
	case *Select:
		e.selection(s)
	}
}

func (e *explainer) selection(s *Select) {
	text := "Select " + map[bool]string{true: "distinct "}[s.Distinct] + e.vars(s.Project...)
	if s.OrderBy != nil {
		text += ", order by " + list(s.OrderBy, " ", func(o Ordering) string { return e.expr(o.Expr) + map[bool]string{true: " descending"}[o.Descending] })
	}
	if s.Offset > 0 {
		text += fmt.Sprint(", offset ", s.Offset)
	}
	if s.Limit >= 0 {
		text += fmt.Sprint(", stop after ", s.Limit)
	}
	e.line(strings.TrimSpace(text), s.Where)
	e.depth++
	if s.Grouped {
		text = "Group by (" + list(s.GroupBy, " ", func(b Bind) string { return e.expr(b.Expr) }) + ")" + list(s.Aggregates, "", func(a Aggregate) string {
			return ", " + e.vars(a.Var) + " = " + a.Function + "(" + map[bool]string{true: "DISTINCT "}[a.Distinct] + e.expr(a.Expr) + ")"
		})
		e.line(text + map[bool]string{true: ", counted without listing the solutions"}[s.Counting])
	}
	for _, after := range s.After {
		e.step(after)
	}
	e.depth--
}
