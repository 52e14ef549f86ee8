package delta

import (
	"math"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vmeta"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// Chain says where the indexes of a chain are. Its zero value has no steps.
//
// It is encoded as varints: the steps, the number of segments, and for each its
// bounds, its number of events and its six indexes, additions first. An index
// is its number of entries and, unless that is 0, its two roots and its net.
type Chain struct {
	steps    uint32
	segments []segment
}

// segment holds the events of steps (after, through].
type segment struct {
	window
	events  int64
	indexes [kinds][rows.Orders]index
}

// window is the steps (after, through].
type window struct{ after, through uint32 }

func (w window) has(step uint32) bool { return w.after < step && step <= w.through }

func (w window) within(other window) window {
	return window{max(w.after, other.after), min(w.through, other.through)}
}

func (w window) empty() bool { return w.after >= w.through }

// Steps returns the number of changesets in the chain.
func (c *Chain) Steps() uint32 { return c.steps }

// Segment is a part of a chain that is stored on its own, and so is damaged on its own.
type Segment struct {
	// Chain has the changes of the steps (After, Through], and no others.
	Chain
	After, Through uint32
}

// Segments returns the parts of c, oldest first. Steps that are in none change nothing.
func (c *Chain) Segments() []Segment {
	parts := make([]Segment, len(c.segments))
	for i, s := range c.segments {
		parts[i] = Segment{Chain{c.steps, c.segments[i : i+1]}, s.after, s.through}
	}
	return parts
}

// Append appends the encoding of c.
func (c *Chain) Append(dst []byte) []byte {
	dst = wire.AppendUints(dst, uint64(c.steps), uint64(len(c.segments)))
	for i := range c.segments {
		s := &c.segments[i]
		dst = wire.AppendUints(dst, uint64(s.after), uint64(s.through), uint64(s.events))
		for _, ix := range s.all() {
			dst = ix.append(dst)
		}
	}
	return dst
}

// Decode sets c from what Append wrote. It fails with vmeta.ErrMalformed.
func (c *Chain) Decode(b []byte) error {
	r := wire.NewReader(b)
	*c = Chain{steps: uint32(r.UintMax(MaxSteps))}
	var last uint32
	for n := r.Count(); n > 0 && r.OK(); n-- {
		var s segment
		s.after, s.through = uint32(r.UintMax(MaxSteps)), uint32(r.UintMax(uint64(c.steps)))
		s.events = int64(r.UintMax(maxEntries))
		r.Require(last <= s.after && !s.empty())
		for _, ix := range s.all() {
			ix.read(&r)
		}
		c.segments, last = append(c.segments, s), s.through
	}
	if !r.Done() {
		return vmeta.ErrMalformed
	}
	return nil
}

func (s *segment) all() (list [int(kinds) * rows.Orders]*index) {
	for i := range list {
		list[i] = &s.indexes[i/rows.Orders][i%rows.Orders]
	}
	return list
}

const maxEntries = math.MaxInt64 >> 12

func (ix *index) append(dst []byte) []byte {
	if dst = vsi.AppendUint(dst, uint64(ix.entries)); ix.entries == 0 {
		return dst
	}
	return vsi.AppendInt(wire.AppendUints(dst, uint64(ix.runs), uint64(ix.positions)), ix.net)
}

func (ix *index) read(r *wire.Reader) {
	if ix.entries = int64(r.UintMax(maxEntries)); ix.entries > 0 {
		ix.runs, ix.positions, ix.net = pager.Ref(r.Uint()), pager.Ref(r.Uint()), r.Int()
		r.Require(ix.runs != 0 && max(ix.net, -ix.net) <= ix.entries)
	}
}
