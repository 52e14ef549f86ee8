package exec

import (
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
	blanks := map[rdf.Term]rdf.Term{}
	cellOf := func(node algebra.Node, row int) cell {
		if node.IsVar() {
			if i := slices.Index(s.Project, node.Var); i >= 0 {
				return columns[i][row]
			}
			return 0
		} else if node.Term.Kind() != rdf.KindBlank {
			return r.constant(node.Term)
		}
		if blanks[node.Term] == "" {
			blanks[node.Term] = r.NewBlank()
		}
		return r.pass(blanks[node.Term])
	}
	for row := range n {
		clear(blanks)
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
