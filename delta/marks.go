package delta

import (
	"math"
	"unsafe"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// interval is the steps [start, end) in which the change to a triple holds, counted
// from the start of its segment. A start of 0 is a change from an earlier segment,
// which a local change ends. It is stored as its start and its length, which is 0 if it is open.
type interval struct{ start, end uint32 }

const open = math.MaxInt32

func stored(start, length uint32) interval {
	return interval{start, min(start+(length-1)&open+1, open)}
}

func (iv interval) length() uint32 {
	if iv.end == open {
		return 0
	}
	return iv.end - iv.start
}

// holds returns 1 if the change holds at a step, and 0 if not, without branching.
func (iv interval) holds(step uint32) uint32 { return (step - iv.end) &^ (step - iv.start) >> 31 }

// marks is the intervals of the entries of a run. Nearly every entry has just one.
//
// They are stored as a column (see package rows) with the start of each entry's
// first interval, a column with its length, and a varint that counts the other
// intervals. Those follow in order, 128 at a time, as columns of entries, starts
// and lengths.
type marks struct {
	more         []laterInterval // first, which aligns the others for pairs
	starts, ends rows.Values
}

type laterInterval struct {
	entry uint32
	interval
}

// set takes the events of an entry, oldest first, in a segment that starts after a step.
func (m *marks) set(entry int, events []rows.Row, after uint32) {
	for first := true; len(events) > 0; first = false {
		iv := interval{end: open}
		if e := Event(events[0].Mark); !e.Local() || !first {
			iv.start, events = e.Step()-after, events[1:]
		}
		if len(events) > 0 {
			iv.end, events = Event(events[0].Mark).Step()-after, events[1:]
		}
		if first {
			m.starts[entry], m.ends[entry] = iv.start, iv.end
		} else {
			m.more = append(m.more, laterInterval{uint32(entry), iv})
		}
	}
}

func (m *marks) first(entry int) interval { return interval{m.starts[entry], m.ends[entry]} }

func (m *marks) append(dst []byte, entries int) []byte {
	var lengths rows.Values
	for i := range entries {
		lengths[i] = m.first(i).length()
	}
	dst = rows.AppendColumn(rows.AppendColumn(dst, m.starts[:entries]), lengths[:entries])
	dst = vsi.AppendUint(dst, uint64(len(m.more)))
	for rest := m.more; len(rest) > 0; {
		var columns [3]rows.Values
		n := min(len(rest), rows.RunLen)
		for i, l := range rest[:n] {
			columns[0][i], columns[1][i], columns[2][i] = l.entry, l.start, l.length()
		}
		for i := range columns {
			dst = rows.AppendColumn(dst, columns[i][:n])
		}
		rest = rest[n:]
	}
	return append(dst, make([]byte, rows.Padding)...)
}

// read sets m from what append wrote, for at least the entries [from, to). It uses scratch.
func (m *marks) read(b []byte, entries, from, to int, scratch *[3]rows.Values) (ok bool) {
	var column rows.Column
	decode := func(dst *rows.Values, n, from, to int) bool {
		if b, ok = column.Parse(b, n); ok && to-from == n {
			column.Decode(dst)
			return true
		}
		for i := from; ok && i < to; i++ {
			dst[i] = column.At(i)
		}
		return ok
	}
	if m.more = m.more[:0]; !decode(&m.starts, entries, from, to) || !decode(&m.ends, entries, from, to) {
		return false
	}
	for i, starts, ends := 0, m.starts[from:to], m.ends[from:to]; i < len(ends); i++ {
		starts[i] &= open
		ends[i] = stored(starts[i], ends[i]).end
	}
	r := wire.NewReader(b)
	left := int(r.UintMax(uint64(len(b)) * rows.RunLen))
	for b = r.Rest(); left > 0; left -= rows.RunLen {
		n := min(left, rows.RunLen)
		if !decode(&scratch[0], n, 0, n) || !decode(&scratch[1], n, 0, n) || !decode(&scratch[2], n, 0, n) {
			return false
		}
		for i := range n {
			m.more = append(m.more, laterInterval{scratch[0][i], stored(scratch[1][i], scratch[2][i])})
		}
	}
	return r.OK()
}

// nets sets, for each of the entries [from, to), what the steps (after, through] do
// to its change: +1 if they make it, -1 if they revert it, and else 0.
func (m *marks) nets(dst *rows.Values, from, to int, after, through uint32) []uint32 {
	// Two entries at a time, as the halves of a word. No step has the top bit.
	const ones, tops = 1<<32 | 1, 1<<63 | 1<<31
	holds := func(step, starts, ends uint64) uint64 { return (step - starts) &^ (step - ends) & tops >> 31 }
	before, now := uint64(after)*ones|tops, uint64(through)*ones|tops
	nets, starts, ends := pairs(dst)[from/2:(to+1)/2], pairs(&m.starts)[from/2:(to+1)/2], pairs(&m.ends)[from/2:(to+1)/2]
	for i := range nets {
		was, is := holds(before, starts[i], ends[i]), holds(now, starts[i], ends[i])
		nets[i] = is&^was | (was&^is)*math.MaxUint32
	}
	for _, l := range m.more {
		dst[l.entry%rows.RunLen] += l.holds(through) - l.holds(after)
	}
	return dst[from:to]
}

func pairs(v *rows.Values) *[rows.RunLen / 2]uint64 {
	return (*[rows.RunLen / 2]uint64)(unsafe.Pointer(v))
}

// holds reports whether the change of an entry holds at a step.
func (m *marks) holds(entry int, step uint32) bool {
	holds := m.first(entry).holds(step)
	for _, l := range m.more {
		if int(l.entry) == entry {
			holds |= l.holds(step)
		}
	}
	return holds == 1
}

// appendEvents appends the events of some entries, of which the first has a number.
// It reports whether they ascend, within the steps of their segment.
func (m *marks) appendEvents(dst, entries []rows.Row, first int, segment window, kind Kind) (_ []rows.Row, ok bool) {
	more, steps := m.more, segment.through-segment.after
	for len(more) > 0 && int(more[0].entry) < first {
		more = more[1:]
	}
	base := segment.after<<2 | uint32(kind)<<1
	for i, r := range entries {
		entry := uint32(first + i)
		for iv := m.first(first + i); ; iv, more = more[0].interval, more[1:] {
			if iv.start > steps || iv.end <= iv.start || iv.end > steps && (iv.end != open || iv.start == 0) {
				return dst, false
			}
			if iv.start > 0 {
				dst = append(dst, rows.Row{Key: r.Key, Mark: base + iv.start<<2})
			}
			if iv.end != open {
				dst = append(dst, rows.Row{Key: r.Key, Mark: base + iv.end<<2 + 1})
			}
			if len(more) == 0 || more[0].entry != entry {
				break
			} else if more[0].start <= iv.end {
				return dst, false
			}
		}
	}
	return dst, true
}
