package plain

import (
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// at runs inner in another place. One with no graph has no solutions.
func (r *Run) at(p place, inner proc) bool {
	outer := r.place
	r.place = p
	more := r.Tick() && (p.graph == nil || inner())
	r.place = outer
	return more
}

func (r *Run) inGraph(s *plan.Graph, next proc) proc {
	var outer place
	inner := r.compile(s.Steps, func() bool { return r.at(outer, next) })
	enter := func(graph dataset.Graph, err error) bool {
		switch {
		case !r.Check(err):
			return false
		case graph == nil && s.Silent:
			return next()
		case s.Service:
			return r.at(place{graph, r.data.SetOf(graph)}, inner)
		}
		return r.at(place{graph, outer.set}, inner)
	}
	return func() bool {
		name := &r.row[s.Name.Var]
		switch outer = r.place; {
		case !s.Name.IsVar() && s.Stored != nil:
			return enter(r.set.Graph(r.Context(), s.Name.Term))
		case !s.Name.IsVar():
			return enter(s.Graph, nil)
		case *name != 0 && s.Service:
			return enter(r.data.Service(r.Context(), r.term(*name), s.Silent))
		case *name != 0:
			return enter(r.set.Bound(r.Context(), r.term(*name)))
		}
		defer func() { *name = 0 }()
		return r.eachGraph(s, func(each id, graph dataset.Graph) bool {
			*name, r.serial = each, r.serial+1
			return enter(graph, nil)
		})
	}
}

// eachGraph passes use what the variable of a step ranges over.
func (r *Run) eachGraph(s *plan.Graph, use func(name id, graph dataset.Graph) bool) bool {
	quads, named := r.set.Quads, r.set.Named()
	if s.Service {
		named = r.data.Services()
	} else if quads != nil {
		return r.at(place{quads.Names(), r.set}, func() bool {
			return r.matches(triple{}, func(t triple) bool { return use(t[0], quads.In(t[0])) })
		})
	}
	more := true
	for n := 0; n < named.Len() && more; n++ {
		more = use(r.id(named.Name(n)), named.Graph(n))
	}
	return more
}
