package delta

import (
	"bytes"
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
// That is all of format 1. Format 2 starts with the bytes 0 and 2. At its end each
// segment has the form of each index, and its two lists of changes by step, each as
// an index and its form. The form of an index that has entries is its format and the
// bits of its leaves. If any segment has named graphs, each then has its indexes and lists
// for those, with their forms: those of additions first.
type Chain struct {
	steps    uint32
	segments []segment
}

// No encoding of format 1 starts with these.
const (
	chainMark      = "\x00\x02"
	dictionaryMark = "\x02\x00"
)

// segment holds the events of steps (after, through].
type segment struct {
	window
	events  int64
	indexes [kinds][rows.AllOrders]index
	byStep  [kinds][rows.Classes]index
}

// window is the steps (after, through].
type window struct{ after, through uint32 }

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
	dst = wire.AppendUints(append(dst, chainMark...), uint64(c.steps), uint64(len(c.segments)))
	for i := range c.segments {
		s := &c.segments[i]
		dst = wire.AppendUints(dst, uint64(s.after), uint64(s.through), uint64(s.events))
		for _, ix := range s.orders() {
			dst = ix.append(dst)
		}
	}
	for i := range c.segments {
		for _, ix := range c.segments[i].orders() {
			dst = ix.appendForm(dst)
		}
		for kind := range kinds {
			ix := &c.segments[i].byStep[kind][rows.Triples]
			dst = ix.appendForm(ix.append(dst))
		}
	}
	for i := 0; i < len(c.segments) && c.hasGraphs(); i++ {
		for _, ix := range c.segments[i].ofGraphs() {
			dst = ix.appendForm(ix.append(dst))
		}
	}
	return dst
}

// Decode sets c from what Append wrote. It fails with vmeta.ErrMalformed.
func (c *Chain) Decode(b []byte) error {
	b, marked := bytes.CutPrefix(b, []byte(chainMark))
	r := wire.NewReader(b)
	*c = Chain{steps: uint32(r.UintMax(MaxSteps))}
	var last uint32
	for n := r.Count(); n > 0 && r.OK(); n-- {
		var s segment
		s.after, s.through = uint32(r.UintMax(MaxSteps)), uint32(r.UintMax(uint64(c.steps)))
		s.events = int64(r.UintMax(maxEntries))
		r.Require(last <= s.after && !s.empty())
		for _, ix := range s.orders() {
			ix.read(&r)
		}
		c.segments, last = append(c.segments, s), s.through
	}
	for i := 0; i < len(c.segments) && marked; i++ {
		s := &c.segments[i]
		for _, ix := range s.orders() {
			ix.readForm(&r)
		}
		for kind := range s.byStep {
			s.byStep[kind][rows.Triples].read(&r)
			s.byStep[kind][rows.Triples].readForm(&r)
		}
	}
	for i, more := 0, marked && len(r.Rest()) > 0; i < len(c.segments) && more; i++ {
		for _, ix := range c.segments[i].ofGraphs() {
			ix.read(&r)
			ix.readForm(&r)
		}
	}
	if !r.Done() {
		return vmeta.ErrMalformed
	}
	return nil
}

// all returns every index of s.
func (s *segment) all() []*index {
	orders := s.orders()
	return append(append(orders[:], &s.byStep[Addition][rows.Triples], &s.byStep[Deletion][rows.Triples]), s.ofGraphs()...)
}

// hasGraphs reports whether c changes a named graph.
func (c *Chain) hasGraphs() bool {
	for i := range c.segments {
		for _, ix := range &c.segments[i].indexes {
			if ix[rows.SPOG].entries+ix[rows.ByGraph].entries > 0 {
				return true
			}
		}
	}
	return false
}

// ofGraphs returns the indexes and lists of the named graphs.
func (s *segment) ofGraphs() (list []*index) {
	for kind := range kinds {
		for order := rows.SPOG; order < rows.AllOrders; order++ {
			list = append(list, &s.indexes[kind][order])
		}
		list = append(list, &s.byStep[kind][rows.Quads], &s.byStep[kind][rows.States])
	}
	return list
}

func (s *segment) orders() (list [int(kinds) * rows.Orders]*index) {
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
		ix.runs, ix.positions, ix.net, ix.format = pager.Ref(r.Uint()), pager.Ref(r.Uint()), r.Int(), 1
		r.Require(ix.runs != 0 && max(ix.net, -ix.net) <= ix.entries)
	}
}

func (ix *index) appendForm(dst []byte) []byte {
	if ix.entries == 0 {
		return dst
	}
	return wire.AppendUints(dst, uint64(ix.format), uint64(ix.leafBits))
}

func (ix *index) readForm(r *wire.Reader) {
	if ix.entries > 0 {
		ix.format, ix.leafBits = uint8(r.UintMax(indexFormat)), uint8(r.UintMax(setLeafBits))
		r.Require(ix.format > 0)
	}
}
