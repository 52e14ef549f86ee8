package delta

import (
	"math"
	"math/bits"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/vmeta"
)

// marks1 packs the intervals of format 1, where each entry has one number.
//
// For a single interval that is (length<<width | start) << 1, where width is the bits
// of the segment's last step. Any other entry has offset<<1 | 1, and its
// vmeta.Intervals at that offset of the side area, which follows the run.
type marks1 struct {
	after     uint32
	width     uint
	intervals vmeta.Intervals
}

func (m *marks1) reset(w window) { m.after, m.width = w.after, uint(bits.Len32(w.through-w.after)) }

// pack returns the mark for the events of an entry, and the side area with what it needs.
func (m *marks1) pack(events []rows.Row, side []byte) (mark uint32, _ []byte) {
	first := Event(events[0].Mark)
	start, length := uint64(first.Step()-m.after), uint64(0)
	single := len(events) == 1 || len(events) == 2 && !first.Local()
	if first.Local() {
		start, length = 0, start
	} else if len(events) == 2 {
		length = uint64(Event(events[1].Mark).Step() - first.Step())
	}
	if packed := (length<<m.width | start) << 1; single && packed <= math.MaxUint32 {
		return uint32(packed), side
	}
	m.intervals.Local, m.intervals.Bounds = first.Local(), m.intervals.Bounds[:0]
	for _, r := range events {
		m.intervals.Bounds = append(m.intervals.Bounds, Event(r.Mark).Step())
	}
	return uint32(len(side))<<1 | 1, m.intervals.Append(side, m.after)
}

// unpack sets the marks of a run.
func (m *marks1) unpack(to *marks, column *rows.Column, entries int, side []byte) (ok bool) {
	column.Decode(&to.starts)
	to.more = to.more[:0]
	for i, mark := range to.starts[:entries] {
		single := stored(mark>>1&(1<<(m.width&31)-1), mark>>1>>(m.width&31))
		if to.starts[i], to.ends[i] = single.start, single.end; mark&1 == 0 {
			continue
		}
		iv := &m.intervals
		if _, err := iv.Decode(side[min(int(mark>>1), len(side)):], m.after); err != nil || len(iv.Bounds) == 0 {
			return false
		}
		var few [8]rows.Row
		events := few[:0]
		for n, step := range iv.Bounds {
			events = append(events, rows.Row{Mark: uint32(NewEvent(step, false, !iv.IsLocal(n)))})
		}
		to.set(i, events, m.after)
	}
	return true
}
