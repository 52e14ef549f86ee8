package delta

import (
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
)

// RowScanner is the Scanner of package archive, whose rows may be of named graphs. It is of
// no use outside this module.
type RowScanner struct {
	tx      *pager.Tx
	cursors []*cursor
	used    int
	cache   rows.Cache[decoded]
}

// Reset is Scanner.Reset.
func (s *RowScanner) Reset(tx *pager.Tx) {
	if tx == nil || !tx.Same(s.tx) {
		s.cache.Clear()
	}
	s.tx, s.used = tx, 0
}

// each yields a cursor for the part of every segment that lies in w.
func (s *RowScanner) each(c *Chain, kind Kind, order rows.Order, w window, yield func(*cursor) bool) {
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
		if list := &seg.byStep[kind][order.Class()]; list.entries > 0 && part != seg.window {
			cur.byStep = list
		}
		if cur.window = part; !yield(cur) {
			return
		}
	}
}

// presence is what it does to a triple's presence to make a change of a kind.
func (k Kind) presence() int32 { return 1 - 2*int32(k) }

// Changes is Scanner.Changes.
func (s *RowScanner) Changes(c *Chain, kind Kind, keys rows.Range, from, to uint32) iter.Seq[rows.Stream] {
	return func(yield func(rows.Stream) bool) {
		s.each(c, kind, keys.Order, window{min(from, to), max(from, to)}, func(cur *cursor) bool {
			if cur.keys, cur.sign = keys, kind.presence(); from > to {
				cur.sign = -cur.sign
			}
			return yield(cur)
		})
	}
}

// Events is Scanner.Events.
func (s *RowScanner) Events(c *Chain, kind Kind, keys rows.Range) iter.Seq[rows.Stream] {
	return func(yield func(rows.Stream) bool) {
		s.each(c, kind, keys.Order, window{0, c.steps}, func(cur *cursor) bool {
			cur.keys = keys
			return yield(cur)
		})
	}
}

// Positions is Scanner.Positions.
func (s *RowScanner) Positions(c *Chain, kind Kind, order rows.Order, step uint32) iter.Seq[rows.Ranker] {
	return func(yield func(rows.Ranker) bool) {
		s.each(c, kind, order, window{0, step}, func(cur *cursor) bool {
			cur.sign = kind.presence()
			return yield(cur)
		})
	}
}

// Bound is Scanner.Bound.
func (s *RowScanner) Bound(c *Chain, kind Kind, keys rows.Range, from, to uint32) (total int64, err error) {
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
