// Package model is a history kept as plain sets, against which tests compare archives.
package model

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Set is one version.
type Set map[rdf.Triple]bool

// NewSet returns the set of some triples.
func NewSet(triples []rdf.Triple) Set {
	s := Set{}
	for _, t := range triples {
		s[t] = true
	}
	return s
}

// Minus returns the triples of s that other lacks, in a fixed order.
func (s Set) Minus(other Set) (triples []rdf.Triple) {
	for t := range s {
		if !other[t] {
			triples = append(triples, t)
		}
	}
	slices.SortFunc(triples, compare)
	return triples
}

func compare(a, b rdf.Triple) int {
	return slices.Compare([]rdf.Term{a.Subject, a.Predicate, a.Object}, []rdf.Term{b.Subject, b.Predicate, b.Object})
}

// History is every version, oldest first.
type History []Set

// At returns a version, or the empty set for -1.
func (h History) At(version int) Set {
	if version < 0 {
		return Set{}
	}
	return h[version]
}

// Union returns every triple that any version has.
func (h History) Union() Set {
	all := Set{}
	for _, s := range h {
		maps.Copy(all, s)
	}
	return all
}

// Versions returns the versions of a triple in the form 0-3,7.
func (h History) Versions(t rdf.Triple) string {
	var parts []string
	for v := 0; v < len(h); v++ {
		if first := v; h[v][t] {
			for v+1 < len(h) && h[v+1][t] {
				v++
			}
			if parts = append(parts, fmt.Sprint(first)); v > first {
				parts[len(parts)-1] += fmt.Sprint("-", v)
			}
		}
	}
	return strings.Join(parts, ",")
}

// Step is the input of one version, and what must come of it.
type Step struct {
	Input           archive.Input
	Result          Set
	Present, Absent int64
}

// Generator makes random versions from a limited stock of triples, so that
// changes are often reverted or change nothing.
type Generator struct {
	Rand  *rand.Rand
	Stock []rdf.Triple
}

// NewGenerator returns a generator with about size triples, and the extra ones.
func NewGenerator(seed uint64, size int, extra ...rdf.Triple) *Generator {
	g := &Generator{Rand: rand.New(rand.NewPCG(seed, 7)), Stock: slices.Clone(extra)}
	node := func(n int) rdf.Term {
		if n = g.Rand.IntN(n); n%5 == 4 {
			return rdf.Blank(fmt.Sprint("b", n))
		}
		return rdf.IRI(fmt.Sprint("http://example.org/", n))
	}
	for range size {
		t := rdf.Triple{Subject: node(2 + size/6), Predicate: node(1 + g.Rand.IntN(4)), Object: node(2 + size/4)}
		switch n := g.Rand.IntN(size); g.Rand.IntN(5) {
		case 0:
			t.Object = rdf.LangLiteral(fmt.Sprint("text ", n), "en")
		case 1:
			t.Object = rdf.TypedLiteral(fmt.Sprint(n), "http://www.w3.org/2001/XMLSchema#integer")
		}
		g.Stock = append(g.Stock, t)
	}
	return g
}

// Some returns a few triples, or many, or none.
func (g *Generator) Some() (triples []rdf.Triple) {
	for range g.Rand.IntN(1 + len(g.Stock)>>(2*g.Rand.IntN(5))) {
		triples = append(triples, g.Stock[g.Rand.IntN(len(g.Stock))])
	}
	return triples
}

// Next returns a step to follow h.
func (g *Generator) Next(h History) Step {
	last := h.At(len(h) - 1)
	switch g.Rand.IntN(12) {
	case 0:
		return Step{Result: last}
	case 1:
		return Step{Input: archive.Dump(nil), Result: Set{}}
	case 2, 3:
		dump := append(h.At(g.Rand.IntN(len(h)+1)-1).Minus(nil), g.Some()...)
		return Step{Input: archive.Dump(rdf.Triples(dump...)), Result: NewSet(dump)}
	case 4, 5:
		var changes []rdf.Change
		for _, t := range g.Some() {
			changes = append(changes, rdf.Change{Triple: t, Deleted: g.Rand.IntN(2) == 0})
		}
		step := apply(last, changes)
		step.Input = archive.Patch(func(yield func(rdf.Change, error) bool) {
			for _, c := range changes {
				if !yield(c, nil) {
					return
				}
			}
		})
		return step
	}
	return Changeset(last, g.Some(), g.Some())
}

// Changeset returns the step of some additions and deletions.
func Changeset(last Set, additions, deletions []rdf.Triple) Step {
	var changes []rdf.Change
	for i, t := range slices.Concat(deletions, additions) {
		changes = append(changes, rdf.Change{Triple: t, Deleted: i < len(deletions)})
	}
	step := apply(last, changes)
	step.Input = archive.Changeset(rdf.Triples(additions...), rdf.Triples(deletions...))
	return step
}

func apply(last Set, changes []rdf.Change) Step {
	step, seen := Step{Result: maps.Clone(last)}, Set{}
	for _, c := range changes {
		if !seen[c.Triple] && c.Deleted && !last[c.Triple] {
			step.Absent++
		} else if !seen[c.Triple] && !c.Deleted && last[c.Triple] {
			step.Present++
		}
		if seen[c.Triple], step.Result[c.Triple] = true, true; c.Deleted {
			delete(step.Result, c.Triple)
		}
	}
	return step
}
