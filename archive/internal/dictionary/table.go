package dictionary

import (
	"context"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/generation"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/pager"
)

// Table gives IDs to the terms of a version. New terms get theirs on trial,
// and enter the dictionary only once the version is accepted.
type Table struct {
	Reader  // what has been flushed
	tx      *pager.Tx
	flushed *delta.Dictionary
	Writer  *delta.TermWriter

	// recent has every term that is not flushed yet, and others seen lately.
	recent      map[string]uint32
	text        basics.Arena[byte]
	size, limit int

	// Of the version on trial. Terms that are only in deletions, and unknown,
	// take IDs downwards from the highest, and are never stored.
	fresh, unknown trial
}

type trial struct {
	*spill.Buffer
	count uint32
}

// recentOverhead is about what a map entry takes beside its text.
const recentOverhead = 64

// Open continues the dictionary of a head.
func (t *Table) Open(g *generation.Generation, tx *pager.Tx, h *catalog.Head, space *spill.Space) error {
	t.tx, t.Writer = tx, delta.NewTermWriter(tx, h.Dictionary, delta.WriteOptions{Space: space})
	t.flushed = &h.Dictionary
	t.recent, t.limit = map[string]uint32{}, space.Share(16, 64<<20)
	t.fresh.Buffer, t.unknown.Buffer = space.Buffer(), space.Buffer()
	return t.Reader.Open(g, tx, h)
}

func (t *Table) remember(term []byte, id uint32) {
	t.recent[basics.CopyString(&t.text, term)] = id
	t.size += len(term) + recentOverhead
}

// A version of so many triples has its terms looked up together, unless they are few
// beside the dictionary's.
const (
	manyTriples = 20_000
	sparseTerms = 200
)

// finders returns what looks up many of the terms of a stage at once, if anything, and
// what looks up the rest.
func (t *Table) finders(ctx context.Context, staged *stage.Stage) (stage.Known, func([]byte) (uint32, error), error) {
	if later := int64(t.flushed.Last() - t.flushed.Reserved()); later == 0 || staged.Len() < max(manyTriples, later/sparseTerms) {
		return nil, t.Find, nil
	}
	batch := t.Writer.Batch()
	if err := staged.EachTerm(ctx, batch.Expect); err != nil {
		return nil, nil, err
	}
	if fits, err := batch.Read(ctx, t.tx, t.flushed); !fits || err != nil {
		return nil, t.Find, err
	}
	return batch.Find, t.base.Find, nil
}

// Resolve starts the trial of a version that has been staged, and returns its triples in IDs.
func (t *Table) Resolve(ctx context.Context, staged *stage.Stage) (rows.Stream, error) {
	known, find, err := t.finders(ctx, staged)
	if err != nil {
		return nil, err
	}
	for _, terms := range []*trial{&t.fresh, &t.unknown} {
		terms.Free()
		terms.count = 0
	}
	// The terms of a large version would only push each other out.
	cache := staged.Len() < int64(t.limit/(16*recentOverhead))
	return staged.ResolveRest(ctx, known, func(term []byte, added bool) (uint32, error) {
		if id, ok := t.recent[string(term)]; ok {
			return id, nil
		}
		id, err := find(term)
		switch {
		case err != nil:
			return 0, err
		case id != 0:
			if cache && t.size < t.limit {
				t.remember(term, id)
			}
			return id, nil
		case uint64(t.Writer.Last())+uint64(t.fresh.count)+uint64(t.unknown.count) >= rows.MaxID:
			return 0, stage.ErrTooManyTerms
		case added:
			return t.Writer.Last() + t.fresh.add(term), t.fresh.Err()
		}
		return rows.MaxID + 1 - t.unknown.add(term), t.unknown.Err()
	})
}

func (t *trial) add(term []byte) uint32 {
	t.PutBytes(term)
	t.count++
	return t.count
}

// Nth returns a term of a buffer of terms, counting from 1.
func Nth(terms *spill.Buffer, n uint32) ([]byte, error) {
	r := terms.Reader()
	for ; n > 1; n-- {
		r.Bytes()
	}
	return r.Bytes(), r.Err()
}

// IsNew reports whether a triple or a quad has a term that no version has had.
func (t *Table) IsNew(k rows.Key) bool { return max(k.A, k.B, k.C, k.D) > t.Writer.Last() }

// Fresh counts the new terms of the version on trial.
func (t *Table) Fresh() uint32 { return t.fresh.count }

// Accept ends the trial in the version's favour.
func (t *Table) Accept(ctx context.Context) error {
	fits := int64(t.size)+t.fresh.Len()+int64(t.fresh.count)*recentOverhead < int64(t.limit) && t.fresh.count < 1<<14
	r := t.fresh.Reader()
	for r.More() {
		term := r.Bytes()
		id, err := t.Writer.Add(term)
		if err != nil {
			return err
		}
		if fits {
			t.remember(term, id)
		}
	}
	if t.fresh.Free(); fits || r.Err() != nil {
		return r.Err()
	}
	t.recent, t.size = map[string]uint32{}, 0
	return t.Flush(ctx)
}

// Place returns the ID of a term of the base, or else adds it with no trial. It is for
// filling a new dictionary with distinct terms, and needs a Flush after the last.
func (t *Table) Place(term []byte) (uint32, error) {
	if id, err := t.base.Find(term); id != 0 || err != nil {
		return id, err
	}
	return t.Writer.Add(term)
}

// Flush writes out the accepted terms, so that Stored and Find see them.
func (t *Table) Flush(ctx context.Context) error {
	d, err := t.Writer.Flush(ctx)
	if err == nil {
		t.flushed = d
		t.later.Reset(t.tx, d)
	}
	return err
}

// OnTrial returns a term of the version on trial. It needs a flush first.
func (t *Table) OnTrial(id uint32) ([]byte, error) {
	switch last := t.Writer.Last(); {
	case id <= last:
		return t.Stored(id)
	case id-last <= t.fresh.count:
		return Nth(t.fresh.Buffer, id-last)
	}
	return Nth(t.unknown.Buffer, rows.MaxID+1-id)
}
