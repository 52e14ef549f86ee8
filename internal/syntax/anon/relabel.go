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
//
// If stored is not nil, connected nodes keep their labels when it reports all
// their triples as they are. So what was stored without relabelling stays.
func Relabel(triples iter.Seq2[rdf.Triple, error], stored func(rdf.Triple) (bool, error)) iter.Seq2[rdf.Triple, error] {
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
		if err := g.label(stored); err != nil {
			yield(rdf.Triple{}, err)
			return
		}
		for _, t := range g.triples {
			for _, term := range []*rdf.Term{&t.Subject, &t.Object} {
				if v := g.nodes[*term]; v != nil && !v.kept {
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
	kept         bool // has the label of the input
}

// link is one end of a triple: its direction, predicate and any named other end.
type link struct {
	kind   digest
	other  *vertex
	triple int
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
		v.links = append(v.links, link{hash(uint64(i), nil, t.Predicate, named), other, len(g.triples) - 1})
	}
}

// component is vertices that are connected.
type component struct {
	vertices []*vertex
	links    int
}

func (g *graph) components() (all []component) {
	for _, start := range g.order {
		if start.visited {
			continue
		}
		start.visited = true
		c := component{vertices: []*vertex{start}}
		for i := 0; i < len(c.vertices); i++ {
			for _, l := range c.vertices[i].links {
				if c.links++; l.other != nil && !l.other.visited {
					l.other.visited, c.vertices = true, append(c.vertices, l.other)
				}
			}
		}
		all = append(all, c)
	}
	return all
}

// keepIfStored marks the vertices of a component if all its triples are stored.
func (g *graph) keepIfStored(c component, stored func(rdf.Triple) (bool, error)) error {
	for _, v := range c.vertices {
		for _, l := range v.links {
			if ok, err := stored(g.triples[l.triple]); err != nil || !ok {
				return err
			}
		}
	}
	for _, v := range c.vertices {
		v.kept = true
	}
	return nil
}

func (g *graph) label(stored func(rdf.Triple) (bool, error)) error {
	components := g.components()
	for i := 0; i < len(components) && stored != nil; i++ {
		if err := g.keepIfStored(components[i], stored); err != nil {
			return err
		}
	}
	alike := map[digest]uint64{}
	for _, c := range components {
		if c.vertices[0].kept {
			continue
		}
		distinguish(c.vertices, c.links)
		colours := make([]digest, len(c.vertices))
		for i, v := range c.vertices {
			colours[i] = v.colour
		}
		whole := hash(0, colours)
		// A twin that was kept may have these very labels from an earlier dump.
		for taken := true; taken; alike[whole]++ {
			for i, v := range c.vertices {
				v.colour = hash(alike[whole], []digest{whole, colours[i]})
			}
			taken = stored != nil && slices.ContainsFunc(c.vertices, g.taken)
		}
	}
	return nil
}

func (g *graph) taken(v *vertex) bool {
	other := g.nodes[v.colour.label()]
	return other != nil && other.kept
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
