package turtle

import (
	"maps"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// names writes terms with prefixes, and the directives that declare those.
type names struct {
	prefixes   map[string]string // by namespace
	undeclared map[string]string // the part of prefixes that has no directive yet
}

func newNames(namespaces map[string]string) *names {
	n := &names{prefixes: map[string]string{}}
	for _, prefix := range slices.Sorted(maps.Keys(namespaces)) {
		n.prefixes[namespaces[prefix]] = prefix
	}
	n.undeclared = maps.Clone(n.prefixes)
	return n
}

// split returns a namespace of "" for an IRI that cannot be shortened.
func (n *names) split(iri rdf.Term) (namespace, local string) {
	cut := strings.LastIndexAny(string(iri), "#/") + 1
	namespace, local = string(iri[:cut]), string(iri[cut:])
	if _, ok := n.prefixes[namespace]; !ok || iri.Kind() != rdf.KindIRI || ntterm.LabelPrefix(local) < len(local) {
		return "", ""
	}
	return namespace, local
}

// datatype returns the datatype that a term states, or "".
func datatype(t rdf.Term) rdf.Term {
	if t.Kind() == rdf.KindLiteral && strings.HasSuffix(string(t), ">") {
		return t.Datatype()
	}
	return ""
}

func (n *names) appendDirective(dst []byte, namespace string) []byte {
	prefix, ok := n.undeclared[namespace]
	if !ok || namespace == "" {
		return dst
	}
	delete(n.undeclared, namespace)
	return append(dst, "@prefix "+prefix+": <"+namespace+"> .\n"...)
}

// appendNeeded appends the directives that a term needs, and that are still missing.
func (n *names) appendNeeded(dst []byte, t rdf.Term) []byte {
	if inner, ok := t.Triple(); ok {
		return n.appendAllNeeded(dst, inner, rdf.Triple{})
	} else if stated := datatype(t); stated != "" {
		t = stated
	}
	namespace, _ := n.split(t)
	return n.appendDirective(dst, namespace)
}

// appendAllNeeded is appendNeeded for a triple. It saves looking at the terms that
// it shares with the one written before.
func (n *names) appendAllNeeded(dst []byte, t, before rdf.Triple) []byte {
	if t.Predicate != vocab.Type && t.Predicate != before.Predicate {
		dst = n.appendNeeded(dst, t.Predicate)
	}
	if t.Subject != before.Subject {
		dst = n.appendNeeded(dst, t.Subject)
	}
	return n.appendNeeded(dst, t.Object)
}

// appendRemaining appends all the directives that are still missing.
func (n *names) appendRemaining(dst []byte) []byte {
	for _, namespace := range slices.Sorted(maps.Keys(n.undeclared)) {
		dst = n.appendDirective(dst, namespace)
	}
	return dst
}

func (n *names) appendPredicate(dst []byte, t rdf.Term) []byte {
	if t == vocab.Type {
		return append(dst, "a "...)
	}
	return append(n.appendTerm(dst, t), ' ')
}

func (n *names) appendTerm(dst []byte, t rdf.Term) []byte {
	if inner, ok := t.Triple(); ok {
		dst = append(n.appendTerm(append(dst, "<<( "...), inner.Subject), ' ')
		return append(n.appendTerm(n.appendPredicate(dst, inner.Predicate), inner.Object), " )>>"...)
	}
	if stated := datatype(t); stated != "" {
		return n.appendTerm(append(ntterm.AppendEscaped(append(dst, '"'), t.Value()), `"^^`...), stated)
	}
	if namespace, local := n.split(t); namespace != "" {
		return append(append(append(dst, n.prefixes[namespace]...), ':'), local...)
	}
	return t.Append(dst)
}
