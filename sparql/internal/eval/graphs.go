package eval

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

func valueOf(v algebra.Var, s *plan.Select, row []id) id {
	if i := slices.Index(s.Project, v); i >= 0 {
		return row[i]
	}
	return 0
}

// Construct yields the triples of the template for each solution, each once.
func (r *Run) Construct(s *plan.Select, yield func(rdf.Triple) bool) error {
	b, seen, blanks := budget{run: r}, map[triple]bool{}, map[rdf.Term]rdf.Term{}
	r.selection(s)(func(row []id) bool {
		clear(blanks)
		for _, pattern := range r.query.Template {
			var ids triple
			var terms [3]rdf.Term
			for i, node := range pattern {
				switch {
				case node.IsVar():
					ids[i] = valueOf(node.Var, s, row)
					terms[i] = r.term(ids[i])
				case node.Term.Kind() != rdf.KindBlank:
					ids[i], terms[i] = r.id(node.Term), node.Term
				case blanks[node.Term] == "":
					blanks[node.Term] = r.env.NewBlank()
					fallthrough
				default:
					terms[i] = blanks[node.Term]
				}
			}
			subject := terms[0].Kind()
			if subject != rdf.KindIRI && subject != rdf.KindBlank || terms[1].Kind() != rdf.KindIRI || terms[2] == "" || seen[ids] {
				continue
			}
			// A triple with a new blank node cannot come again.
			if !slices.Contains(ids[:], 0) {
				seen[ids] = b.charge(0)
			}
			if !r.tick() || !yield(rdf.Triple{Subject: terms[0], Predicate: terms[1], Object: terms[2]}) {
				return false
			}
		}
		return true
	})
	return r.err
}

// Describe yields the triples of the default graph about each resource, and
// about the blank nodes that those lead to.
func (r *Run) Describe(s *plan.Select, yield func(rdf.Triple) bool) error {
	var todo []id
	add := once(&budget{run: r}, func(n id) bool {
		todo = append(todo, n)
		return true
	})
	describe := func(n id) bool {
		for more := n == 0 || add(n); more && len(todo) > 0; {
			n, todo = todo[len(todo)-1], todo[:len(todo)-1]
			if !r.matches(triple{n}, 0, func(m match) bool {
				t := rdf.Triple{Subject: r.term(m.triple[0]), Predicate: r.term(m.triple[1]), Object: r.term(m.triple[2])}
				return r.err == nil && (t.Object.Kind() != rdf.KindBlank || add(m.triple[2])) && yield(t)
			}) {
				return false
			}
		}
		return r.err == nil
	}
	for _, node := range r.query.Resources {
		if !describe(r.id(node.Term)) {
			return r.err
		}
	}
	if len(s.Project) > 0 {
		r.selection(s)(func(row []id) bool { return !slices.ContainsFunc(row, func(n id) bool { return !describe(n) }) })
	}
	return r.err
}
