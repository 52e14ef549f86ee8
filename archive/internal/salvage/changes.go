package salvage

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/scan"
	"github.com/ostrichgo/ostrichgo/archive/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// inAnyOrder adds to a buffer the rows of the first order of a class that can be read.
func (r *rescue) inAnyOrder(ctx context.Context, class rows.Class, to *spill.Buffer, open func(rows.Order) (rows.Stream, error)) (damage, err error) {
	return damaged(func() error { return snapshot.InAnyOrder(ctx, r.space, class, to, open) })
}

func (r *rescue) readChanges(ctx context.Context) error {
	sorter := r.space.Sorter()
	defer sorter.Free()
	reached := 0
	for _, first := range slices.Sorted(maps.Keys(r.Spans)) {
		if s := r.Spans[first]; first >= reached {
			reached = s.Last()
			if err := cmp.Or(r.readChain(ctx, s, &s.Reverse, sorter), r.readChain(ctx, s, &s.Forward, sorter)); err != nil {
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
		switch {
		case key.Class() == rows.States:
			sign = 0
		case deleted:
			s.deleted, sign = s.deleted+1, -1
		default:
			s.added++
		}
		if r.lacksTerm(key) {
			s.missing += sign
		}
		r.changes.PutRows(row)
		return r.changes.Err()
	})
}

func (r *rescue) readChain(ctx context.Context, s *catalog.Span, chain *delta.Chain, sorter *spill.Sorter) error {
	reverse := chain == &s.Reverse
	mark := func(after, through uint32, broken error) {
		for step := after + 1; step <= through; step++ {
			r.states[s.VersionOf(chain, step)].broken = broken
		}
	}
	mark(0, chain.Steps(), nil)
	for _, segment := range chain.Segments() {
		for _, kind := range scan.BothKinds {
			var damage, err error
			events := r.space.Buffer()
			for class := rows.Triples; class < rows.Classes && damage == nil && err == nil; class++ {
				damage, err = r.inAnyOrder(ctx, class, events, func(order rows.Order) (rows.Stream, error) {
					var scanner delta.RowScanner
					scanner.Reset(r.pages)
					m := new(rows.Merge)
					return m, scan.AddAll(m, scanner.Events(&segment.Chain, kind, rows.All(order)))
				})
			}
			if damage != nil {
				mark(segment.After, segment.Through, damage)
			} else if err == nil {
				err = rows.Each(ctx, events.Reader(), func(batch []rows.Row) error {
					for i, row := range batch {
						e := delta.Event(row.Mark)
						batch[i] = changeRow(s.VersionOf(chain, e.Step()), e.Present() == reverse, row.Key)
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
