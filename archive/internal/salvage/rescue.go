package salvage

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/dictionary"
	"github.com/ostrichgo/ostrichgo/archive/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// rescue works out which versions of one line of a catalog can be read. Changes are stored in
// three orders, and any one will do. A version can be read if readable changes
// connect it to a readable snapshot, in either direction, and its terms are there.
type rescue struct {
	*wreck
	*catalog.Remains
	*catalog.LineRemains
	*lexicon
	line  int
	space *spill.Space

	changes *spill.Buffer // by version; see changeRow
	states  []rescued     // by version
	fromHDT map[int]bool  // the versions that only their own HDT file has whole
}

// lexicon is what can be read of the terms. The rescues of all lines share it.
type lexicon struct {
	terms     dictionary.Reader
	base      *hdtfile.Layout // nil if it is lost
	release   []func() error
	lostTerms basics.Bitset
	termLoss  error
}

// rescued is what is known of one version.
type rescued struct {
	broken         error // why the changes that lead to it cannot be read
	added, deleted int64
	anchor         *catalog.SnapshotRef // from which it can be reached, or nil
	triples        int64
	missing        int64 // of its triples, for a lost term. Until it has an anchor, the change in that
	cause          error // why it has no anchor
}

// changeRow puts the version, times two and plus one for a deletion, before a triple.
func changeRow(version int, deleted bool, k rows.Key) rows.Row {
	r := k.After(uint32(version) << 1)
	if deleted {
		r.A |= 1
	}
	return r
}

func splitChange(r rows.Row) (version int, deleted bool, k rows.Key) {
	return int(r.A >> 1), r.A&1 == 1, r.Rest()
}

// damaged runs a step. It returns the damage that the step met apart from other failures.
func damaged(step func() error) (damage, err error) {
	if err = errs.Catching(step); errors.Is(err, errs.ErrCorrupt) {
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

func (r *rescue) files(version int) snapshot.Files {
	return snapshot.In(r.folder, r.number, history.Ref{Line: r.line, Version: version})
}

// survey needs, for a line other than 0, what is known of the version that it starts from.
func (r *rescue) survey(ctx context.Context, start *landing) error {
	r.changes, r.states = r.space.Buffer(), make([]rescued, r.Versions)
	noRecord := errs.Corrupt(r.folder.Trees(r.number), "the catalog: it no longer says where the changes and terms are")
	for v := range r.states {
		r.states[v].broken, r.states[v].cause = noRecord, noRecord
	}
	if r.Head == nil || r.Head.Versions == 0 {
		return nil
	}
	if r.line == 0 {
		if err := r.readTerms(ctx); err != nil {
			return err
		}
	}
	if err := r.readChanges(ctx); err != nil {
		return err
	}
	return r.anchor(ctx, start)
}

// snapshotKeys reads all graphs of a snapshot.
func (r *rescue) snapshotKeys(ctx context.Context, ref catalog.SnapshotRef) (keys *spill.Buffer, damage, err error) {
	if keys, damage, err = r.snapshotTriples(ctx, ref); damage == nil && err == nil && ref.Graphs != 0 {
		damage, err = damaged(func() error {
			return r.files(ref.Version).ReadGraphs(ctx, r.space, ref.Graphs, keys)
		})
	}
	return keys, damage, err
}

// snapshotTriples reads the default graph of a snapshot from its index, or of the base from its HDT file.
func (r *rescue) snapshotTriples(ctx context.Context, ref catalog.SnapshotRef) (triples *spill.Buffer, damage, err error) {
	var open []func() error
	triples = r.space.Buffer()
	damage, err = r.inAnyOrder(ctx, rows.Triples, triples, func(order rows.Order) (rows.Stream, error) {
		index, err := r.files(ref.Version).OpenIndex(ref.Identity)
		if err != nil {
			return nil, err
		}
		open = append(open, index.Close)
		return index.Lists[order].All(), nil
	})
	for _, release := range open {
		err = errors.Join(err, release())
	}
	if damage == nil || err != nil || r.line > 0 || ref != r.Head.Base || r.base == nil {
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
func (r *rescue) anchor(ctx context.Context, start *landing) error {
	for v := 1; v < len(r.states); v++ {
		s := &r.states[v]
		if e, ok := r.Entries[v]; ok && s.broken == nil && (e.Added != s.added || e.Deleted != s.deleted) {
			s.broken = history.ErrInconsistent
		}
		s.cause = cmp.Or(s.broken, r.states[v-1].cause)
	}
	var refs []catalog.SnapshotRef
	if r.line == 0 {
		refs = append(refs, r.Head.Base)
	}
	for _, first := range slices.Sorted(maps.Keys(r.Spans)) {
		refs = append(refs, r.Spans[first].Snapshot)
	}
	for _, ref := range refs {
		if r.states[ref.Version].anchor != nil {
			continue
		} else if ref.Form == snapshot.Inherited {
			r.spread(&ref, start.triples, start.missing, start.loss)
			continue
		}
		triples, damage, err := r.snapshotKeys(ctx, ref)
		var count, missing int64
		if err == nil && damage == nil {
			err = rows.EachRow(ctx, triples.Reader(), func(row rows.Row) error {
				if row.Class() == rows.States {
					return nil
				}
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
func (r *rescue) spread(ref *catalog.SnapshotRef, triples, missing int64, damage error) {
	first := ref.Version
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
	switch e, logged := r.Entries[version]; {
	case s.anchor == nil:
		return s.cause
	case logged && e.Triples != s.triples:
		return history.ErrInconsistent
	case s.missing > 0 && (!partial || s.missing == s.triples):
		return cmp.Or(r.termLoss, snapshot.ErrUnknownID)
	}
	return nil
}

// triplesOf passes use the triples of a version that has an anchor.
func (r *rescue) triplesOf(ctx context.Context, version int, use func(rows.Key) error) error {
	anchor := r.states[version].anchor
	triples, damage, err := r.snapshotKeys(ctx, *anchor)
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
			case v <= min(version, anchor.Version) || v > max(version, anchor.Version):
				return nil
			case deleted == (version > anchor.Version):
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
