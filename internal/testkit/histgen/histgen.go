// Package histgen generates seeded RDF histories for benchmarks and tests, in
// the shapes of the BEAR data sets (Table 5 of Pelgrin et al.). The data is
// synthetic: call it BEAR-shaped, never BEAR.
//
// A generator keeps eight bytes for each live triple and renders the text on
// demand, so it can stream histories that do not fit in memory.
package histgen

import (
	"iter"
	"math/rand/v2"
	"slices"
)

// Shape describes a history.
type Shape struct {
	Name     string
	Triples  int // in version 0
	Final    int // about how many in the last version
	Versions int
	Changes  int  // mean additions plus deletions of a changeset
	Even     bool // every changeset has exactly Changes changes
	Shuffled bool // triples come in random order, not grouped by subject
}

// The shapes of Table 5, and the two that the scale targets name.
var (
	Daily   = Shape{Name: "daily", Triples: 33_000, Final: 44_000, Versions: 89, Changes: 942}
	Hourly  = Shape{Name: "hourly", Triples: 33_000, Final: 44_000, Versions: 1_299, Changes: 198}
	Instant = Shape{Name: "instant", Triples: 33_000, Final: 44_000, Versions: 21_046, Changes: 23}
	BearC   = Shape{Name: "bear-c", Triples: 485_000, Final: 563_000, Versions: 32, Changes: 568_000, Even: true}
	BearA   = Shape{Name: "bear-a", Triples: 30_000_000, Final: 66_000_000, Versions: 58, Changes: 22_000_000, Even: true}
	Million = Shape{Name: "million", Triples: 1_000_000, Final: 1_280_000, Versions: 8, Changes: 200_000, Even: true}
	Scale   = Shape{Name: "scale", Triples: 30_000_000, Final: 38_000_000, Versions: 5, Changes: 10_000_000, Even: true, Shuffled: true}
)

// Scaled returns the shape with its triples and changes divided by n.
func (s Shape) Scaled(n int) Shape {
	s.Triples, s.Final, s.Changes = s.Triples/n, s.Final/n, max(1, s.Changes/n)
	return s
}

// A Fact names one triple: the serial-th statement ever made about an entity.
type Fact uint64

func newFact(entity, serial uint32) Fact { return Fact(entity)<<32 | Fact(serial) }
func (f Fact) entity() uint32            { return uint32(f >> 32) }
func (f Fact) serial() uint32            { return uint32(f) }

// A Changeset is valid: its deletions are present and its additions are not.
// The slices are reused for the next one.
type Changeset struct {
	Version     int
	Add, Delete []Fact
}

// Generator produces one history.
type Generator struct {
	shape   Shape
	seed    uint64
	rng     *rand.Rand
	serials []uint32 // the next serial of each entity
	live    []Fact   // roughly oldest first
	dead    []Fact   // recent deletions, which reverts bring back
}

const (
	factsPerEntity = 12
	revertPercent  = 10 // of additions
	youngPercent   = 50 // of deletions take a recent addition
)

// New returns the generator of a shape. One seed always gives one history.
func New(shape Shape, seed uint64) *Generator {
	return &Generator{shape: shape, seed: seed, rng: rand.New(rand.NewPCG(seed, 1))}
}

// Changesets yields version 0, as additions, and then each later changeset.
// A generator can be run once.
func (g *Generator) Changesets() iter.Seq[Changeset] {
	return func(yield func(Changeset) bool) {
		var c Changeset
		for c.Version = range g.shape.Versions {
			c.Add, c.Delete = c.Add[:0], c.Delete[:0]
			if c.Version == 0 {
				for len(c.Add) < g.shape.Triples {
					c.Add = g.describeNewEntity(c.Add, g.shape.Triples)
				}
			} else {
				g.change(&c)
			}
			g.live = append(g.live, c.Add...)
			g.order(c.Add)
			g.order(c.Delete)
			if !yield(c) {
				return
			}
		}
	}
}

func (g *Generator) order(facts []Fact) {
	if g.shape.Shuffled {
		g.rng.Shuffle(len(facts), func(i, j int) { facts[i], facts[j] = facts[j], facts[i] })
	} else {
		slices.Sort(facts)
	}
}

func (g *Generator) change(c *Changeset) {
	s := g.shape
	n := s.Changes
	if !s.Even {
		n = 1 + g.rng.IntN(2*s.Changes-1)
	}
	growth := s.Triples + (s.Final-s.Triples)*c.Version/(s.Versions-1) - len(g.live)
	deletions := min(max((n-growth)/2, 0), n, len(g.live))
	additions := n - deletions

	for range deletions {
		i := g.rng.IntN(len(g.live))
		if g.rng.IntN(100) < youngPercent {
			i = len(g.live) - 1 - g.rng.IntN(min(len(g.live), 2*s.Changes))
		}
		c.Delete = append(c.Delete, g.live[i])
		g.live = swapOut(g.live, i)
	}
	for len(c.Add) < additions {
		switch r := g.rng.IntN(100); {
		case r < revertPercent && len(g.dead) > 0:
			i := g.rng.IntN(len(g.dead))
			c.Add = append(c.Add, g.dead[i])
			g.dead = swapOut(g.dead, i)
		case r >= 97 || len(g.serials) == 0:
			c.Add = g.describeNewEntity(c.Add, additions)
		default:
			c.Add = append(c.Add, g.nextFact(uint32(g.rng.IntN(len(g.serials)))))
		}
	}
	g.dead = append(g.dead, c.Delete...)
	if extra := len(g.dead) - 2*s.Changes; extra > 0 {
		g.dead = slices.Delete(g.dead, 0, extra)
	}
}

func swapOut(facts []Fact, i int) []Fact {
	facts[i] = facts[len(facts)-1]
	return facts[:len(facts)-1]
}

func (g *Generator) describeNewEntity(facts []Fact, limit int) []Fact {
	entity := uint32(len(g.serials))
	g.serials = append(g.serials, 0)
	for n := 1 + g.rng.IntN(2*factsPerEntity-1); n > 0 && len(facts) < limit; n-- {
		facts = append(facts, g.nextFact(entity))
	}
	return facts
}

// nextFact returns a fact about entity that repeats none made before.
func (g *Generator) nextFact(entity uint32) Fact {
next:
	for {
		f := newFact(entity, g.serials[entity])
		g.serials[entity]++
		st := g.statement(f)
		for earlier := range f.serial() {
			if old := newFact(entity, earlier); g.predicate(old) == st.predicate && g.statement(old) == st {
				continue next
			}
		}
		return f
	}
}
