package delta

import (
	"math"
	"math/bits"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/vmeta"
)

// marks packs the marks of one segment's entries. Steps count from its start.
//
// Nearly every change holds in one interval. Its mark is then
// (length<<width | start) << 1, where width is the bits of the segment's last
// step. A length of 0 is an open interval, and a start of 0 is a change from an
// earlier segment that a local change ends. Any other entry has offset<<1 | 1,
// and its vmeta.Intervals at that offset of the run's side area.
type marks struct {
	after uint32
	width uint
	mask  uint32
}

func newMarks(w window) marks {
	width := uint(bits.Len32(w.through - w.after))
	return marks{w.after, width, 1<<width - 1}
}

func (m marks) pack(events []rows.Row) (mark uint32, ok bool) {
	first := Event(events[0].Mark)
	start, length := uint64(first.Step()-m.after), uint64(0)
	switch {
	case len(events) == 1 && first.Local():
		start, length = 0, start
	case len(events) == 2 && !first.Local():
		length = uint64(Event(events[1].Mark).Step() - first.Step())
	case len(events) > 1:
		return 0, false
	}
	packed := (length<<m.width | start) << 1
	return uint32(packed), packed <= math.MaxUint32
}

func (m marks) split(mark uint32) (start, length uint32) {
	return mark >> 1 & m.mask, mark >> 1 >> (m.width & 31)
}

func (m marks) unpack(mark uint32, iv *vmeta.Intervals) {
	start, length := m.split(mark)
	if iv.Local, iv.Bounds = start == 0, iv.Bounds[:0]; start > 0 {
		iv.Bounds = append(iv.Bounds, m.after+start)
	}
	if length > 0 {
		iv.Bounds = append(iv.Bounds, m.after+start+length)
	}
}

// holds returns 1 if the change holds at a step, and 0 if not, without branching.
func (m marks) holds(mark, step uint32) uint32 {
	start, length := m.split(mark)
	return uint32((uint64(step-start) - uint64((length-1)&math.MaxInt32) - 1) >> 63)
}

// nets replaces marks with their nets over a window, up to the first that points
// into the side area, and returns how many it replaced.
func (m marks) nets(list []uint32, w window) int {
	before, through := w.after-m.after, w.through-m.after
	for i, mark := range list {
		if mark&1 == 1 {
			return i
		}
		list[i] = m.holds(mark, through) - m.holds(mark, before)
	}
	return len(list)
}
