package plain

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

// path is algebra.Path with IDs for predicates.
type path struct {
	kind       algebra.PathKind
	predicates []id
	parts      []*path
}

func (r *Run) path(p *algebra.Path) *path {
	compiled := &path{kind: p.Kind}
	for _, t := range p.Predicates {
		compiled.predicates = append(compiled.predicates, r.id(t))
	}
	for _, part := range p.Parts {
		compiled.parts = append(compiled.parts, r.path(part))
	}
	return compiled
}

// direction is the place in a triple that a step starts from.
type direction int

const (
	forward  direction = 0
	backward direction = 2
)

func (d direction) reversed() direction { return backward - d }

func (r *Run) walk(w *algebra.Walk, next proc) proc {
	p, j, values := r.path(w.Path), &joiner{Run: r, next: next}, make([]id, 0, 2)
	ends := [3]algebra.Node{forward: w.From, backward: w.To}
	fixed := triple{forward: r.id(w.From.Term), backward: r.id(w.To.Term)}
	for _, end := range [...]algebra.Node{w.From, w.To} {
		if end.IsVar() {
			j.vars = append(j.vars, end.Var)
		}
	}
	return func() bool {
		known, constant := fixed, false
		for _, d := range [...]direction{forward, backward} {
			if ends[d].IsVar() {
				known[d] = r.row[ends[d].Var]
			}
			constant = constant || !ends[d].IsVar() || r.isConstant(ends[d].Var)
		}
		d := forward
		if known[forward] == 0 && known[backward] != 0 {
			d = backward
		}
		from := func(start id) bool {
			return r.follow(p, start, d, func(end id) bool {
				var found triple
				if found[d], found[d.reversed()] = start, end; known[d.reversed()] != 0 && known[d.reversed()] != end {
					return r.Tick()
				}
				values = values[:0]
				for _, side := range [...]direction{forward, backward} {
					if ends[side].IsVar() {
						values = append(values, found[side])
					}
				}
				return j.solution(values)
			})
		}
		if known[d] == 0 {
			return r.eachStart(p, from)
		}
		// Between two variables, a path of no steps matches only nodes of the graph.
		if !constant && r.matches(triple{forward: known[d]}, stop) && r.matches(triple{backward: known[d]}, stop) {
			return true
		}
		return r.Err() == nil && from(known[d])
	}
}

func stop(triple) bool { return false }

// once returns what passes use each ID the first time only.
func once(b *budget, use func(id) bool) func(id) bool {
	seen := map[id]bool{}
	return func(n id) bool {
		if seen[n] {
			return b.run.Tick()
		}
		seen[n] = true
		return b.charge(0) && use(n)
	}
}

// eachStart passes use, once each, at least the nodes that a path can start from.
func (r *Run) eachStart(p *path, use func(id) bool) bool {
	b := r.budget()
	defer b.Release()
	use = once(&b, use)
	for p.kind == algebra.OneOrMore || p.kind == algebra.Sequence {
		p = p.parts[0]
	}
	if p.kind == algebra.Link {
		return r.matches(triple{1: p.predicates[0]}, func(m triple) bool { return use(m[forward]) })
	}
	return r.matches(triple{}, func(m triple) bool { return use(m[forward]) && use(m[backward]) })
}

// follow passes use the ends of a path from a node, as often as they are reached.
func (r *Run) follow(p *path, from id, d direction, use func(id) bool) bool {
	switch p.kind {
	case algebra.Link, algebra.AnyBut:
		var pattern triple
		if pattern[d] = from; p.kind == algebra.Link {
			pattern[1] = p.predicates[0]
		}
		return r.matches(pattern, func(m triple) bool {
			return p.kind == algebra.AnyBut && slices.Contains(p.predicates, m[1]) || use(m[d.reversed()])
		})
	case algebra.Inverse:
		return r.follow(p.parts[0], from, d.reversed(), use)
	case algebra.Sequence:
		return r.followAll(p.parts, from, d, use)
	case algebra.Alternative:
		return !slices.ContainsFunc(p.parts, func(part *path) bool { return !r.follow(part, from, d, use) })
	default:
		return r.repeat(p, from, d, use)
	}
}

func (r *Run) followAll(parts []*path, from id, d direction, use func(id) bool) bool {
	if len(parts) == 0 {
		return use(from)
	}
	first, rest := parts[0], parts[1:]
	if d == backward {
		first, rest = parts[len(parts)-1], parts[:len(parts)-1]
	}
	return r.follow(first, from, d, func(next id) bool { return r.followAll(rest, next, d, use) })
}

func (r *Run) repeat(p *path, from id, d direction, use func(id) bool) bool {
	b := r.budget()
	defer b.Release()
	todo := []id{from}
	reach := once(&b, func(n id) bool {
		if n != from && p.kind != algebra.ZeroOrOne {
			todo = append(todo, n)
		}
		return use(n)
	})
	more := p.kind == algebra.OneOrMore || reach(from)
	for i := 0; i < len(todo) && more; i++ {
		more = r.follow(p.parts[0], todo[i], d, reach)
	}
	return more
}
