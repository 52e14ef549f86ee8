package rdf

import (
	"fmt"
	"iter"
)

// Quad is a triple in a graph. The empty Graph is the default graph.
//
// A Quad with the zero Triple stands for its named graph itself, which is how a
// stream tells of a graph that has no triples. Only streams that say so have these.
type Quad struct {
	Triple
	Graph Term
}

// IsGraph reports whether q stands for a named graph, and not for a statement.
func (q Quad) IsGraph() bool { return q.Subject == "" && q.Triple == Triple{} && q.Graph != "" }

// Append appends q as canonical N-Quads, with its full stop but no line end.
func (q Quad) Append(dst []byte) []byte {
	if dst = q.Triple.Append(dst); q.Graph == "" {
		return dst
	}
	return append(q.Graph.Append(dst[:len(dst)-len(".")]), " ."...)
}

// String returns q as canonical N-Quads, without a line end.
func (q Quad) String() string { return string(q.Append(nil)) }

// Validate returns an error unless every term is valid and may stand where it does.
func (q Quad) Validate() error {
	if !q.IsGraph() {
		if err := q.Triple.Validate(); err != nil || q.Graph == "" {
			return err
		}
	}
	if err := q.Graph.Validate(); err != nil {
		return err
	}
	if kind := q.Graph.Kind(); kind != KindIRI && kind != KindBlank {
		return fmt.Errorf("%w: %s cannot name a graph", ErrInvalid, excerpt(string(q.Graph)))
	}
	return nil
}

// Quads returns a stream of the given quads.
func Quads(quads ...Quad) iter.Seq2[Quad, error] { return stream(quads) }

// QuadChange is the addition or the deletion of a quad. If [Quad.IsGraph], it
// makes that graph exist even without triples, or drops it with all that it has.
type QuadChange struct {
	Quad
	Deleted bool
}

// Append appends c as a row of RDF Patch, without a line end. That syntax has no
// rows for graphs, so those are the headers keepGraph and dropGraph.
func (c QuadChange) Append(dst []byte) []byte {
	switch {
	case c.IsGraph() && c.Deleted:
		return append(c.Graph.Append(append(dst, "H dropGraph "...)), " ."...)
	case c.IsGraph():
		return append(c.Graph.Append(append(dst, "H keepGraph "...)), " ."...)
	case c.Deleted:
		return c.Quad.Append(append(dst, "D "...))
	}
	return c.Quad.Append(append(dst, "A "...))
}

// String returns c as a row of RDF Patch, without a line end.
func (c QuadChange) String() string { return string(c.Append(nil)) }

// QuadChanges returns a stream of the given changes.
func QuadChanges(changes ...QuadChange) iter.Seq2[QuadChange, error] { return stream(changes) }

// What can choose graphs, beside the name of one. Neither is an RDF term.
const (
	DefaultGraph Term = "default"
	UnionGraph   Term = "union" // every graph, the default one too, with each triple once
)

// QuadPattern selects quads. Its Graph is the name of a graph, DefaultGraph, or a
// variable. A variable without a name matches every graph, and one with a name
// only named graphs, as in SPARQL. The zero QuadPattern matches every quad.
type QuadPattern struct {
	Pattern
	Graph Term
}

// Matches reports whether p selects q.
func (p QuadPattern) Matches(q Quad) bool {
	switch {
	case !p.Pattern.Matches(q.Triple):
		return false
	case p.Graph == DefaultGraph:
		return q.Graph == ""
	case p.Graph.Kind() != KindVariable:
		return q.Graph == p.Graph
	case p.Graph.Value() == "":
		return true
	}
	same := func(want, got Term) bool { return want != p.Graph || got == q.Graph }
	return q.Graph != "" && same(p.Subject, q.Subject) && same(p.Predicate, q.Predicate) && same(p.Object, q.Object)
}

// Validate returns an error if a term of p is neither a variable nor valid.
func (p QuadPattern) Validate() error {
	if err := p.Pattern.Validate(); err != nil || p.Graph == DefaultGraph || p.Graph.Kind() == KindVariable {
		return err
	}
	return Quad{Graph: p.Graph}.Validate()
}
