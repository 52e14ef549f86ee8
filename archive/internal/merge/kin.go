package merge

import (
	"maps"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// A diff does not say which new value of a subject and predicate stands for which old one. Two
// are taken to be kin if they share a trait, so that a conflict over an English label leaves
// the French one alone, and one over a restriction the other restrictions.

const rdfNS = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"

// trait is a kind of plain value, or a predicate and an object within a structure.
type trait struct {
	kind              rdf.Kind
	language          string
	predicate, object rdf.Term
}

func (m *Merge) traits(side int, q rdf.Quad) (all []trait) {
	if !isBlank(q.Object) {
		return []trait{{kind: q.Object.Kind(), language: q.Object.Language()}}
	}
	for part := range m.wholes[m.of(q)][side] {
		// Every restriction has a type, and every list an end.
		if !isBlank(part.Object) && part.Predicate != rdfNS+"type" && part.Object != rdfNS+"nil" {
			all = append(all, trait{predicate: part.Predicate, object: part.Object})
		}
	}
	return append(all, trait{object: q.Object})
}

// kin returns the changes of a quad's subject and predicate that traits connect to it.
func (m *Merge) kin(q rdf.Quad) *pair {
	slot := m.slots[slotOf(q)]
	if slot == nil || m.families[q] != nil {
		return m.families[q]
	}
	traits, bearers := map[rdf.Quad][]trait{}, map[trait][]rdf.Quad{}
	for side, diff := range slot {
		for q := range diff {
			for _, t := range m.traits(side, q) {
				traits[q], bearers[t] = append(traits[q], t), append(bearers[t], q)
			}
		}
	}
	for first := range traits {
		family := &pair{{}, {}}
		for todo := []rdf.Quad{first}; len(todo) > 0; todo = todo[1:] {
			if next := todo[0]; m.families[next] == nil {
				m.families[next] = family
				family.take(slot, next)
				for _, t := range traits[next] {
					todo, bearers[t] = append(todo, bearers[t]...), nil
				}
			}
		}
	}
	return m.families[q]
}

// successors returns the changes that may have taken the place of a deleted structure.
func (m *Merge) successors(q rdf.Quad) *pair {
	family, slot := m.kin(q), m.slots[slotOf(q)]
	for side := 0; family != nil && side < len(family); side++ {
		if _, deleted := family[side][q]; deleted && !family[side].has(false) && slot[side].has(false) {
			return slot
		}
	}
	return family
}

// replacements narrows the conflict of a subject and predicate to the kin of what both sides
// removed, if the disagreement lies there.
func (m *Merge) replacements(slot *pair) *pair {
	narrow, seen := &pair{{}, {}}, map[*pair]bool{}
	for q, deleted := range slot[ours] {
		if family := m.kin(q); deleted && slot[theirs][q] && !seen[family] {
			seen[family] = true
			maps.Copy(narrow[ours], family[ours])
			maps.Copy(narrow[theirs], family[theirs])
		}
	}
	if narrow.apart(true) {
		return narrow
	}
	return slot
}

// abandoned returns the changes in a slot where one side deleted a structure that the other
// edited. An edit gives new labels, so it looks like a deletion and an addition.
func (m *Merge) abandoned(slot *pair) *pair {
	all, seen := &pair{{}, {}}, map[*pair]bool{}
	for q, deleted := range slot[ours] {
		if !deleted || !slot[theirs][q] || !isBlank(q.Object) {
			continue
		}
		if family := m.kin(q); !seen[family] {
			if seen[family] = true; family[ours].has(false) != family[theirs].has(false) {
				maps.Copy(all[ours], family[ours])
				maps.Copy(all[theirs], family[theirs])
			}
		}
	}
	return all
}
