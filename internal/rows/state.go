package rows

import "math"

// State is one revision of a named graph. It is stored as a key that is present for as
// long as that revision is the graph's last, so a version lists its graphs, and the
// history of those keys is each graph's log.
type State struct {
	Graph    uint32
	Revision int
	Exists   bool // it has not been dropped
	Triples  int64
}

// NoState comes before the first revision of a graph.
var NoState = State{Revision: -1}

// Change is what one version does to a graph.
type Change struct {
	Net     int64
	Changed bool // a quad of it has
	Kept    bool // it is to exist even without triples
	Dropped bool // before it was given any that it has now
}

// Next returns the state that a graph is left in, and whether that is a new revision.
// A graph goes with its last triple, unless it is kept.
func (s State) Next(graph uint32, c Change) (next State, revised bool) {
	next = State{Graph: graph, Revision: s.Revision + 1, Triples: s.Triples + c.Net}
	next.Exists = next.Triples > 0 || c.Kept || s.Exists && !c.Changed && !c.Dropped
	return next, c.Changed || next.Exists != s.Exists
}

// MaxGraphTriples is the most that a State can count.
const MaxGraphTriples = math.MaxUint32 - 2

// Key returns s as 0, the graph, the revision plus 1, and 1 if it is dropped or else
// its triples plus 2.
func (s State) Key() Key {
	k := Key{B: s.Graph, C: uint32(s.Revision) + 1, D: 1}
	if s.Exists {
		k.D = uint32(s.Triples) + 2
	}
	return k
}

// State undoes State.Key.
func (k Key) State() State { return State{k.B, int(k.C) - 1, k.D > 1, max(int64(k.D)-2, 0)} }

// StatesOf returns the range of the states of a graph, or for 0 of all graphs.
func StatesOf(graph uint32) Range {
	if graph == 0 {
		return All(ByGraph)
	}
	return Range{ByGraph, Key{B: graph}, Key{B: graph + 1}}
}

// Terms returns the IDs of the terms that a key of any class names, some perhaps twice.
func (k Key) Terms() [4]uint32 {
	switch k.Class() {
	case States:
		return [4]uint32{k.B, k.B, k.B, k.B}
	case Triples:
		return [4]uint32{k.A, k.B, k.C, k.C}
	default:
		return [4]uint32{k.A, k.B, k.C, k.D}
	}
}

// Within reports whether all the terms of a key have IDs from first to last.
func (k Key) Within(first, last uint32) bool {
	t := k.Terms()
	return min(t[0], t[1], t[2], t[3]) >= first && max(t[0], t[1], t[2], t[3]) <= last
}

// Rename returns a key of any class with other IDs for its terms. The table must have
// 0 at 0. An ID that it lacks becomes 0.
func (k Key) Rename(table []uint32) Key {
	id := func(old uint32) uint32 {
		if uint(old) >= uint(len(table)) {
			return 0
		}
		return table[old]
	}
	if k.A == 0 {
		return Key{0, id(k.B), k.C, k.D}
	}
	return Key{id(k.A), id(k.B), id(k.C), id(k.D)}
}
