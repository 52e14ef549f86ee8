package scan

import (
	"cmp"
	"math"
	"slices"

	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
)

// timeline streams every triple that ever existed, in key order and in the form
// of history.Across. It is one merge of the base snapshot with all changes; the
// other snapshots are not needed.
type timeline struct {
	orders    []rows.Order // in which to read the keys
	scanner   delta.RowScanner
	snapshots [2]runfile.Cursor // for each order
	sources   []*transitions
	used      int
	merge     rows.Merge
	groups    rows.Groups
	batch     []rows.Row
}

// transitions turns the events of a chain into marks that mean the same in all
// chains: the first version that differs, times two, plus one if it has the
// triple. No such version is 0, so the snapshot's mark, rows.Plus, sorts first.
type transitions struct {
	events   rows.Stream
	snapshot uint32
	reverse  bool
	last     uint32 // later versions are left out
}

func (t *transitions) Next() ([]rows.Row, error) {
	for {
		batch, err := t.events.Next()
		kept := 0
		for i := range batch {
			e := delta.Event(batch[i].Mark)
			version := t.snapshot + e.Step()
			if t.reverse {
				version = t.snapshot - e.Step() + 1
			}
			if batch[i].Mark = version << 1; e.Present() != t.reverse {
				batch[i].Mark |= 1
			}
			if version <= t.last {
				if kept < i {
					batch[kept] = batch[i]
				}
				kept++
			}
		}
		if kept > 0 || len(batch) == 0 || err != nil {
			return batch[:kept], err
		}
	}
}

// start begins a pass. Without the snapshot, it has only triples that changed.
func (t *timeline) start(r *Reader, keys rows.Range, withSnapshot bool) error {
	t.scanner.Reset(r.Tx)
	t.merge.Reset(false)
	t.groups.Reset(&t.merge)
	t.used = 0
	for i := 0; i < len(t.orders) && withSnapshot; i++ {
		base, err := t.base(r, i, keys)
		if err == nil {
			err = t.merge.Add(base)
		}
		if err != nil {
			return err
		}
	}
	return r.eachSpan(0, r.Len()-1, func(s *openSpan) (err error) {
		for _, order := range t.orders {
			err = cmp.Or(err, t.add(s, &s.Reverse, keys.In(order)), t.add(s, &s.Forward, keys.In(order)))
		}
		return err
	})
}

// base streams the anchor of the reader in one of the orders.
func (t *timeline) base(r *Reader, i int, keys rows.Range) (rows.Stream, error) {
	if r.anchor() == r.Head.Base.Version {
		_, err := t.selectBase(r, i, keys)
		return &t.snapshots[i], err
	}
	at, err := r.Version(r.anchor())
	if err != nil {
		return nil, err
	}
	return new(Lookup).Sorted(at, keys.In(t.orders[i]))
}

func (t *timeline) selectBase(r *Reader, i int, keys rows.Range) (int64, error) {
	base, err := r.Version(r.Head.Base.Version)
	if err != nil {
		return 0, err
	}
	t.snapshots[i].Reset(&base.Index.Lists[t.orders[i]])
	return t.snapshots[i].Select(keys)
}

func (t *timeline) add(s *openSpan, chain *delta.Chain, keys rows.Range) error {
	for _, kind := range BothKinds {
		for events := range t.scanner.Events(chain, kind, keys) {
			if t.used == len(t.sources) {
				t.sources = append(t.sources, new(transitions))
			}
			source := t.sources[t.used]
			t.used++
			*source = transitions{events, uint32(s.Snapshot.Version), chain == &s.Reverse, uint32(s.last)}
			if err := t.merge.Add(source); err != nil {
				return err
			}
		}
	}
	return nil
}

// Next implements rows.Stream.
func (t *timeline) Next() ([]rows.Row, error) {
	batch, err := t.groups.Next()
	t.batch = t.batch[:0]
	for len(batch) > 0 {
		n := rows.GroupLen(batch)
		group, key := batch[:n], batch[0].Key
		if batch = batch[n:]; group[0].Mark == rows.Plus {
			group = group[1:]
		}
		if len(group) > 1 && group[0].Mark > group[1].Mark || len(group) > 2 {
			slices.SortFunc(group, func(a, b rows.Row) int { return cmp.Compare(a.Mark, b.Mark) })
		}
		if len(group) == 0 || group[0].Mark&1 == 0 {
			t.batch = append(t.batch, rows.Row{Key: key})
		}
		for _, r := range group {
			t.batch = append(t.batch, rows.Row{Key: key, Mark: r.Mark >> 1})
		}
	}
	return t.batch, err
}

// historyScan puts a timeline in an order that later commits only append to:
// the triples of the base snapshot, then the others by the version in which they
// first appear. Call those groups ranks. A pass streams one rank and sets aside,
// as IDs, as many of the following ranks as fit. Usually one pass does it all.
type historyScan struct {
	timeline
	reader *Reader
	keys   rows.Range
	anchor uint32

	rank, cut uint32     // ranks between them are set aside; cut starts the next pass
	aside     []rows.Row // their rows
	order     []rows.Row // for each triple set aside: its rank, and as mark where it starts
	unsent    []rows.Row // of order, once the pass has ended
	draining  bool
	scratch   []rows.Row
	out       []rows.Row
}

const noRank = math.MaxUint32

// mostAside is the number of rows that a pass may set aside. Tests lower it.
var mostAside = 1 << 21

func (h *historyScan) start(r *Reader, keys rows.Range, offset int64) (skip int64, err error) {
	if h.reader, h.keys, h.anchor = r, keys, uint32(r.anchor()); offset <= rows.RunLen || len(h.orders) > 1 || r.anchor() != r.Head.Base.Version {
		return offset, h.pass(keys, 0, noRank)
	}
	n, err := h.selectBase(r, 0, keys)
	if err != nil {
		return 0, err
	}
	if offset >= n {
		return offset - n, h.pass(keys, 1, noRank)
	}
	if keys.From, err = h.snapshots[0].Skip(offset); err != nil {
		return 0, err
	}
	return 0, h.pass(keys, 0, 1) // it misses keys of the later ranks
}

func (h *historyScan) pass(keys rows.Range, rank, cut uint32) error {
	h.rank, h.cut, h.aside, h.order, h.draining = rank, cut, h.aside[:0], h.order[:0], false
	return h.timeline.start(h.reader, keys, rank == 0)
}

func (h *historyScan) rankOf(group []rows.Row) uint32 {
	n := 0
	for n < len(group) && group[n].Mark <= h.anchor {
		n++
	}
	if n%2 == 1 {
		return 0
	}
	return group[0].Mark + 1
}

// Next implements rows.Stream.
func (h *historyScan) Next() ([]rows.Row, error) {
	for h.out = h.out[:0]; len(h.out) == 0; {
		switch {
		case !h.draining:
			batch, err := h.timeline.Next()
			if err != nil {
				return nil, err
			}
			if h.sift(batch); len(batch) == 0 {
				rows.Sort(h.order, &h.scratch)
				h.unsent, h.draining = h.order, true
			}
		case len(h.unsent) > 0:
			n := min(len(h.unsent), rows.RunLen)
			for _, r := range h.unsent[:n] {
				h.out = append(h.out, h.group(r)...)
			}
			h.unsent = h.unsent[n:]
		case h.cut == noRank:
			return nil, nil
		default:
			if err := h.pass(h.keys, h.cut, noRank); err != nil {
				return nil, err
			}
		}
	}
	return h.out, nil
}

func (h *historyScan) group(r rows.Row) []rows.Row {
	rest := h.aside[r.Mark:]
	return rest[:rows.GroupLen(rest)]
}

func (h *historyScan) sift(batch []rows.Row) {
	for len(batch) > 0 {
		n := rows.GroupLen(batch)
		if rank := h.rankOf(batch[:n]); rank == h.rank {
			h.out = append(h.out, batch[:n]...)
		} else if h.rank < rank && rank < h.cut {
			h.order = append(h.order, rows.Row{Key: rows.Key{A: rank}, Mark: uint32(len(h.aside))})
			h.aside = append(h.aside, batch[:n]...)
		}
		batch = batch[n:]
	}
	if len(h.aside) > mostAside {
		h.shed()
	}
}

// shed leaves the later half of what is set aside to another pass.
func (h *historyScan) shed() {
	sorted := slices.Clone(h.order)
	rows.Sort(sorted, &h.scratch)
	h.cut = sorted[len(sorted)/2].A
	order, end := h.order[:0], 0
	for _, r := range h.order {
		if r.A < h.cut {
			order = append(order, rows.Row{Key: r.Key, Mark: uint32(end)})
			end += copy(h.aside[end:], h.group(r))
		}
	}
	h.order, h.aside = order, h.aside[:end]
}
