package merge

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// Side is one of the two versions that are merged.
type Side struct {
	Diff  Diff // from the base
	Quads func(rdf.QuadPattern) iter.Seq2[rdf.Quad, error]
}

// After returns the side that some more changes lead to.
func (s Side) After(changes Diff) Side {
	return Side{s.Diff.Then(changes), func(p rdf.QuadPattern) iter.Seq2[rdf.Quad, error] {
		return func(yield func(rdf.Quad, error) bool) {
			for q, err := range s.Quads(p) {
				if !changes[q] && !yield(q, err) {
					return
				}
			}
			for q, deleted := range changes {
				if !deleted && p.Matches(q) && !yield(q, nil) {
					return
				}
			}
		}
	}}
}

// The sides, as indexes.
const (
	ours = iota
	theirs
)

// Kind is a way to conflict.
type Kind uint8

// The kinds.
const (
	Replaced Kind = iota + 1
	Removed
	Structure
)

// Conflict has the changes of each side that stand or fall together.
type Conflict struct {
	Kind         Kind
	Place        rdf.Quad // without an object, and without a predicate if it is about a subject
	Ours, Theirs Diff
}

// pair is what each side changes in one place.
type pair [2]Diff

// take copies what another pair has of one quad.
func (p *pair) take(from *pair, q rdf.Quad) {
	for side, diff := range from {
		if deleted, ok := diff[q]; ok {
			p[side][q] = deleted
		}
	}
}

// groups is the changes, by place.
type groups[K comparable] map[K]*pair

func (g groups[K]) add(place K, side int, q rdf.Quad, deleted bool) {
	if g[place] == nil {
		g[place] = new(pair)
	}
	if g[place][side] == nil {
		g[place][side] = Diff{}
	}
	g[place][side][q] = deleted
}

// apart reports whether each side has a change that the other lacks, or with additions an addition.
func (p *pair) apart(additions bool) bool {
	own := func(a, b Diff) bool {
		for q, deleted := range a {
			if _, shared := b[q]; !shared && (!additions || !deleted) {
				return true
			}
		}
		return false
	}
	return own(p[ours], p[theirs]) && own(p[theirs], p[ours])
}

func (p *pair) replaced() bool {
	for q, deleted := range p[ours] {
		if deleted && p[theirs][q] {
			return p.apart(true)
		}
	}
	return false
}

func (d Diff) has(deletion bool) bool {
	for _, deleted := range d {
		if deleted == deletion {
			return true
		}
	}
	return false
}

// Merge has found the conflicts of two sides.
type Merge struct {
	Conflicts []Conflict

	sides [2]Side
	structures
	slots     groups[rdf.Quad] // by graph, subject and predicate
	wholes    groups[rdf.Term] // by structure
	families  groups[rdf.Quad] // by each of their quads
	contested map[rdf.Quad]bool
}

// New compares two sides. If their base is itself a merge, they conflict wherever they have
// not settled its conflicts alike.
func New(our, their Side, unsettled []Conflict) (*Merge, error) {
	m := &Merge{
		sides: [2]Side{our, their},
		slots: groups[rdf.Quad]{}, wholes: groups[rdf.Term]{}, families: groups[rdf.Quad]{}, contested: map[rdf.Quad]bool{},
	}
	if (len(our.Diff) == 0 || len(their.Diff) == 0) && len(unsettled) == 0 {
		return m, nil
	}
	if err := m.findStructures(); err != nil {
		return nil, err
	}
	subjects := groups[rdf.Quad]{}
	for i, side := range m.sides {
		for q, deleted := range side.Diff {
			if leader := m.of(q); leader != "" {
				m.wholes.add(leader, i, q, deleted)
			}
			if !isBlank(q.Subject) {
				m.slots.add(slotOf(q), i, q, deleted)
				subjects.add(rdf.Quad{Triple: rdf.Triple{Subject: q.Subject}, Graph: q.Graph}, i, q, deleted)
			}
		}
	}
	for _, place := range placesOf(subjects, func(p *pair) bool { return p[ours] != nil && p[theirs] != nil }) {
		if removed, err := m.removed(place, subjects[place]); err != nil {
			return nil, err
		} else if removed {
			m.contest(Removed, place, subjects[place])
		}
	}
	for _, place := range placesOf(m.slots, (*pair).replaced) {
		m.contest(Replaced, place, m.replacements(m.slots[place]))
	}
	if err := m.contestStructures(); err != nil {
		return nil, err
	}
	for _, place := range placesOf(m.slots, func(p *pair) bool { return p[ours] != nil && p[theirs] != nil }) {
		m.contest(Structure, place, m.abandoned(m.slots[place]))
	}
	for _, c := range unsettled {
		m.contest(c.Kind, c.Place, m.differences(c))
	}
	return m, nil
}

// differences returns the changes that only one side has made to the quads of an earlier conflict.
func (m *Merge) differences(c Conflict) *pair {
	both, apart := &pair{m.sides[ours].Diff, m.sides[theirs].Diff}, &pair{{}, {}}
	for _, diff := range [...]Diff{c.Ours, c.Theirs} {
		for q := range diff {
			_, our := both[ours][q]
			if _, their := both[theirs][q]; our != their {
				apart.take(both, q)
			}
		}
	}
	return apart
}

func slotOf(q rdf.Quad) rdf.Quad {
	q.Object = ""
	return q
}

// placesOf returns those that something holds for, in a fixed order.
func placesOf(g groups[rdf.Quad], holds func(*pair) bool) (places []rdf.Quad) {
	for place, p := range g {
		if holds(p) {
			places = append(places, place)
		}
	}
	slices.SortFunc(places, compareQuads)
	return places
}

// lacks reports whether a side says nothing of a subject in a graph.
func (m *Merge) lacks(side int, place rdf.Quad) (bool, error) {
	for _, err := range m.sides[side].Quads(rdf.QuadPattern{Pattern: rdf.Pattern{Subject: place.Subject}, Graph: cmp.Or(place.Graph, rdf.DefaultGraph)}) {
		return false, err
	}
	return true, nil
}

// removed reports whether one side removed a subject altogether, and the other added to it.
func (m *Merge) removed(place rdf.Quad, p *pair) (bool, error) {
	for side := range p {
		if !p[side].has(false) && p[1-side].has(false) {
			return m.lacks(side, place)
		}
	}
	return false, nil
}

func (m *Merge) contestStructures() error {
	loose, tops := groups[rdf.Quad]{}, map[rdf.Quad]rdf.Term{} // those that nothing leads to, by shape
	for _, leader := range slices.Sorted(maps.Keys(m.wholes)) {
		p := m.wholes[leader]
		holder, held := m.holders[leader]
		side := ours
		if p[ours] == nil {
			side = theirs
		}
		top, shape := m.shape(p[side])
		switch shared := p[1-side] != nil; {
		case p.apart(false) && held:
			m.contest(Structure, slotOf(holder), p)
		case p.apart(false):
			m.contest(Structure, rdf.Quad{Triple: rdf.Triple{Subject: leader}, Graph: p[ours].Changes()[0].Graph}, p)
		case !held && shape != "" && shared == p[side].has(true) && shared != p[side].has(false):
			// It is gone on both sides, or new on one, if the other lacks it.
			lacks, err := m.lacks(1-side, top)
			if err != nil {
				return err
			}
			place := rdf.Quad{Triple: rdf.Triple{Predicate: shape}, Graph: top.Graph}
			for i := 0; i < len(p) && lacks; i++ {
				for q, deleted := range p[i] {
					loose.add(place, i, q, deleted)
				}
			}
			if shared {
				tops[place] = top.Subject
			}
		}
	}
	for _, place := range placesOf(loose, (*pair).replaced) {
		m.contest(Structure, rdf.Quad{Triple: rdf.Triple{Subject: tops[place]}, Graph: place.Graph}, loose[place])
	}
	return nil
}

// contest notes a conflict, unless an earlier one has its changes. A change takes with it the
// rest of its structure, and the deletion of a structure whatever took its place.
func (m *Merge) contest(kind Kind, place rdf.Quad, changes *pair) {
	all, seen := pair{{}, {}}, map[*pair]bool{changes: true}
	for todo := []*pair{changes}; len(todo) > 0; todo = todo[1:] {
		for side, diff := range todo[0] {
			for q, deleted := range diff {
				if !m.contested[q] {
					all[side][q] = deleted
				}
				more := []*pair{m.wholes[m.of(q)], nil}
				if deleted && isBlank(q.Object) {
					more[1] = m.successors(q)
				}
				for _, p := range more {
					if p != nil && !seen[p] {
						seen[p], todo = true, append(todo, p)
					}
				}
			}
		}
	}
	for _, diff := range all {
		for q := range diff {
			m.contested[q] = true
		}
	}
	if len(all[ours])+len(all[theirs]) > 0 {
		m.Conflicts = append(m.Conflicts, Conflict{kind, place, all[ours], all[theirs]})
	}
}

// Ours returns the changes to our side that take theirs, but for those that conflict.
func (m *Merge) Ours() Diff { return m.sides[theirs].Diff.Less(m.sides[ours].Diff).Less(m.contested) }

// Neither returns those that also undo ours that conflict.
func (m *Merge) Neither() Diff {
	changes := m.Ours()
	for _, c := range m.Conflicts {
		maps.Copy(changes, c.Ours.Undone())
	}
	return changes
}

// Theirs returns those that take all of theirs, and undo ours that conflict.
func (m *Merge) Theirs() Diff {
	changes := m.sides[theirs].Diff.Less(m.sides[ours].Diff)
	for _, c := range m.Conflicts {
		maps.Copy(changes, c.Ours.Less(m.sides[theirs].Diff).Undone())
	}
	return changes
}

// Both returns those that take all of theirs. Where both edited a structure, ours stays and
// theirs is added beside it.
func (m *Merge) Both() (Diff, error) {
	changes := m.sides[theirs].Diff.Less(m.sides[ours].Diff)
	for _, p := range m.wholes {
		if !p.apart(false) {
			continue
		}
		for q := range p[theirs] {
			delete(changes, q)
		}
		if err := m.twin(changes, p[theirs]); err != nil {
			return nil, err
		}
	}
	return changes, nil
}
