package delta

import (
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
)

// Scanner reads chains. Its methods yield one source for each segment that
// matters, oldest first, for the caller to merge or sum. Sources are valid until
// Reset, which makes their memory available again.
type Scanner struct {
	tx      *pager.Tx
	cursors []*cursor
	used    int
	cache   rows.Cache[decoded]
}

// Reset readies s, which may be the zero Scanner, to read from tx.
func (s *Scanner) Reset(tx *pager.Tx) {
	if tx == nil || !tx.Same(s.tx) {
		s.cache.Clear()
	}
	s.tx, s.used = tx, 0
}

// each yields a cursor for the part of every segment that lies in w.
func (s *Scanner) each(c *Chain, kind Kind, order Order, w window, yield func(*cursor) bool) {
	for i := range c.segments {
		seg := &c.segments[i]
		ix, part := &seg.indexes[kind][order], w.within(seg.window)
		if ix.entries == 0 || part.empty() {
			continue
		}
		if s.used == len(s.cursors) {
			s.cursors = append(s.cursors, new(cursor))
		}
		cur := s.cursors[s.used]
		s.used++
		cur.reset(s.tx, ix, seg.window, kind)
		if cur.cache = nil; s.tx.Same(s.tx) { // a writer reuses pages
			cur.cache = &s.cache
		}
		if seg.byStep[kind].entries > 0 && part != seg.window {
			cur.owner = seg
		}
		if cur.window = part; !yield(cur) {
			return
		}
	}
}

// presence is what it does to a triple's presence to make a change of a kind.
func (k Kind) presence() int32 { return 1 - 2*int32(k) }

// Changes yields the differences between two steps, in either direction. Summed
// over the streams, a triple's marks are +1 if it is at to and not at from, and
// -1 (as a uint32) the other way round.
func (s *Scanner) Changes(c *Chain, kind Kind, keys Range, from, to uint32) iter.Seq[Stream] {
	return func(yield func(Stream) bool) {
		s.each(c, kind, keys.Order, window{min(from, to), max(from, to)}, func(cur *cursor) bool {
			if cur.keys, cur.sign = keys, kind.presence(); from > to {
				cur.sign = -cur.sign
			}
			return yield(cur)
		})
	}
}

// Events yields every change ever made, with an Event as its mark.
func (s *Scanner) Events(c *Chain, kind Kind, keys Range) iter.Seq[Stream] {
	return func(yield func(Stream) bool) {
		s.each(c, kind, keys.Order, window{0, c.steps}, func(cur *cursor) bool {
			cur.keys = keys
			return yield(cur)
		})
	}
}

// Positions yields what counts the rows of Changes from the snapshot to a step.
func (s *Scanner) Positions(c *Chain, kind Kind, order Order, step uint32) iter.Seq[Ranker] {
	return func(yield func(Ranker) bool) {
		s.each(c, kind, order, window{0, step}, func(cur *cursor) bool {
			cur.sign = kind.presence()
			return yield(cur)
		})
	}
}

// Bound returns a number that the triples changed between two steps do not exceed.
func (s *Scanner) Bound(c *Chain, kind Kind, keys Range, from, to uint32) (total int64, err error) {
	used := s.used
	s.each(c, kind, keys.Order, window{min(from, to), max(from, to)}, func(cur *cursor) bool {
		var low, high int64
		if low, err = cur.entriesBelow(keys.From); err == nil {
			high, err = cur.entriesBelow(keys.To)
		}
		total, s.used = total+max(high-low, 0), used
		return err == nil
	})
	return total, err
}
