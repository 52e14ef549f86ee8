package exec

import (
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// walk joins with the ends of a property path.
type walk struct {
	*emitter
	scope
	step      plan.Walk
	path      *path
	ends      [backward + 1]algebra.Node
	fixed     [backward + 1]cell
	constants []column // what an EXISTS has substituted for the ends
	anything  *path    // any one triple
	starts    *visited
}

func (r *Run) walk(s plan.Walk, sc scope, next stage) stage {
	w := &walk{emitter: r.emitter(next), scope: sc, step: s, path: r.path(s.Path), anything: r.path(&algebra.Path{Kind: algebra.AnyBut}), starts: r.newVisited(1)}
	w.ends[forward], w.ends[backward] = s.From, s.To
	filled := sc.stretch.list()
	for _, d := range [...]direction{forward, backward} {
		if end := w.ends[d]; !end.IsVar() {
			w.fixed[d] = r.constant(end.Term)
		} else if filled = append(filled, end.Var); sc.substituted != nil {
			w.constants = append(w.constants, r.constantsOf(sc.substituted, end.Var))
		}
	}
	return next.before(func(in *batch) bool {
		more := w.begin(in, filled...)
		for row := 0; row < in.n && more; row++ {
			more = w.settled(row) || w.join(row)
		}
		return more && w.flush()
	}, append(append(sc.reads(), filled...), w.constants...)...)
}

func (w *walk) settled(row int) bool { return w.probe != nil && w.probe.isSettled(w.in, row) }

func (w *walk) join(row int) (more bool) {
	known, d := w.fixed, forward
	for _, side := range [...]direction{forward, backward} {
		if w.ends[side].IsVar() {
			known[side] = w.in.column(w.ends[side].Var)[row]
		}
	}
	if known[forward] == 0 && known[backward] != 0 {
		d = backward
	}
	more = true
	from := func(start cell, during stretch) bool {
		// A path of no steps may end at a term that no graph has.
		node := w.sought(start)
		return w.path.follow(node, during, d, func(end cell, during stretch) bool {
			if end == node {
				end = start
			}
			if !w.compatible(end, known[d.reversed()]) || w.step.From == w.step.To && !w.same(start, end) {
				return true
			}
			w.set(d, start)
			w.set(d.reversed(), end)
			more = w.addDuring(row, w.stretch, during)
			return more && !w.settled(row)
		})
	}
	defer w.starts.reset()
	switch during := w.stretch.of(w.in, row); {
	case known[d] == 0:
		w.eachStart(during, w.starts.once(from))
	case w.anchored(row):
		from(known[d], during)
	default:
		// Between two variables, a path of no steps matches only nodes of the graph.
		var present stretches
		note := func(_ cell, part stretch) bool {
			present = present.with(part)
			return present[0] != during
		}
		node := w.sought(known[d])
		_ = w.anything.step(node, during, forward, note) && w.anything.step(node, during, backward, note)
		present.cut(during, func(part stretch, has bool) bool { return !has || from(known[d], part) })
	}
	return more && w.Err() == nil
}

func (w *walk) set(side direction, c cell) {
	if end := w.ends[side]; end.IsVar() {
		w.buffer(end.Var)[w.n] = c
	}
}

// anchored reports whether an end is a constant or a node of the graph, or the path has a step.
func (w *walk) anchored(row int) bool {
	for _, c := range w.constants {
		if w.in.column(c)[row] != 0 {
			return true
		}
	}
	s := w.step
	return !s.From.IsVar() || !s.To.IsVar() || s.Nodes.Has(s.From.Var) || s.Nodes.Has(s.To.Var) || w.firstLink() != nil
}

// firstLink returns the link that the path must start with, if there is one.
func (w *walk) firstLink() *path {
	if link, place := w.path.leading(forward); place == forward {
		return link
	}
	return nil
}

// eachStart passes use at least the nodes that the path can start from.
func (w *walk) eachStart(during stretch, use visitor) {
	if link := w.firstLink(); link != nil {
		(&path{Run: w.Run, kind: algebra.Link, predicates: link.predicates}).step(0, during, backward, use)
	} else if w.anything.step(0, during, backward, use) {
		w.anything.step(0, during, forward, use)
	}
}
