package model

import (
	"fmt"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Dataset is one version of a data set: the graphs that exist, with "" for the default one.
type Dataset map[rdf.Term]Set

func (d Dataset) clone() Dataset {
	copied := Dataset{"": {}}
	for name, triples := range d {
		copied[name] = maps.Clone(triples)
	}
	return copied
}

// Quads returns those of d in a fixed order, with one for each named graph that is empty.
func (d Dataset) Quads() (quads []rdf.Quad) {
	for _, name := range slices.Sorted(maps.Keys(d)) {
		if len(d[name]) == 0 && name != "" {
			quads = append(quads, rdf.Quad{Graph: name})
		}
		for _, t := range d[name].Minus(nil) {
			quads = append(quads, rdf.Quad{Triple: t, Graph: name})
		}
	}
	return quads
}

// Patched returns d after some changes.
func (d Dataset) Patched(changes []rdf.QuadChange) Dataset {
	next, kept := d.clone(), map[rdf.Term]bool{"": true}
	for name, triples := range d {
		kept[name] = name == "" || len(triples) == 0
	}
	for _, c := range changes {
		if next[c.Graph] == nil {
			next[c.Graph] = Set{}
		}
		switch {
		case c.IsGraph():
			if kept[c.Graph] = !c.Deleted; c.Deleted {
				clear(next[c.Graph])
			}
		case c.Deleted:
			delete(next[c.Graph], c.Triple)
		default:
			next[c.Graph][c.Triple] = true
		}
	}
	maps.DeleteFunc(next, func(name rdf.Term, triples Set) bool { return len(triples) == 0 && !kept[name] })
	return next
}

// DatasetHistory is every version of a data set, oldest first.
type DatasetHistory []Dataset

// AsDatasets returns h as that of a default graph.
func (h History) AsDatasets() (all DatasetHistory) {
	for _, triples := range h {
		all = append(all, Dataset{"": triples})
	}
	return all
}

// At returns a version, or the empty data set for -1.
func (h DatasetHistory) At(version int) Dataset {
	if version < 0 {
		return Dataset{"": {}}
	}
	return h[version]
}

// Graph returns the history of a graph, or of rdf.DefaultGraph or rdf.UnionGraph.
func (h DatasetHistory) Graph(name rdf.Term) (graph History) {
	for _, d := range h {
		triples := Set{}
		for other := range d {
			if other == name || name == rdf.UnionGraph || name == rdf.DefaultGraph && other == "" {
				maps.Copy(triples, d[other])
			}
		}
		graph = append(graph, triples)
	}
	return graph
}

// Names returns those of the named graphs of all versions, sorted.
func (h DatasetHistory) Names() (names []rdf.Term) {
	for _, d := range h {
		names = slices.AppendSeq(names, maps.Keys(d))
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name rdf.Term) bool { return name == "" })
}

// graph returns the name of one of so many graphs. Some are also subjects and objects.
func (g *Generator) graph(graphs int) rdf.Term {
	switch n := g.Rand.IntN(graphs + 1); {
	case n == graphs:
		return ""
	case n%4 == 3:
		return rdf.Blank(fmt.Sprint("b", n+1))
	default:
		return rdf.IRI(fmt.Sprint("http://example.org/", n*n*n))
	}
}

// NextDataset returns an input to follow h, among so many graphs, and what must come of it.
func (g *Generator) NextDataset(h DatasetHistory, graphs int) (archive.Input, Dataset) {
	last, name := h.At(len(h)-1), g.graph(graphs)
	var changes []rdf.QuadChange
	for _, t := range g.Some() {
		c := rdf.QuadChange{Quad: rdf.Quad{Triple: t, Graph: g.graph(graphs)}, Deleted: g.Rand.IntN(3) == 0}
		if c.Graph != "" && g.Rand.IntN(20+len(g.Stock)/20) == 0 {
			c.Triple = rdf.Triple{}
		}
		changes = append(changes, c)
	}
	switch g.Rand.IntN(8) {
	case 0, 1:
		quads := h.At(g.Rand.IntN(len(h)+1) - 1).Quads()
		var additions []rdf.QuadChange
		for _, c := range changes {
			quads = append(quads, c.Quad)
		}
		for _, q := range quads {
			additions = append(additions, rdf.QuadChange{Quad: q})
		}
		return archive.DatasetDump(rdf.Quads(quads...)), Dataset{}.Patched(additions)
	case 2, 3, 4:
		var one History
		for _, d := range h {
			one = append(one, NewSet(d[name].Minus(nil)))
		}
		step, next := g.Next(one), last.clone()
		if next[name] = step.Result; name != "" {
			step.Input = step.Input.Into(name)
		}
		return step.Input, next
	case 5:
		for _, t := range last[name].Minus(nil) {
			changes = append(changes, rdf.QuadChange{Quad: rdf.Quad{Triple: t, Graph: name}, Deleted: true})
		}
	}
	return archive.DatasetPatch(rdf.QuadChanges(changes...)), last.Patched(changes)
}
