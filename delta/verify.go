package delta

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
)

// Verify checks the trees of the chain, that their positions and counts follow
// from their entries, and that all orders hold the same changes. It calls
// claim with each block, as pager.Tx.Verify needs.
func (c *Chain) Verify(ctx context.Context, tx *pager.Tx, claim func(pager.Ref) error) error {
	for i := range c.segments {
		seg := &c.segments[i]
		var events int64
		var place pager.Ref
		for kind := range kinds {
			var first rows.Digest
			for order := range rows.Order(rows.AllOrders) {
				ix := &seg.indexes[kind][order]
				digest, err := ix.verify(ctx, tx, claim, seg.window, kind, order)
				switch place = cmp.Or(ix.runs, place); {
				case err != nil:
				case lists(order):
					first, events = digest, events+digest.Count
					err = seg.byStep[kind][order.Class()].verifyList(ctx, tx, claim, first)
				case digest != first:
					err = tx.Corrupt(place, fmt.Sprintf("the %v index does not hold the changes that the %v index does", order, order.Class().Orders()[0]))
				}
				if err != nil {
					return err
				}
			}
		}
		if events != seg.events {
			return tx.Corrupt(place, "a segment has the wrong number of changes")
		}
	}
	return nil
}

// verifyList checks the list by step against the digest of the events.
func (ix *index) verifyList(ctx context.Context, tx *pager.Tx, claim func(pager.Ref) error, want rows.Digest) error {
	if err := ix.blocks(tx, claim); err != nil || ix.entries == 0 {
		return err
	}
	var got rows.Digest
	var last uint32
	err := new(listReader).each(tx, ix, window{0, MaxSteps}, func(event rows.Row) bool {
		if event.Mark < last {
			return false
		}
		last = event.Mark
		got.Add(event.Key, event.Mark)
		return ctx.Err() == nil
	})
	if err = cmp.Or(err, ctx.Err()); err == nil && (got != want || got.Count != ix.entries) {
		err = tx.Corrupt(ix.runs, "the list by step does not hold the changes that the SPO index does")
	}
	return err
}

// Blocks passes claim each block of the chain. It checks only the shape of the trees.
func (c *Chain) Blocks(tx *pager.Tx, claim func(pager.Ref) error) error {
	for i := range c.segments {
		for _, ix := range c.segments[i].all() {
			if err := ix.blocks(tx, claim); err != nil {
				return err
			}
		}
	}
	return nil
}

// Blocks passes claim each block of the dictionary. It checks only the shape of the trees.
func (d *Dictionary) Blocks(tx *pager.Tx, claim func(pager.Ref) error) error {
	err := d.termBlocks(tx, claim)
	for i := 0; i < len(d.hashes) && err == nil; i++ {
		err = d.hashes[i].blocks(tx, claim)
	}
	return err
}

func (d *Dictionary) termBlocks(tx *pager.Tx, claim func(pager.Ref) error) error {
	for _, copies := range d.tables {
		if err := cmp.Or(claim(copies[0]), claim(copies[1])); err != nil {
			return err
		}
		first, err := tx.Read(copies[0])
		if second, _ := tx.Read(copies[1]); err != nil || !bytes.Equal(first, second) {
			return cmp.Or(err, tx.Corrupt(copies[1], "the copies of a table of symbols differ"))
		}
	}
	terms := btree.Open(tx, d.terms)
	return terms.Verify(claim)
}

func (ix *index) blocks(tx *pager.Tx, claim func(pager.Ref) error) error {
	trees := ix.trees(tx)
	return cmp.Or(trees[0].Verify(claim), trees[1].Verify(claim))
}

// verify encodes the index again from its events, and compares every record.
func (ix *index) verify(ctx context.Context, tx *pager.Tx, claim func(pager.Ref) error, w window, kind Kind, order rows.Order) (digest rows.Digest, err error) {
	if ix.entries == 0 {
		return digest, nil
	}
	if err := ix.blocks(tx, claim); err != nil {
		return digest, err
	}
	trees := ix.trees(tx)
	runs, positions := newComparison(trees[0], "entries"), newComparison(trees[1], "positions")
	e, c := newEncoder(*ix, w, runs, positions), new(cursor)
	c.reset(tx, ix, w, kind)
	c.keys = rows.All(order)
	var last rows.Key
	err = rows.EachGroup(ctx, c, func(group []rows.Row) error {
		if !last.Less(group[0].Key) {
			return c.tree.Corrupt("triples are out of order")
		}
		last = group[0].Key
		for _, r := range group {
			digest.Add(order.Restore(r.Key), r.Mark)
		}
		return e.add(group)
	})
	if err == nil {
		err = cmp.Or(e.finish(), runs.end(), positions.end())
	}
	if err == nil && (e.entries != ix.entries || e.net != ix.net) {
		err = tx.Corrupt(ix.runs, "an index has the wrong counts")
	}
	return digest, err
}

// comparison is a sink that expects what a tree already holds.
type comparison struct {
	*btree.Cursor
	more bool
	what string
}

func newComparison(tree btree.Tree, what string) *comparison {
	c := &comparison{Cursor: tree.Cursor(), what: what}
	c.more = c.First()
	return c
}

func (c *comparison) Add(key, value []byte) error {
	if !c.more || !bytes.Equal(c.Key(), key) || !bytes.Equal(c.Value(), value) {
		return c.mismatch()
	}
	c.more = c.Next()
	return nil
}

func (c *comparison) end() error {
	if c.more {
		return c.mismatch()
	}
	return c.Err()
}

func (c *comparison) mismatch() error {
	return cmp.Or(c.Err(), c.Corrupt("the "+c.what+" of an index do not follow from its changes"))
}

// Verify checks the trees of the dictionary, and that the hash indexes hold
// exactly its terms. It passes each term to check, and each block to claim.
func (d *Dictionary) Verify(ctx context.Context, tx *pager.Tx, claim func(pager.Ref) error, check func(id uint32, term []byte) error) error {
	if err := d.termBlocks(tx, claim); err != nil {
		return err
	}
	var want, got rows.Digest
	var digest uint64
	for i := range d.hashes {
		part, err := d.hashes[i].verify(ctx, tx, claim, setWindow, Addition, rows.SPO)
		if err != nil {
			return err
		}
		got.Merge(part)
	}
	var r TermReader
	r.Reset(tx, d)
	for id := d.reserved + 1; id <= d.last; id++ {
		term, err := r.Term(id)
		if err == nil {
			hash := xxhash.Sum64(term)
			if want.Add(hashKey(hash, id), setMark); id > d.old {
				digest += termDigest(hash, id)
			}
			err = cmp.Or(ctx.Err(), check(id, term))
		}
		if err != nil {
			return err
		}
	}
	if got != want || d.seed+digest != d.digest {
		return tx.Corrupt(d.terms, "the hash indexes or the digest do not match the terms")
	}
	return nil
}
