package rdfcsa

import "sort"

// A tally tells how many triples have appeared and disappeared, by any version, in
// stretches of a section. It is a tree. The children of a node of level 0 are
// stretches of 2^stretchShift positions, and those of a higher one are nodes. Each has
// 2^fanShift children, but for the last of a level; the top level has one node.
//
// A node has two counters for each child: of the flips in it that add a triple, and of
// those that delete one. A step raises a counter at a version. The steps of a node, by
// version and then counter, are cut between versions into frames. The first frame of a
// node starts at version 0, and each other at the version of its first step.
//
// The summary has the two shifts, and then for each level an array and records. The
// records are the frames, and the array has for each its node times the number of
// versions, plus the version that it starts at. A frame is bits: three orders of 5 bits,
// for totals, gaps and amounts; the number of steps in the code of order 8; the total of
// each counter before the frame; and the gap and the amount, less 1, of each step. Lay
// the counters end to end for each version: the gap is how many of them a step passes over.
//
// Format 1 has no tallies.
type tally struct {
	tallyShape
	levels []tallyLevel
}

type tallyLevel struct {
	keys   array
	frames records
}

type tallyShape struct {
	triples                int64
	stretchShift, fanShift int
}

const (
	maxStretchShift = 17
	maxFanShift     = 7
	stepsOrder      = 8
)

// shift returns the logarithm of the positions in a child of a level.
func (t tallyShape) shift(level int) int { return t.stretchShift + level*t.fanShift }

// children returns how many children all the nodes of a level have.
func (t tallyShape) children(level int) int64 { return (t.triples-1)>>t.shift(level) + 1 }

func (t tallyShape) height() (levels int) {
	for t.triples > 0 && (levels == 0 || t.children(levels) > 1) {
		levels++
	}
	return levels
}

func (t tallyShape) counters(level int, node int64) int {
	return 2 * int(min(t.children(level)-node<<t.fanShift, 1<<t.fanShift))
}

func (l *layout) tally(triples int64) (t tally) {
	t.tallyShape = tallyShape{triples, int(l.UintMax(maxStretchShift)), int(l.UintMax(maxFanShift))}
	l.Require(t.fanShift > 0)
	for l.OK() && len(t.levels) < t.height() {
		level := tallyLevel{l.array(), l.records()}
		l.Require(level.keys.count == level.frames.count())
		t.levels = append(t.levels, level)
	}
	return t
}

const malformedTally = "the tally that starts here is malformed"

// frame reads the steps of a frame.
type frame struct {
	bitReader
	gapOrder, amountOrder int
	left, counters        uint64

	version, counter, amount uint64 // of the last step
}

// openFrame starts on a frame, and sets the totals before it.
func (r *reader) openFrame(level *tallyLevel, number, version int64, totals []int64) frame {
	f := frame{bitReader: r.bits(&level.frames, number), counters: uint64(len(totals)), version: uint64(version)}
	f.counter-- // the first gap counts from before the first counter
	order := int(f.take(orderBits))
	f.gapOrder, f.amountOrder, f.left = int(f.take(orderBits)), int(f.take(orderBits)), f.code(stepsOrder)
	for i := range totals {
		totals[i] = int64(f.code(order))
	}
	if !r.require(f.within() && f.left <= 4*uint64(len(f.bytes)), level.frames.at, malformedTally) {
		f.left = 0
	}
	return f
}

// step reads the next step, if there is one.
func (f *frame) step() bool {
	if f.left == 0 {
		return false
	}
	if f.counter += f.code(f.gapOrder) + 1; f.counter >= f.counters {
		f.version, f.counter = f.version+f.counter/f.counters, f.counter%f.counters
	}
	f.amount, f.left = f.code(f.amountOrder)+1, f.left-1
	return true
}

// nodeTotals is the counters of a node at a version.
type nodeTotals struct {
	level  *tallyLevel // nil if there are none yet
	key    int64
	totals []int64
}

// load returns the counters of a node at a version, and keeps them for the next call.
func (n *nodeTotals) load(s *session, t *tally, level int, node int64, version int) []int64 {
	l, first := &t.levels[level], node*int64(s.versions)
	key := first + int64(version)
	if n.level == l && n.key == key {
		return n.totals
	}
	n.level, n.key, n.totals = nil, key, append(n.totals[:0], make([]int64, t.counters(level, node))...)
	number := int64(sort.Search(int(l.keys.count), func(i int) bool { return s.get(&l.keys, int64(i)) > key })) - 1
	start := s.get(&l.keys, number) - first
	f := s.openFrame(l, number, start, n.totals)
	for f.step() && f.version <= uint64(version) {
		n.totals[f.counter] += int64(f.amount)
	}
	if s.require(start >= 0 && f.within(), l.frames.at, malformedTally) {
		n.level = l
	}
	return n.totals
}
