// Package w3c helps tests to run the W3C suites from their manifests.
package w3c

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/rdfxml"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

// Base is where the suites are published, which their relative IRIs depend on.
const Base = "https://w3c.github.io/rdf-tests/"

// MF is the namespace of manifests.
const MF = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"

// Path returns the file of an IRI under Base.
func Path(t testing.TB, iri rdf.Term) string {
	return filepath.Join(must.Shared(t, "w3c"), filepath.FromSlash(strings.TrimPrefix(string(iri), Base)))
}

// Graph is some triples.
type Graph []rdf.Triple

// Load reads a Turtle, N-Triples or RDF/XML file of the suites.
func Load(t testing.TB, iri rdf.Term) Graph {
	t.Helper()
	f := must.Get(os.Open(Path(t, iri)))(t)
	defer f.Close()
	read := turtle.Read
	if rdf.FormatOf(string(iri)) == rdf.RDFXML {
		read = rdfxml.Read
	}
	return must.All(t, read(f, rdf.ReadOptions{Name: string(iri), Base: string(iri)}))
}

// All returns the objects of a subject, or of any for "", and a predicate.
func (g Graph) All(subject, predicate rdf.Term) (objects []rdf.Term) {
	for _, t := range g {
		if t.Predicate == predicate && (subject == "" || t.Subject == subject) {
			objects = append(objects, t.Object)
		}
	}
	return objects
}

// One returns the first of All, or "".
func (g Graph) One(subject, predicate rdf.Term) rdf.Term {
	return append(g.All(subject, predicate), "")[0]
}

// List returns the items of a list.
func (g Graph) List(head rdf.Term) (items []rdf.Term) {
	for ; head != "" && head != vocab.Nil; head = g.One(head, vocab.Rest) {
		items = append(items, g.One(head, vocab.First))
	}
	return items
}

// Test is an entry of a manifest.
type Test struct {
	Graph
	ID         rdf.Term
	Name, Type string // without their namespaces
}

// Tests returns the entries of a manifest, and of those that it includes.
func Tests(t testing.TB, manifest rdf.Term) (tests []Test) {
	t.Helper()
	g := Load(t, manifest)
	for _, included := range g.List(g.One("", MF+"include")) {
		tests = append(tests, Tests(t, included)...)
	}
	local := func(iri rdf.Term) string { return string(iri[strings.LastIndexByte(string(iri), '#')+1:]) }
	for _, id := range g.List(g.One("", MF+"entries")) {
		tests = append(tests, Test{g, id, filepath.Base(filepath.Dir(string(manifest))) + "/" + local(id), local(g.One(id, vocab.Type))})
	}
	return tests
}

// Isomorphic reports whether two bags of rows are the same but for the labels of
// their blank nodes, also within triple terms. If ordered, the rows must also be
// in the same sequence.
func Isomorphic(a, b [][]rdf.Term, ordered bool) bool {
	return len(a) == len(b) && match(a, b, ordered, map[rdf.Term]rdf.Term{}, map[rdf.Term]bool{})
}

func match(a, b [][]rdf.Term, ordered bool, names map[rdf.Term]rdf.Term, taken map[rdf.Term]bool) bool {
	if len(a) == 0 {
		return true
	}
	for i, row := range b {
		if ordered && i > 0 {
			break
		}
		moreNames, moreTaken := maps.Clone(names), maps.Clone(taken)
		var same func(x, y rdf.Term) bool
		same = func(x, y rdf.Term) bool {
			if s, ok := x.Triple(); ok {
				t, ok := y.Triple()
				return ok && same(s.Subject, t.Subject) && s.Predicate == t.Predicate && same(s.Object, t.Object)
			}
			if x.Kind() != rdf.KindBlank || y.Kind() != rdf.KindBlank {
				return x == y
			}
			if moreNames[x] == "" && !moreTaken[y] {
				moreNames[x], moreTaken[y] = y, true
			}
			return moreNames[x] == y
		}
		if !slices.EqualFunc(a[0], row, same) {
			continue
		}
		if match(a[1:], slices.Delete(slices.Clone(b), i, i+1), ordered, moreNames, moreTaken) {
			return true
		}
		if len(moreNames) == len(names) {
			return false // nothing was chosen here, so there is nothing else to try
		}
	}
	return false
}
