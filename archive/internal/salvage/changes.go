package salvage

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/scan"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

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
			events, damage, err := r.inAnyOrder(ctx, func(order rows.Order) (rows.Stream, error) {
				var scanner delta.Scanner
				scanner.Reset(r.pages)
				m := new(rows.Merge)
				return m, scan.AddAll(m, scanner.Events(&segment.Chain, kind, rows.All(order)))
			})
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
