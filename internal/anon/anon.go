// Package anon gives blank nodes labels that follow from what they say, so that
// the same data has the same labels in every dump.
//
// Archives store these labels, so they are part of the format: a change to the
// hashing would show as every blank node being replaced.
package anon

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/vocab"
	"github.com/ostrichgo/ostrichgo/internal/wire"
	"github.com/ostrichgo/ostrichgo/rdf"
)

type digest [16]byte

func compareDigests(a, b digest) int { return bytes.Compare(a[:], b[:]) }

// hash digests some terms, some digests and a number, unambiguously.
func hash(number uint64, digests []digest, terms ...rdf.Term) digest {
	b := wire.AppendUints(make([]byte, 0, 256), number, uint64(len(digests)))
	for _, d := range digests {
		b = append(b, d[:]...)
	}
	for _, t := range terms {
		b = wire.AppendBytes(b, t)
	}
	sum := sha256.Sum256(b)
	return digest(sum[:len(digest{})])
}

func (d digest) label() rdf.Term { return rdf.Blank("n" + hex.EncodeToString(d[:12])) }

// Node is a subject or an object. If it has no Term it is anonymous: it collects
// its properties, and is labelled once its place is known. It may be a list.
type Node struct {
	Term rdf.Term

	edges   []edge
	items   []*Node
	content digest
}

type edge struct {
	predicate rdf.Term
	object    *Node
	statement rdf.Term // reifies the triple, if not empty
}

// List returns the node of a list.
func List(items []*Node) *Node {
	if len(items) == 0 {
		return &Node{Term: vocab.Nil}
	}
	return &Node{items: items}
}

// digest hashes all that an anonymous node says, in whatever order and however
// often it says it. Anonymous objects count each time, as each is another node.
func (n *Node) digest() digest {
	if n.Term != "" {
		return hash(0, nil, n.Term)
	}
	if n.content == (digest{}) {
		var named, parts []digest
		for _, e := range n.edges {
			if d := hash(1, []digest{e.object.digest()}, e.predicate, e.statement); e.object.Term != "" {
				named = append(named, d)
			} else {
				parts = append(parts, d)
			}
		}
		slices.SortFunc(named, compareDigests)
		parts = append(parts, slices.Compact(named)...)
		slices.SortFunc(parts, compareDigests)
		for _, item := range n.items {
			parts = append(parts, item.digest())
		}
		n.content = hash(2+uint64(len(n.items)), parts)
	}
	return n.content
}

// Labeller turns the nodes of one document into triples. A label is a hash of
// the node's content, its place, and how many alike came before it there. That
// takes some 20 bytes of memory for each anonymous node with a named parent.
type Labeller struct {
	Emit  func(rdf.Triple)
	Graph rdf.Term
	seen  map[uint64]uint32
}

// Add gives a subject a property. The object must be complete.
func (l *Labeller) Add(subject *Node, predicate rdf.Term, object *Node, statement rdf.Term) {
	if e := (edge{predicate, object, statement}); subject.Term == "" {
		subject.edges = append(subject.edges, e)
	} else {
		l.emit(subject.Term, e, &l.seen)
	}
}

// Finish labels a complete node that is nobody's object.
func (l *Labeller) Finish(n *Node) rdf.Term { return l.place(n, "", "", &l.seen) }

func (l *Labeller) emit(subject rdf.Term, e edge, seen *map[uint64]uint32) {
	object := l.place(e.object, subject, e.predicate+e.statement, seen)
	l.Emit(rdf.Triple{Subject: subject, Predicate: e.predicate, Object: object})
	if e.statement != "" {
		for _, part := range [...][2]rdf.Term{{"type", vocab.RDF + "Statement"}, {"subject", subject}, {"predicate", e.predicate}, {"object", object}} {
			l.Emit(rdf.Triple{Subject: e.statement, Predicate: vocab.RDF + part[0], Object: part[1]})
		}
	}
}

// place labels a node, emits what it says, and returns its term.
func (l *Labeller) place(n *Node, parent, predicate rdf.Term, seen *map[uint64]uint32) rdf.Term {
	if n.Term != "" {
		return n.Term
	}
	if *seen == nil {
		*seen = map[uint64]uint32{}
	}
	alike := hash(0, []digest{n.digest()}, l.Graph, parent, predicate)
	key := binary.LittleEndian.Uint64(alike[:])
	own := hash(uint64((*seen)[key]), []digest{alike})
	(*seen)[key]++

	var below map[uint64]uint32
	for _, e := range n.edges {
		l.emit(own.label(), e, &below)
	}
	cell := own.label()
	for i, item := range n.items {
		next := vocab.Nil
		if i+1 < len(n.items) {
			next = hash(uint64(i), []digest{own}, vocab.Rest).label()
		}
		l.emit(cell, edge{predicate: vocab.First, object: item}, &below)
		l.Emit(rdf.Triple{Subject: cell, Predicate: vocab.Rest, Object: next})
		cell = next
	}
	return own.label()
}
