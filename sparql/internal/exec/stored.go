package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// namesVersion reports whether the value of a graph variable is the name of a version or
// a diff, which no stored graph has had.
func (g *graphs) namesVersion(c cell) bool {
	name := g.term(c)
	if !algebra.NamesVersion(name) {
		return false
	}
	id, err := g.outer.set.Stored(g.Context(), name)
	return g.Check(err) && id == 0
}

// leavingStored returns the stage that ends the steps of a GRAPH among stored graphs, and
// sets their scope. A graph that does not exist has been an empty one until here.
func (r *Run) leavingStored(s *plan.Graph, sc *scope, next stage) stage {
	if !s.Name.IsVar() {
		if s.Stored.ID == 0 || s.Stored.Proven {
			return next
		}
		return r.listing(s.Name, *sc, next)
	}
	// The steps may hide the variable, but must not lose their graph with it.
	if sc.graph = s.Name.Var; s.Stored.Mentioned {
		sc.graph = r.newColumn()
		next = r.rejoining([]column{s.Name.Var}, []column{sc.graph}, next)
	}
	if s.Stored.Proven {
		return next
	}
	listing := r.listing(algebra.Node{Var: sc.graph}, *sc, next)
	return listing.before(func(b *batch) bool {
		if _, together := r.active.(dataset.Quads); !together {
			return next.push(b)
		}
		return listing.push(b)
	})
}

// listing returns a stage that joins a node with the names of the stored graphs.
func (r *Run) listing(name algebra.Node, sc scope, next stage) stage {
	var outer, names place
	sc.graph = 0
	scan := r.within(&names, r.scan(&plan.Scan{Pattern: algebra.Triple{name, name, name}}, sc, r.within(&outer, next)))
	return scan.before(func(b *batch) bool {
		outer, names = r.place, place{r.set.Quads.Names(), r.set}
		return scan.push(b)
	})
}

// stepInGraphs is step for all stored graphs at once. A scan finds the graph of a solution
// that has none. Before any other step that depends on it, such a solution is tried in each.
func (r *Run) stepInGraphs(s plan.Step, sc scope, next stage) stage {
	switch s := s.(type) {
	case plan.Filter:
		if s.Condition.Pure {
			return r.step(s, sc, next)
		}
	case plan.Bind:
		if s.Expr.Pure {
			return r.step(s, sc, next)
		}
	case plan.Walk:
		return r.narrowing(s, sc, r.located(sc, r.graphByGraph(s, sc, next)))
	case *plan.Select:
		return r.located(sc, r.graphByGraph(s, sc, next))
	case plan.Optional, plan.Exists, *plan.Minus:
	default:
		return r.step(s, sc, next)
	}
	return r.located(sc, r.step(s, sc, next))
}

// located returns a stage that gives each solution a graph.
func (r *Run) located(sc scope, next stage) stage {
	next.needs = next.needs.With(sc.graph)
	listing := r.listing(algebra.Node{Var: sc.graph}, sc, next)
	return listing.before(func(b *batch) bool {
		if slices.Contains(b.column(sc.graph), 0) {
			return listing.push(b)
		}
		return next.push(b)
	})
}

// narrowing returns a stage that gives a solution only the graphs in which a path can begin,
// if an end of that is known and must have some predicate.
func (r *Run) narrowing(s plan.Walk, sc scope, next stage) stage {
	e, p, seen := r.emitter(next), r.path(s.Path), map[cell]bool{}
	ends, reads := [...]algebra.Node{forward: s.From, backward: s.To}, []column{sc.graph}
	for _, end := range [...]algebra.Node{s.From, s.To} {
		if end.IsVar() {
			reads = append(reads, end.Var)
		}
	}
	firstStep := func(row int) (pattern dataset.Triple, known bool) {
		for _, d := range [...]direction{forward, backward} {
			start := r.constant(ends[d].Term)
			if ends[d].IsVar() {
				start = r.sought(e.in.column(ends[d].Var)[row])
			}
			if link, place := p.leading(d); link != nil && start != 0 {
				pattern[place], pattern[1] = start, link.predicates[0]
				return pattern, true
			}
		}
		return pattern, false
	}
	add := func(row int, name cell) bool {
		e.buffer(sc.graph)[e.n] = name
		return e.add(row)
	}
	return next.before(func(in *batch) bool {
		more, held := e.begin(in, sc.graph), r.Account()
		for row, name := range in.column(sc.graph) {
			pattern, known := firstStep(row)
			if name != 0 || !known {
				more = more && add(row, name)
				continue
			}
			more = more && r.Check(r.active.Match(r.Context(), pattern, 0, func(batch []rows.Row) bool {
				for _, match := range batch {
					if more && !seen[match.D] {
						seen[match.D], more = true, held.Charge(meter.Entry) && add(row, match.D)
					}
				}
				return more
			})) && more
			clear(seen)
			held.Release()
		}
		return more && e.flush()
	}, reads...)
}

// graphByGraph runs a step that knows only one graph, on rows that have theirs.
func (r *Run) graphByGraph(s plan.Step, sc scope, next stage) stage {
	var outer place
	var same []uint32
	name := sc.graph
	sc.graph = 0
	e := r.emitter(r.step(s, sc, r.within(&outer, next)))
	return e.next.before(func(in *batch) bool {
		outer = r.place
		quads, together := r.active.(dataset.Quads)
		if !together {
			return e.next.push(in)
		}
		defer func() { r.place = outer }()
		names, more := in.column(name), true
		for row := 0; row < in.n && more; row++ {
			if same = append(same, uint32(row)); row+1 == in.n || names[row+1] != names[row] {
				r.active = quads.In(r.sought(names[row]))
				more, same = e.keep(in, same), same[:0]
			}
		}
		return more
	}, name)
}
