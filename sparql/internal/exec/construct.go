package exec

import (
	"cmp"
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// Construct yields the triples of the template for each solution, each once.
func (r *Run) Construct(s *plan.Select, yield func(rdf.Triple) bool) {
	solutions := r.selection(s)
	emit := r.decoding(3, func(t []rdf.Term) bool {
		subject := t[0].Kind()
		valid := (subject == rdf.KindIRI || subject == rdf.KindBlank) && t[1].Kind() == rdf.KindIRI
		return !valid || yield(rdf.Triple{Subject: t[0], Predicate: t[1], Object: t[2]})
	})
	r.start(r.distinct(func(use consumer) bool {
		return solutions(func(columns [][]cell, n int) bool {
			return r.build(3, use, func(b *builder) bool { return r.instantiate(s, columns, n, b) })
		})
	}, 3, 3), emit)
}

func (r *Run) instantiate(s *plan.Select, columns [][]cell, n int, b *builder) bool {
	blanks, made := map[rdf.Term]rdf.Term{}, map[column]rdf.Term{}
	// given returns the cell of a node, or else the term that was made for this solution.
	given := func(node algebra.Node, row int) (cell, rdf.Term) {
		if term, isTriple := made[node.Var]; node.IsVar() && isTriple {
			return 0, term
		} else if node.IsVar() {
			if i := slices.Index(s.Project, node.Var); i >= 0 {
				return columns[i][row], ""
			}
			return 0, ""
		} else if node.Term.Kind() != rdf.KindBlank {
			return r.constant(node.Term), ""
		}
		if blanks[node.Term] == "" {
			blanks[node.Term] = r.NewBlank()
		}
		return 0, blanks[node.Term]
	}
	cellOf := func(node algebra.Node, row int) cell {
		c, term := given(node, row)
		return max(c, r.pass(term))
	}
	termOf := func(node algebra.Node, row int) rdf.Term {
		c, term := given(node, row)
		return cmp.Or(term, r.term(c))
	}
	held := r.Account()
	defer held.Release()
	for row := range n {
		clear(blanks)
		held.Release()
		for _, t := range r.query.TemplateTerms {
			made[t.Var] = r.MakeTriple(termOf(t.Parts[0], row), termOf(t.Parts[1], row), termOf(t.Parts[2], row))
			held.Charge(len(made[t.Var]))
		}
		for _, pattern := range r.query.Template {
			bound := true
			for i, node := range pattern {
				b.columns[i][b.n] = cellOf(node, row)
				bound = bound && b.columns[i][b.n] != 0
			}
			if !r.Tick() || bound && !b.add() {
				return false
			}
		}
	}
	return true
}
