package anon

import (
	"cmp"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// reification is what RDF 1.2 adds to a node.
type reification struct {
	nesting  int         // of a triple term; 1 if it holds no other
	triple   *heldTriple // of a triple term that waits for labels
	reifiers []*Node     // of the triple whose object the node is
}

type heldTriple struct {
	subject *Node
	edge
}

func (n *Node) tripleTerm() *heldTriple {
	if n.more == nil {
		return nil
	}
	return n.more.triple
}

func (n *Node) reifiers() []*Node {
	if n.more == nil {
		return nil
	}
	return n.more.reifiers
}

// Quotable reports whether a triple with this object can be a triple term, and
// not nest those too deep. TripleTerm and Annotate need that of their object.
func (n *Node) Quotable() bool { return n.more == nil || n.more.nesting < ntterm.MaxNesting }

func quote(subject, predicate, object Name) Name {
	return Name{
		Term:  rdf.TripleTerm(rdf.Triple{Subject: subject.Term, Predicate: predicate.Term, Object: object.Term}),
		Fault: cmp.Or(subject.Fault, predicate.Fault, object.Fault),
	}
}

// TripleTerm returns the node of a triple term, whose parts must be complete. If
// one of them is anonymous then so is the node, and it can only be an object.
func (l *Labeller) TripleTerm(subject *Node, predicate Name, object *Node) *Node {
	n := &Node{more: &reification{nesting: 1}}
	if object.more != nil {
		n.more.nesting += object.more.nesting
	}
	if subject.Term != "" && object.Term != "" {
		n.Name = quote(subject.Name, predicate, object.Name)
	} else {
		n.more.triple = &heldTriple{l.hold(edge{object: subject}).object, l.hold(edge{predicate: predicate, object: object})}
	}
	return n
}

// Annotate gives a reifier to the triple that Add is about to make of an object.
// The reifier may get properties until then.
func (l *Labeller) Annotate(object, reifier *Node) {
	if object.more == nil {
		object.more = new(reification)
	}
	object.more.reifiers = append(object.more.reifiers, l.hold(edge{object: reifier}).object)
}

// reify emits the reifiers of a triple. Each is labelled as if it stood alone and
// said what it reifies, so that the ways to write that give one label.
func (l *Labeller) reify(reifiers []*Node, triple Name, census *Census) {
	for _, reifier := range reifiers {
		l.Budget.Release(edge{object: reifier}.size())
		l.Add(reifier, Name{Term: vocab.Reifies}, &Node{Name: triple}, Name{})
		reifier.content = digest{}
		l.place(reifier, "", "", census)
	}
}
