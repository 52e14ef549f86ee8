package input

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// The words that choose graphs, beside the name of one.
const (
	Union   = "union"
	Default = "default"
)

const mostGraphsListed = 20

// graphs picks the triples of one graph out of the quads of a step.
type graphs struct {
	union, chosen bool
	name          rdf.Term
	seen          []rdf.Term
	matched       bool
}

// CheckGraph returns an error unless a choice of graph is well formed.
func CheckGraph(choice string) error {
	_, err := newGraphs(choice)
	return err
}

func newGraphs(choice string) (g graphs, err error) {
	switch g.union, g.chosen = choice == Union, choice != ""; {
	case choice == "" || choice == Union || choice == Default:
	case strings.HasPrefix(choice, "<"):
		g.name, err = rdf.ParseTerm(choice)
	default:
		g.name, err = rdf.Term(choice), rdf.Term(choice).Validate()
	}
	if err != nil {
		err = fmt.Errorf("a graph is named by an IRI, or is %q or %q: %w", Default, Union, err)
	}
	return g, err
}

// keep reports whether a quad in a graph belongs to the archive.
func (g *graphs) keep(graph rdf.Term) bool {
	if g.union {
		return true
	}
	if len(g.seen) <= mostGraphsListed && !slices.Contains(g.seen, graph) {
		g.seen = append(g.seen, graph.Clone())
	}
	keep := g.chosen && graph == g.name || !g.chosen && len(g.seen) == 1
	g.matched = g.matched || keep
	return keep
}

// check fails if graphs would be merged. For a dump it also fails if the chosen
// one is absent, which would read as the deletion of everything.
func (g *graphs) check(name string, dump bool) error {
	var list []string
	for _, graph := range g.seen[:min(len(g.seen), mostGraphsListed)] {
		if list = append(list, graph.String()); graph == "" {
			list[len(list)-1] = "the default graph"
		}
	}
	if len(g.seen) > mostGraphsListed {
		list = append(list, "and more")
	}
	switch {
	case !g.chosen && len(g.seen) > 1:
		return fmt.Errorf("%s has several graphs, and an archive holds one: %s; choose with --graph IRI or --graph default, or merge them with --graph union",
			name, strings.Join(list, ", "))
	case g.chosen && dump && len(g.seen) > 0 && !g.matched:
		return fmt.Errorf("%s has nothing in the graph that --graph names; it has %s", name, strings.Join(list, ", "))
	}
	return nil
}

func (g *graphs) triples(quads iter.Seq2[rdf.Quad, error], name string, dump bool) iter.Seq2[rdf.Triple, error] {
	return func(yield func(rdf.Triple, error) bool) {
		for q, err := range quads {
			if (err != nil || g.keep(q.Graph)) && !yield(q.Triple, err) || err != nil {
				return
			}
		}
		if err := g.check(name, dump); err != nil {
			yield(rdf.Triple{}, err)
		}
	}
}
