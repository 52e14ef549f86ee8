package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
)

// direction is the place in a triple that a step starts from.
type direction int

const (
	forward  direction = 0
	backward direction = 2
)

func (d direction) reversed() direction { return backward - d }

// visitor is told of a node, and of a stretch of versions in which it is reached.
type visitor func(node cell, during stretch) bool

// path is algebra.Path with IDs for predicates. No path is followed again while it is
// being followed, so each keeps its own state.
type path struct {
	*Run
	kind       algebra.PathKind
	predicates []cell
	parts      []*path

	sources [backward + 1]*source // the last that it used
	found   matches
	seen    *visited
	todo    []arrival
}

type arrival struct {
	node   cell
	during stretch
}

func (r *Run) path(p *algebra.Path) *path {
	compiled := &path{Run: r, kind: p.Kind}
	for _, t := range p.Predicates {
		compiled.predicates = append(compiled.predicates, r.constant(t))
	}
	for _, part := range p.Parts {
		compiled.parts = append(compiled.parts, r.path(part))
	}
	return compiled
}

// leading returns the link that the path must begin with from one of its ends, if there is
// one, and the place that this end has in the link's triple.
func (p *path) leading(d direction) (link *path, place direction) {
	switch {
	case p.kind == algebra.Link:
		return p, d
	case p.kind == algebra.Inverse:
		return p.parts[0].leading(d.reversed())
	case p.kind != algebra.OneOrMore && p.kind != algebra.Sequence:
		return nil, d
	case d == forward:
		return p.parts[0].leading(d)
	}
	return p.parts[len(p.parts)-1].leading(d)
}

// follow passes use the ends of the path from a node, as often as they are reached.
func (p *path) follow(from cell, during stretch, d direction, use visitor) bool {
	switch p.kind {
	case algebra.Link, algebra.AnyBut:
		return p.step(from, during, d, use)
	case algebra.Inverse:
		return p.parts[0].follow(from, during, d.reversed(), use)
	case algebra.Sequence:
		return followAll(p.parts, from, during, d, use)
	case algebra.Alternative:
		return !slices.ContainsFunc(p.parts, func(part *path) bool { return !part.follow(from, during, d, use) })
	default:
		return p.repeat(from, during, d, use)
	}
}

func followAll(parts []*path, from cell, during stretch, d direction, use visitor) bool {
	if len(parts) == 0 {
		return use(from, during)
	}
	first, rest := parts[0], parts[1:]
	if d == backward {
		first, rest = parts[len(parts)-1], parts[:len(parts)-1]
	}
	return first.follow(from, during, d, func(next cell, during stretch) bool { return followAll(rest, next, during, d, use) })
}

// step follows one triple. From the node 0 it follows all.
func (p *path) step(from cell, during stretch, d direction, use visitor) bool {
	var pattern dataset.Triple
	if p.kind == algebra.Link {
		pattern[1] = p.predicates[0]
	}
	s := p.sources[d]
	if from == 0 {
		s = p.source(shape{constants: pattern})
	} else if s == nil || s.graph != p.active {
		s = p.source(shape{constants: pattern, bound: 1 << d})
		p.sources[d] = s
	}
	visit := func(columns [][]cell, first, end uint32) bool {
		for i := first; i < end; i++ {
			part := during
			if columns[fromColumn] != nil {
				part = stretch{max(during.from, columns[fromColumn][i]), min(during.to, columns[toColumn][i])}
			}
			skip := part.from >= part.to || p.kind == algebra.AnyBut && slices.Contains(p.predicates, columns[1][i])
			if !p.Tick() || !skip && !use(columns[d.reversed()][i], part) {
				return false
			}
		}
		return p.Tick()
	}
	if t := p.tableFor(s, 1); t != nil {
		var first, end [1]uint32
		t.Find([][]cell{{from}}, first[:], end[:])
		return visit(t.Columns, first[0], end[0])
	}
	pattern[d] = from
	return p.lookUp(s, pattern, 0, 0, &p.found, func(n int) bool { return visit(p.found[:], 0, uint32(n)) })
}

func (p *path) repeat(from cell, during stretch, d direction, use visitor) bool {
	if p.seen == nil {
		p.seen = p.newVisited(1)
	}
	defer p.seen.reset()
	p.todo = append(p.todo[:0], arrival{from, during})
	reach := p.seen.once(func(node cell, during stretch) bool {
		if node != from && p.kind != algebra.ZeroOrOne {
			p.todo = append(p.todo, arrival{node, during})
		}
		return use(node, during)
	})
	more := p.kind == algebra.OneOrMore || reach(from, during)
	for i := 0; i < len(p.todo) && more; i++ {
		more = p.parts[0].follow(p.todo[i].node, p.todo[i].during, d, reach)
	}
	return more
}
