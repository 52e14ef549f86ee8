package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/bitset"
	"github.com/ostrichgo/ostrichgo/internal/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/internal/spill"
	"github.com/ostrichgo/ostrichgo/internal/stage"
)

// rescue works out which versions of one catalog can be read. Changes are stored in
// three orders, and any one will do. A version can be read if readable changes
// connect it to a readable snapshot, in either direction, and its terms are there.
type rescue struct {
	*wreck
	*records
	space *spill.Space

	terms     dictionary
	base      *hdtfile.Layout // nil if it is lost
	release   []func() error
	lostTerms bitset.Set
	termLoss  error

	changes *spill.Buffer // by version; see changeRow
	states  []rescued     // by version
	fromHDT map[int]bool  // the versions that only their own HDT file has whole
}

// rescued is what is known of one version.
type rescued struct {
	broken         error // why the changes that lead to it cannot be read
	added, deleted int64
	anchor         *snapshotRef // from which it can be reached, or nil
	triples        int64
	missing        int64 // of its triples, for a lost term. Until it has an anchor, the change in that
	cause          error // why it has no anchor
}

// changeRow puts the version, times two and plus one for a deletion, before a triple.
func changeRow(version int, deleted bool, k rows.Key) rows.Row {
	r := rows.Row{Key: rows.Key{A: uint32(version) << 1, B: k.A, C: k.B}, Mark: k.C}
	if deleted {
		r.A |= 1
	}
	return r
}

func splitChange(r rows.Row) (version int, deleted bool, k rows.Key) {
	return int(r.A >> 1), r.A&1 == 1, rows.Key{A: r.B, B: r.C, C: r.Mark}
}

// damaged runs a step. It returns the damage that the step met apart from other failures.
func damaged(step func() error) (damage, err error) {
	if err = catching(step); errors.Is(err, errs.ErrCorrupt) {
		return err, nil
	}
	return nil, err
}

func (r *rescue) close() {
	r.changes.Free()
	for _, release := range r.release {
		_ = release() // it was only read
	}
}

func (r *rescue) survey(ctx context.Context) error {
	r.changes, r.states = r.space.Buffer(), make([]rescued, r.versions)
	noRecord := errs.Corrupt(r.folder.path(treesName(r.number)), "the catalog: it no longer says where the changes and terms are")
	for v := range r.states {
		r.states[v].broken, r.states[v].cause = noRecord, noRecord
	}
	if r.head == nil || r.head.versions == 0 {
		return nil
	}
	for _, step := range []func(context.Context) error{r.readTerms, r.readChanges, r.anchor} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

// openHDT returns a file whose terms and triples are checked as they are read.
func (r *rescue) openHDT(ref snapshotRef) (layout *hdtfile.Layout, damage, err error) {
	files := r.folder.snapshot(r.number, ref.version)
	damage, err = damaged(func() error {
		if layout, err = r.wholeHDT(ref.version); !errors.Is(err, errs.ErrCorrupt) {
			return err
		}
		index, unguarded := files.OpenIndex(ref.identity)
		if unguarded != nil {
			return err
		}
		r.release = append(r.release, index.Close)
		layout, err = files.OpenHDT(index)
		return err
	})
	if damage != nil || err != nil {
		return nil, damage, err
	}
	r.release = append(r.release, layout.Region.Close)
	return layout, nil, nil
}

// wholeHDT returns the file of a snapshot if all its own checksums are right.
func (w *wreck) wholeHDT(version int) (layout *hdtfile.Layout, err error) {
	err = catching(func() (err error) {
		if layout, err = w.folder.snapshot(w.number, version).OpenHDT(nil); err == nil {
			err = layout.CheckCRCs()
		}
		return err
	})
	if err != nil && layout != nil {
		return nil, errors.Join(err, layout.Region.Close())
	}
	return layout, err
}

func (r *rescue) readTerms(ctx context.Context) (err error) {
	if r.base, r.termLoss, err = r.openHDT(r.head.base); err != nil {
		return err
	}
	if r.terms.reserved = r.head.dictionary.Reserved(); r.base != nil {
		if r.terms.base.Reset(r.base); r.terms.base.Len() != int64(r.terms.reserved) {
			r.base, r.termLoss = nil, r.base.Region.Corrupt(0, "it does not have the number of terms that the archive expects")
		}
	}
	r.terms.later.Reset(r.pages, &r.head.dictionary)
	for id := r.firstID(); id <= r.lastID() && ctx.Err() == nil; id++ {
		damage, err := damaged(func() error {
			term, err := r.terms.Stored(id)
			if err == nil && !stage.ValidStored(term) {
				err = fmt.Errorf("%w: term %d is not valid", errs.ErrCorrupt, id)
			}
			return err
		})
		if err != nil {
			return err
		} else if damage != nil {
			r.lostTerms.Add(uint64(id))
			r.termLoss = cmp.Or(r.termLoss, damage)
			r.terms.later.Reset(r.pages, &r.head.dictionary)
		}
	}
	return ctx.Err()
}

func (r *rescue) firstID() uint32 {
	if r.base == nil {
		return r.terms.reserved + 1
	}
	return 1
}

// lastID allows for a head whose count is absurd: each later term takes some bytes.
func (r *rescue) lastID() uint32 {
	return uint32(min(int64(r.head.dictionary.Last()), int64(r.terms.reserved)+int64(r.limit)*maxTermsPerByte))
}

// maxTermsPerByte is far more than any block holds, and allows for most being lost.
const maxTermsPerByte = 16

func (r *rescue) lacksTerm(k rows.Key) bool {
	return min(k.A, k.B, k.C) < r.firstID() || max(k.A, k.B, k.C) > r.lastID() ||
		r.lostTerms.Has(uint64(k.A)) || r.lostTerms.Has(uint64(k.B)) || r.lostTerms.Has(uint64(k.C))
}

// inAnyOrder returns the rows of the first order that can be read, with keys in SPO order.
func (r *rescue) inAnyOrder(ctx context.Context, open func(rows.Order) (rows.Stream, error)) (read *spill.Buffer, damage, err error) {
	read = r.space.Buffer()
	for order := range rows.Order(rows.Orders) {
		damage, err = damaged(func() error {
			source, err := open(order)
			if err != nil {
				return err
			}
			return rows.Each(ctx, source, func(batch []rows.Row) error {
				order.RestoreAll(batch)
				read.PutRows(batch...)
				return read.Err()
			})
		})
		if damage == nil {
			break
		}
		read.Free()
	}
	return read, damage, err
}

func (r *rescue) readChanges(ctx context.Context) error {
	sorter := r.space.Sorter()
	defer sorter.Free()
	reached := 0
	for _, first := range slices.Sorted(maps.Keys(r.spans)) {
		if s := r.spans[first]; first >= reached {
			reached = s.last()
			if err := cmp.Or(r.readChain(ctx, s, &s.reverse, sorter), r.readChain(ctx, s, &s.forward, sorter)); err != nil {
				return err
			}
		}
	}
	sorted, err := sorter.Sorted()
	if err != nil {
		return err
	}
	return rows.EachRow(ctx, sorted, func(row rows.Row) error {
		version, deleted, key := splitChange(row)
		s, sign := &r.states[version], int64(1)
		if deleted {
			s.deleted, sign = s.deleted+1, -1
		} else {
			s.added++
		}
		if r.lacksTerm(key) {
			s.missing += sign
		}
		r.changes.PutRows(row)
		return r.changes.Err()
	})
}

func (r *rescue) readChain(ctx context.Context, s *span, chain *delta.Chain, sorter *spill.Sorter) error {
	reverse := chain == &s.reverse
	versionOf := func(step uint32) int {
		if reverse {
			return s.snapshot.version - int(step) + 1
		}
		return s.snapshot.version + int(step)
	}
	mark := func(after, through uint32, broken error) {
		for step := after + 1; step <= through; step++ {
			r.states[versionOf(step)].broken = broken
		}
	}
	mark(0, chain.Steps(), nil)
	for _, segment := range chain.Segments() {
		for _, kind := range bothKinds {
			events, damage, err := r.inAnyOrder(ctx, func(order rows.Order) (rows.Stream, error) {
				var scanner delta.Scanner
				scanner.Reset(r.pages)
				m := new(rows.Merge)
				return m, addAll(m, scanner.Events(&segment.Chain, kind, rows.All(order)))
			})
			if damage != nil {
				mark(segment.After, segment.Through, damage)
			} else if err == nil {
				err = rows.Each(ctx, events.Reader(), func(batch []rows.Row) error {
					for i, row := range batch {
						e := delta.Event(row.Mark)
						batch[i] = changeRow(versionOf(e.Step()), e.Present() == reverse, row.Key)
					}
					return sorter.Add(batch)
				})
			}
			if events.Free(); err != nil {
				return err
			}
		}
	}
	return nil
}

// snapshotTriples reads a snapshot from its index, or the base from its HDT file.
func (r *rescue) snapshotTriples(ctx context.Context, ref snapshotRef) (triples *spill.Buffer, damage, err error) {
	var open []func() error
	triples, damage, err = r.inAnyOrder(ctx, func(order rows.Order) (rows.Stream, error) {
		index, err := r.folder.snapshot(r.number, ref.version).OpenIndex(ref.identity)
		if err != nil {
			return nil, err
		}
		open = append(open, index.Close)
		var all versionScan
		all.snapshot.Reset(&index.Lists[order])
		_, err = all.snapshot.Select(rows.All(order))
		return &all.snapshot, err
	})
	for _, release := range open {
		err = errors.Join(err, release())
	}
	if damage == nil || err != nil || ref != r.head.base || r.base == nil {
		return triples, damage, err
	}
	damage, err = damaged(func() error {
		translate, err := snapshot.Translation(r.base)
		if err != nil {
			return err
		}
		return rows.EachRow(ctx, r.base.Triples(), func(row rows.Row) error {
			triples.PutRows(rows.Row{Key: translate(row.Key)})
			return triples.Err()
		})
	})
	return triples, damage, err
}

// anchor gives each stretch of connected versions its first readable snapshot.
func (r *rescue) anchor(ctx context.Context) error {
	for v := 1; v < len(r.states); v++ {
		s := &r.states[v]
		if e, ok := r.entries[v]; ok && s.broken == nil && (e.Added != s.added || e.Deleted != s.deleted) {
			s.broken = errInconsistent
		}
		s.cause = cmp.Or(s.broken, r.states[v-1].cause)
	}
	refs := []snapshotRef{r.head.base}
	for _, first := range slices.Sorted(maps.Keys(r.spans)) {
		refs = append(refs, r.spans[first].snapshot)
	}
	for _, ref := range refs {
		if r.states[ref.version].anchor != nil {
			continue
		}
		triples, damage, err := r.snapshotTriples(ctx, ref)
		var count, missing int64
		if err == nil && damage == nil {
			err = rows.EachRow(ctx, triples.Reader(), func(row rows.Row) error {
				if count++; r.lacksTerm(row.Key) {
					missing++
				}
				return nil
			})
		}
		if triples.Free(); err != nil {
			return err
		}
		r.spread(&ref, count, missing, damage)
	}
	return nil
}

// spread passes on what is known of a snapshot to the versions that are connected to it.
func (r *rescue) spread(ref *snapshotRef, triples, missing int64, damage error) {
	first := ref.version
	for ; first > 0 && r.states[first].broken == nil; first-- {
		s := &r.states[first]
		triples, missing = triples-s.added+s.deleted, missing-s.missing
	}
	for v := first; v == first || v < len(r.states) && r.states[v].broken == nil; v++ {
		s := &r.states[v]
		if v > first {
			triples, missing = triples+s.added-s.deleted, missing+s.missing
		}
		if s.cause = damage; damage == nil {
			s.anchor, s.triples, s.missing = ref, triples, missing
		}
	}
}

// loss returns why a version cannot be read, whole or else in part.
func (r *rescue) loss(version int, partial bool) error {
	s := &r.states[version]
	switch e, logged := r.entries[version]; {
	case s.anchor == nil:
		return s.cause
	case logged && e.Triples != s.triples:
		return errInconsistent
	case s.missing > 0 && (!partial || s.missing == s.triples):
		return cmp.Or(r.termLoss, errUnknownID)
	}
	return nil
}

// triplesOf passes use the triples of a version that has an anchor.
func (r *rescue) triplesOf(ctx context.Context, version int, use func(rows.Key) error) error {
	anchor := r.states[version].anchor
	triples, damage, err := r.snapshotTriples(ctx, *anchor)
	defer triples.Free()
	sorter := r.space.Sorter()
	defer sorter.Free()
	add := func(k rows.Key, mark uint32) error { return sorter.Add([]rows.Row{{Key: k, Mark: mark}}) }
	if err = cmp.Or(err, damage); err == nil {
		err = rows.EachRow(ctx, triples.Reader(), func(row rows.Row) error { return add(row.Key, rows.Plus) })
	}
	if err == nil {
		err = rows.EachRow(ctx, r.changes.Reader(), func(row rows.Row) error {
			switch v, deleted, key := splitChange(row); {
			case v <= min(version, anchor.version) || v > max(version, anchor.version):
				return nil
			case deleted == (version > anchor.version):
				return add(key, rows.Minus)
			default:
				return add(key, rows.Plus)
			}
		})
	}
	if err != nil {
		return err
	}
	sorted, err := sorter.Sorted()
	if err != nil {
		return err
	}
	return rows.EachGroup(ctx, sorted, func(group []rows.Row) error {
		var sum uint32
		for _, row := range group {
			sum += row.Mark
		}
		if sum == 0 {
			return nil
		}
		return use(group[0].Key)
	})
}
