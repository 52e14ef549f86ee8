package history

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// erasure leaves keys out of a Copy. A graph keeps its revisions, with smaller sizes.
type erasure struct {
	picks  func(rows.Key) bool
	count  int64
	graphs map[uint32]Tally      // of the quads that are left out
	sums   map[uint32][]sizeStep // made of those when first needed
	states []rows.Row            // the flips of one graph's states
}

// CountPicked counts the triples and quads that a Copy would leave out, and apart from them
// those that it would lack anyway, since only deleted branches had them.
func CountPicked(ctx context.Context, h History, picks func(rows.Key) bool) (kept, unreachable int64, err error) {
	c, err := NewCopy(h, picks)
	if err != nil {
		return 0, 0, err
	} else if err := c.Read(ctx, func([]rows.Row) error { return nil }); err != nil || c.Len() == c.old.Len() {
		return c.erasure.count, 0, err
	}
	var all int64
	for _, class := range [...]rows.Class{rows.Triples, rows.Quads} {
		flips, err := h.AllKeys(class)
		if err == nil {
			err = rows.EachGroup(ctx, flips, func(group []rows.Row) error {
				if picks(group[0].Key) {
					all++
				}
				return nil
			})
		}
		if err != nil {
			return 0, 0, err
		}
	}
	return c.erasure.count, all - c.erasure.count, nil
}

// sizeStep says how many of a graph's quads are erased, from a version on.
type sizeStep struct {
	version int
	erased  int64
}

// take reports whether a triple or a quad is left out.
func (e *erasure) take(flips []rows.Row) bool {
	key := flips[0].Key
	if !e.picks(key) {
		return false
	}
	if e.count++; key.D != 0 {
		if e.graphs[key.D] == nil {
			e.graphs[key.D] = Tally{}
		}
		count := e.graphs[key.D].Counter()
		for _, flip := range flips {
			count(flip)
		}
	}
	return true
}

// stepsAfter returns those of a graph after a version, and how many are erased at it.
func (e *erasure) stepsAfter(graph uint32, version int) (later []sizeStep, erased int64) {
	if tally := e.graphs[graph]; tally != nil {
		if e.sums == nil {
			e.sums = map[uint32][]sizeStep{}
		}
		var sum int64
		for _, v := range slices.Sorted(maps.Keys(tally)) {
			sum += tally[v].Added - tally[v].Deleted
			e.sums[graph] = append(e.sums[graph], sizeStep{v, sum})
		}
		delete(e.graphs, graph)
	}
	steps := e.sums[graph]
	n, _ := slices.BinarySearchFunc(steps, version+1, func(s sizeStep, version int) int { return cmp.Compare(s.version, version) })
	if n > 0 {
		erased = steps[n-1].erased
	}
	return steps[n:], erased
}

// shrunk returns what becomes of a state at a version.
func (e *erasure) shrunk(key rows.Key, version int) rows.Key {
	s := key.State()
	_, erased := e.stepsAfter(s.Graph, version)
	s.Triples = max(s.Triples-erased, 0)
	return s.Key()
}

// restate takes the flips of a state. Two lines can have equal states for different quads,
// and different states that become equal, so a graph's are all made anew.
func (e *erasure) restate(flips []rows.Row, use func([]rows.Row) error) (err error) {
	key := flips[0].Key
	if len(e.states) > 0 && e.states[0].B != key.B {
		err = e.endGraph(use)
	}
	for stretch := range slices.Chunk(flips, 2) {
		start := int(stretch[0].Mark)
		now := e.shrunk(key, start)
		e.states = append(e.states, rows.Row{Key: now, Mark: stretch[0].Mark})
		for steps, _ := e.stepsAfter(key.B, start); len(steps) > 0 && (len(stretch) == 1 || steps[0].version < int(stretch[1].Mark)); steps = steps[1:] {
			next, at := e.shrunk(key, steps[0].version), uint32(steps[0].version)
			e.states, now = append(e.states, rows.Row{Key: now, Mark: at}, rows.Row{Key: next, Mark: at}), next
		}
		if len(stretch) == 2 {
			e.states = append(e.states, rows.Row{Key: now, Mark: stretch[1].Mark})
		}
	}
	return err
}

func (e *erasure) endGraph(use func([]rows.Row) error) (err error) {
	slices.SortFunc(e.states, func(a, b rows.Row) int { return cmp.Or(a.Compare(b.Key), cmp.Compare(a.Mark, b.Mark)) })
	flips := e.states[:0]
	for _, r := range e.states {
		if n := len(flips) - 1; n >= 0 && flips[n] == r { // it ends and starts again at once
			flips = flips[:n]
		} else {
			flips = append(flips, r)
		}
	}
	for e.states = e.states[:0]; len(flips) > 0 && err == nil; {
		n := rows.GroupLen(flips)
		err, flips = use(flips[:n]), flips[n:]
	}
	return err
}
