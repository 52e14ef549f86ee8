package plain

import (
	"cmp"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// Construct yields the triples of the template for each solution, each once.
func (r *Run) Construct(s *plan.Select, yield func(rdf.Triple) bool) {
	b, seen := r.budget(), map[rdf.Triple]bool{}
	r.Rows(s, func(row []rdf.Term) bool {
		blanks, values, held := map[rdf.Term]rdf.Term{}, map[algebra.Var]rdf.Term{}, r.budget()
		defer held.Release()
		for i, v := range s.Project {
			values[v] = row[i]
		}
		term := func(node algebra.Node) rdf.Term {
			if node.IsVar() {
				return values[node.Var]
			} else if node.Term.Kind() == rdf.KindBlank {
				blanks[node.Term] = cmp.Or(blanks[node.Term], r.NewBlank())
				return blanks[node.Term]
			}
			return node.Term
		}
		for _, t := range r.query.TemplateTerms {
			values[t.Var] = r.MakeTriple(term(t.Parts[0]), term(t.Parts[1]), term(t.Parts[2]))
			held.charge(len(values[t.Var]))
		}
		for _, pattern := range r.query.Template {
			t := rdf.Triple{Subject: term(pattern[0]), Predicate: term(pattern[1]), Object: term(pattern[2])}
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
