package anon

import (
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// Relabel replaces all blank node labels by ones that follow from structure. A
// label depends only on the blank nodes that its own is connected to. It holds
// the triples that have blank nodes in memory, and yields them last.
//
// The result is always the same graph as the input. The labels are the same for
// the same graph, except in large or very regular tangles of nodes that look alike.
func Relabel(triples iter.Seq2[rdf.Triple, error]) iter.Seq2[rdf.Triple, error] {
	return func(yield func(rdf.Triple, error) bool) {
		g := graph{nodes: map[rdf.Term]*vertex{}, known: map[rdf.Triple]bool{}}
		for t, err := range triples {
			if err == nil && t.Object.Kind() == rdf.KindTriple && strings.Contains(string(t.Object), " _:") {
				err = errors.New("blank nodes within triple terms cannot be relabelled")
			}
			if err == nil && (t.Subject.Kind() == rdf.KindBlank || t.Object.Kind() == rdf.KindBlank) {
				g.add(t)
			} else if !yield(t, err) || err != nil {
				return
			}
		}
		g.label()
		for _, t := range g.triples {
			for _, term := range []*rdf.Term{&t.Subject, &t.Object} {
				if v := g.nodes[*term]; v != nil {
					*term = v.colour.label()
				}
			}
			if !yield(t, nil) {
				return
			}
		}
	}
}

type graph struct {
	triples []rdf.Triple
	known   map[rdf.Triple]bool
	nodes   map[rdf.Term]*vertex
	order   []*vertex
}

type vertex struct {
	links        []link
	colour, next digest
	visited      bool
}

// link is one end of a triple: its direction, predicate and any named other end.
type link struct {
	kind  digest
	other *vertex
}

func (g *graph) vertex(t rdf.Term) *vertex {
	if t.Kind() == rdf.KindBlank && g.nodes[t] == nil {
		g.order = append(g.order, new(vertex))
		g.nodes[t] = g.order[len(g.order)-1]
	}
	return g.nodes[t]
}

func (g *graph) add(t rdf.Triple) {
	t = rdf.Triple{Subject: t.Subject.Clone(), Predicate: t.Predicate.Clone(), Object: t.Object.Clone()}
	if g.known[t] {
		return
	}
	g.known[t], g.triples = true, append(g.triples, t)
	ends, terms := [2]*vertex{g.vertex(t.Subject), g.vertex(t.Object)}, [2]rdf.Term{t.Subject, t.Object}
	for i, v := range ends {
		other, named := ends[1-i], terms[1-i]
		switch {
		case v == nil:
			continue
		case other == v:
			named = "?self"
		case other != nil:
			named = ""
		}
		v.links = append(v.links, link{hash(uint64(i), nil, t.Predicate, named), other})
	}
}

func (g *graph) label() {
	alike := map[digest]uint64{}
	for _, start := range g.order {
		if start.visited {
			continue
		}
		start.visited = true
		component, links := []*vertex{start}, 0
		for i := 0; i < len(component); i++ {
			for _, l := range component[i].links {
				if links++; l.other != nil && !l.other.visited {
					l.other.visited, component = true, append(component, l.other)
				}
			}
		}
		distinguish(component, links)
		colours := make([]digest, len(component))
		for i, v := range component {
			colours[i] = v.colour
		}
		whole := hash(0, colours)
		for _, v := range component {
			v.colour = hash(alike[whole], []digest{whole, v.colour})
		}
		alike[whole]++
	}
}

// distinguish gives the vertices of a component different colours, and sorts them.
// Each round recolours every vertex by its neighbours. When that tells no more
// apart, one of the first group that is alike is singled out.
func distinguish(component []*vertex, links int) {
	rounds := max(16, 1<<20/links)
	for classes := 0; classes < len(component) && rounds > 0; rounds-- {
		before, tie := classes, -1
		refine(component)
		for i := range component {
			switch {
			case i == 0:
				classes = 1
			case component[i].colour != component[i-1].colour:
				classes++
			case tie < 0:
				tie = i
			}
		}
		if classes == before && tie >= 0 {
			component[tie].colour = hash(1, []digest{component[tie].colour})
		}
	}
	// What is still alike is told apart by the order of the input.
	sortByColour(component)
	var last digest
	var repeats uint64
	for _, v := range component {
		if repeats++; v.colour != last {
			last, repeats = v.colour, 0
		}
		v.colour = hash(repeats, []digest{v.colour})
	}
}

func refine(component []*vertex) {
	var parts []digest
	for _, v := range component {
		parts = parts[:0]
		for _, l := range v.links {
			if l.other == nil {
				parts = append(parts, l.kind)
			} else {
				parts = append(parts, hash(0, []digest{l.kind, l.other.colour}))
			}
		}
		slices.SortFunc(parts, compareDigests)
		v.next = hash(0, append(parts, v.colour))
	}
	for _, v := range component {
		v.colour = v.next
	}
	sortByColour(component)
}

func sortByColour(component []*vertex) {
	slices.SortStableFunc(component, func(a, b *vertex) int { return compareDigests(a.colour, b.colour) })
}
