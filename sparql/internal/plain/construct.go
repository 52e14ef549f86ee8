package plain

import (
	"cmp"
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// Construct yields the triples of the template for each solution, each once.
func (r *Run) Construct(s *plan.Select, yield func(rdf.Triple) bool) {
	b, seen := r.budget(), map[rdf.Triple]bool{}
	r.Rows(s, func(row []rdf.Term) bool {
		blanks := map[rdf.Term]rdf.Term{}
		for _, pattern := range r.query.Template {
			var terms [3]rdf.Term
			for i, node := range pattern {
				if terms[i] = node.Term; node.IsVar() && slices.Contains(s.Project, node.Var) {
					terms[i] = row[slices.Index(s.Project, node.Var)]
				} else if node.Term.Kind() == rdf.KindBlank {
					blanks[node.Term] = cmp.Or(blanks[node.Term], r.NewBlank())
					terms[i] = blanks[node.Term]
				}
			}
			t := rdf.Triple{Subject: terms[0], Predicate: terms[1], Object: terms[2]}
			if seen[t] || t.Validate() != nil {
				continue
			}
			if seen[t] = true; !b.charge(len(t.Subject)+len(t.Predicate)+len(t.Object)) || !r.Tick() || !yield(t) {
				return false
			}
		}
		return r.Tick()
	})
}
