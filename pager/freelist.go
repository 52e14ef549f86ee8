package pager

import (
	"cmp"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// extent is a stretch of pages.
type extent struct{ start, count uint64 }

func (e extent) end() uint64 { return e.start + e.count }

// freeList accounts for the pages that no block of a commit uses. Its extents
// ascend and do not touch.
//
// It is stored in one block as unsigned varints: the reusable extents, the
// number of waiting groups, and for each the commit that freed it and its
// extents; then 1, and for each group the commit that wrote it. A list of
// extents is their number and, for each, its distance from the end of the one
// before and its length. Zeros may follow. Format 1 has them in place of the 1.
type freeList struct {
	reusable []extent
	waiting  []waiting
}

// lifetime is the commits [born, freed).
type lifetime struct{ born, freed uint64 }

// waiting holds pages that readers of some commits may reach.
type waiting struct {
	lifetime
	extents []extent
}

func (f *freeList) clone() *freeList {
	return &freeList{slices.Clone(f.reusable), slices.Clone(f.waiting)}
}

// release makes reusable the pages that none of the pinned commits, which ascend,
// reaches. Readers start only at the newest commit, so the other pages wait for
// just the readers there are now, and those with the same readers become one group.
func (f *freeList) release(pinned []uint64) {
	var held []waiting
	for _, group := range f.waiting {
		first, _ := slices.BinarySearch(pinned, group.born)
		if end, _ := slices.BinarySearch(pinned, group.freed); first < end {
			held = append(held, waiting{lifetime{pinned[first], pinned[end-1] + 1}, group.extents})
		} else {
			f.reusable = append(f.reusable, group.extents...)
		}
	}
	f.reusable, _ = coalesce(f.reusable)
	f.waiting, _ = regroup(held)
}

// regroup joins the groups that have one lifetime. It reports any overlap in a group.
func regroup(groups []waiting) (joined []waiting, disjoint bool) {
	slices.SortFunc(groups, func(a, b waiting) int {
		return cmp.Or(cmp.Compare(a.freed, b.freed), cmp.Compare(a.born, b.born))
	})
	for _, group := range groups {
		if len(joined) == 0 || joined[len(joined)-1].lifetime != group.lifetime {
			joined = append(joined, waiting{lifetime: group.lifetime})
		}
		last := &joined[len(joined)-1]
		last.extents = append(last.extents, group.extents...)
	}
	disjoint = true
	for i := range joined {
		var once bool
		joined[i].extents, once = coalesce(joined[i].extents)
		disjoint = disjoint && once
	}
	return joined, disjoint
}

// coalesce sorts extents and joins those that touch. It reports any overlap.
func coalesce(extents []extent) (joined []extent, disjoint bool) {
	slices.SortFunc(extents, func(a, b extent) int { return cmp.Compare(a.start, b.start) })
	joined, disjoint = extents[:0], true
	for _, e := range extents {
		if n := len(joined) - 1; n >= 0 && e.start <= joined[n].end() {
			disjoint = disjoint && e.start == joined[n].end()
			joined[n].count = max(joined[n].end(), e.end()) - joined[n].start
		} else {
			joined = append(joined, e)
		}
	}
	return joined, disjoint
}

// take removes up to want pages from the first extent that has at least need.
func (f *freeList) take(need, want uint64) (extent, bool) {
	i := slices.IndexFunc(f.reusable, func(e extent) bool { return e.count >= need })
	if i < 0 {
		return extent{}, false
	}
	e := &f.reusable[i]
	taken := extent{e.start, min(e.count, want)}
	if *e = (extent{taken.end(), e.count - taken.count}); e.count == 0 {
		f.reusable = slices.Delete(f.reusable, i, i+1)
	}
	return taken, true
}

// put makes pages reusable at once.
func (f *freeList) put(e extent) {
	i, _ := slices.BinarySearchFunc(f.reusable, e.start, func(x extent, start uint64) int { return cmp.Compare(x.start, start) })
	from, to := i, i
	if i < len(f.reusable) && f.reusable[i].start == e.end() {
		e.count += f.reusable[i].count
		to++
	}
	if i > 0 && f.reusable[i-1].end() == e.start {
		e = extent{f.reusable[i-1].start, f.reusable[i-1].count + e.count}
		from--
	}
	f.reusable = slices.Replace(f.reusable, from, to, e)
}

// all returns every free extent, and whether none overlaps another.
func (f *freeList) all() ([]extent, bool) {
	extents := slices.Clone(f.reusable)
	for _, group := range f.waiting {
		extents = append(extents, group.extents...)
	}
	return coalesce(extents)
}

func (f *freeList) encode() []byte {
	b := vsi.AppendUint(appendExtents(nil, f.reusable), uint64(len(f.waiting)))
	for _, group := range f.waiting {
		b = appendExtents(vsi.AppendUint(b, group.freed), group.extents)
	}
	b = append(b, 1)
	for _, group := range f.waiting {
		b = vsi.AppendUint(b, group.born)
	}
	return b
}

func appendExtents(b []byte, extents []extent) []byte {
	b = vsi.AppendUint(b, uint64(len(extents)))
	var end uint64
	for _, e := range extents {
		b, end = wire.AppendUints(b, e.start-end, e.count), e.end()
	}
	return b
}

func readExtents(r *wire.Reader, pages uint64) []extent {
	extents := make([]extent, r.Count())
	var end uint64
	for i := range extents {
		e := extent{end + r.UintMax(pages), r.UintMax(pages)}
		r.Require(e.start >= rootPages && e.count > 0 && e.end() <= pages)
		extents[i], end = e, e.end()
	}
	return extents
}

func (tx *Tx) readFreeList() (*freeList, error) {
	f, s := new(freeList), tx.state
	if s.freeList == 0 {
		return f, nil
	}
	b, err := tx.readBlock(s.freeList, true)
	if err != nil {
		return nil, err
	}
	r := wire.NewReader(b.payload())
	f.reusable = readExtents(&r, s.pages)
	for n := r.Count(); n > 0 && r.OK(); n-- {
		f.waiting = append(f.waiting, waiting{lifetime{0, r.UintMax(s.commit)}, readExtents(&r, s.pages)})
	}
	if len(r.Rest()) > 0 && r.UintMax(1) == 1 {
		for i := range f.waiting {
			f.waiting[i].born = r.UintMax(f.waiting[i].freed)
		}
	}
	if _, disjoint := f.all(); !r.OK() || !disjoint {
		return nil, tx.Corrupt(s.freeList, "the free list is malformed")
	}
	return f, nil
}

func (tx *Tx) writeFreeList() (Ref, error) {
	if old := tx.state.freeList; old != 0 {
		if err := tx.Free(old); err != nil {
			return 0, err
		}
	}
	f := tx.free
	freed, once := regroup(tx.freed)
	f.waiting = append(f.waiting, freed...)
	if _, disjoint := f.all(); !once || !disjoint {
		return 0, errs.Corrupt(tx.db.path, "the free list: a block was freed twice, or used while free")
	}
	if n := len(f.reusable) - 1; n >= 0 && f.reusable[n].end() == tx.pages.Load() {
		tx.pages.Store(f.reusable[n].start)
		f.reusable = f.reusable[:n]
	}
	if len(f.reusable)+len(f.waiting) == 0 {
		return 0, nil
	}
	// Taking the list's own pages changes at most two of its numbers.
	payload := make([]byte, len(f.encode())+2*vsi.MaxLen)
	w := tx.NewWriter()
	if err := w.reserve(pagesFor(len(payload))); err != nil {
		return 0, err
	}
	copy(payload, f.encode())
	ref, err := w.Write(payload)
	if err != nil {
		return 0, err
	}
	return ref, w.Flush()
}
