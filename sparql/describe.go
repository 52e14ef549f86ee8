package sparql

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
)

// describe yields the triples of the default graph about each resource, and about the
// blank nodes that those lead to.
func (p *Plan) describe(r *run, yield func(rdf.Triple) bool) {
	seen, todo := map[dataset.ID]bool{0: true}, []dataset.ID(nil)
	add := func(id dataset.ID) {
		if !seen[id] && r.Charge(meter.Entry) {
			seen[id], todo = true, append(todo, id)
		}
	}
	term := func(id dataset.ID) rdf.Term {
		t, err := p.data.Term(id)
		r.Check(err)
		return t
	}
	more := true
	each := func(batch []rows.Row) bool {
		for i := 0; i < len(batch) && more; i++ {
			t := rdf.Triple{Subject: term(batch[i].A), Predicate: term(batch[i].B), Object: term(batch[i].C)}
			if t.Object.Kind() == rdf.KindBlank {
				add(batch[i].C)
			}
			more = r.Tick() && yield(t)
		}
		return more
	}
	stops := func(resource rdf.Term) bool {
		if resource.Kind() == rdf.KindIRI || resource.Kind() == rdf.KindBlank {
			id, err := p.data.ID(resource)
			r.Check(err)
			add(id)
		}
		for len(todo) > 0 && more && r.OK() {
			id := todo[len(todo)-1]
			todo = todo[:len(todo)-1]
			r.Check(p.data.Default().Match(r.Context(), dataset.Triple{id}, 0, each))
		}
		return !more || r.Err() != nil
	}
	for _, node := range p.algebra.Resources {
		if stops(node.Term) {
			return
		}
	}
	if len(p.steps.Project) > 0 {
		r.Rows(p.steps, func(row []rdf.Term) bool { return !slices.ContainsFunc(row, stops) })
	}
}
