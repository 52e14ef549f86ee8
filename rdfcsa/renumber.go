package rdfcsa

import (
	"cmp"
	"context"
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
)

// source is a history on its way from its own IDs to those of the dictionary.
type source struct {
	space  *spill.Space
	lastID uint32
	counts [rows.Classes]int64
	flips  *spill.Buffer // the rows of history.Across, by class
	oldIDs *spill.Buffer // of the terms, in byte order
}

// readSource reads the triples of a history, and gives their terms to a dictionary.
func readSource(ctx context.Context, space *spill.Space, all *history.Copy, terms *dictionaryWriter) (*source, error) {
	s := &source{space: space, lastID: all.Source.LastID(), flips: space.Buffer(), oldIDs: space.Buffer()}
	var used basics.Bitset
	err := all.Read(ctx, func(flips []rows.Row) error {
		count := &s.counts[flips[0].Class()]
		if *count++; *count > maxTriples {
			return fmt.Errorf("the number of distinct triples is %w of %d for a frozen file", errs.ErrLimit, maxTriples)
		}
		for _, id := range flips[0].Terms() {
			if !used.Has(uint64(id)) {
				used.Add(uint64(id))
			}
		}
		s.flips.PutRows(flips...)
		return s.flips.Err()
	})
	if err != nil || all.Len() == 0 {
		return s, err
	}
	return s, s.sortTerms(ctx, all, &used, terms)
}

func (s *source) sortTerms(ctx context.Context, all *history.Copy, used *basics.Bitset, terms *dictionaryWriter) error {
	unsorted := stage.New(s.space)
	defer unsorted.Reset()
	for id := uint32(1); id <= s.lastID; id++ {
		if !used.Has(uint64(id)) {
			continue
		}
		stored, err := all.Stored(id)
		if err != nil {
			return err
		}
		if err := unsorted.AddTerm(ctx, stored, id); err != nil {
			if !storedterm.Valid(stored) {
				return fmt.Errorf("%w: in the dictionary: %w", errs.ErrCorrupt, err)
			}
			return err
		}
	}
	sorted, err := unsorted.Resolve(ctx, terms.assign)
	if err != nil {
		return err
	}
	if int64(terms.count) != unsorted.Len() {
		return fmt.Errorf("%w: the dictionary has a term twice", errs.ErrCorrupt)
	}
	return rows.EachRow(ctx, sorted, func(r rows.Row) error {
		s.oldIDs.PutUint32(r.Mark)
		return s.oldIDs.Err()
	})
}

// renumber passes use the flips in their new IDs, and frees s. Where the table
// of those does not fit the budget, it takes a pass for each part of the table.
func (s *source) renumber(ctx context.Context, use func([]rows.Row) error) error {
	const mostPasses, idSize = 16, 4
	ids := int64(s.lastID) + 1
	table := make([]uint32, min(max(int64(s.space.Share(4*idSize, maxTriples)), ids/mostPasses+1), ids))
	sofar := s.flips
	defer s.oldIDs.Free()
	defer s.flips.Free()
	for first := int64(0); first < ids; first += int64(len(table)) {
		next := s.space.Buffer()
		add := func(batch []rows.Row) error {
			next.PutRows(batch...)
			return next.Err()
		}
		if first+int64(len(table)) >= ids {
			add = use
		}
		if err := s.translate(ctx, table, uint32(first), sofar, add); err != nil {
			return err
		}
		if sofar != s.flips {
			sofar.Free()
		}
		sofar = next
	}
	return nil
}

// translate passes add the rows of sofar, with new IDs for as many from first on as the table holds.
func (s *source) translate(ctx context.Context, table []uint32, first uint32, sofar *spill.Buffer, add func([]rows.Row) error) error {
	covered := func(old uint32) bool { return old >= first && old-first < uint32(len(table)) }
	oldIDs := s.oldIDs.Reader()
	for id := uint32(1); oldIDs.More(); id++ {
		if old := oldIDs.Uint32(); covered(old) {
			table[old-first] = id
		}
	}
	change := func(old, now uint32) uint32 {
		if covered(old) {
			return table[old-first]
		}
		return now
	}
	originals := s.flips.Reader()
	return cmp.Or(oldIDs.Err(), rows.Each(ctx, sofar.Reader(), func(batch []rows.Row) error {
		old, err := originals.Next() // buffers of one length give batches of one length
		if err != nil {
			return err
		}
		for i, r := range batch {
			if batch[i].B = change(old[i].B, r.B); r.Class() != rows.States {
				batch[i].A, batch[i].C, batch[i].D = change(old[i].A, r.A), change(old[i].C, r.C), change(old[i].D, r.D)
			}
		}
		return add(batch)
	}))
}
