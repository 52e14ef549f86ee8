package archive

import (
	"context"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
	"github.com/ostrichgo/ostrichgo/internal/terms/termcache"
)

// Direct is how package sparql reads a view. It is of no use outside this module.
func (v *View) Direct() history.Direct { return direct{v} }

type direct struct{ *View }

func (d direct) LastID() uint32                 { return d.history.LastID() }
func (d direct) Attachment() *basics.Attachment { return d.attachment }

func (d direct) Match(ctx context.Context, q history.Query, pattern rows.Key, offset int64, use func([]rows.Row) bool) error {
	s, err := d.acquire()
	if err != nil {
		return err
	}
	defer d.release(s)
	query := Query[rows.Row]{
		request{view: d.View, kind: q.Kind, from: q.From, to: q.To, ids: idTriple(pattern), offset: offset, anyOrder: q.AnyOrder},
		func(_ *session, batch []rows.Row) ([]rows.Row, error) { return batch, nil },
	}
	for first := true; ; first = false {
		if batch, err := query.batch(ctx, s, first); err != nil || len(batch) == 0 || !use(batch) {
			return err
		}
	}
}

func (d direct) Terms(ids []uint32, use func(id uint32, term []byte) bool) error {
	const together = 64
	return d.with(func(s *session) error {
		ahead, _ := s.backend.(termcache.Toucher)
		for some := range slices.Chunk(ids, together) {
			for round := 0; round < 2 && ahead != nil && len(some) > 1; round++ {
				for _, id := range some {
					s.touched += ahead.Touch(id, round)
				}
			}
			for _, id := range some {
				if id-1 >= d.LastID() {
					return errs.Corrupt("the archive", "a triple names a term that the dictionary lacks; verify says where")
				}
				if stored, err := s.backend.Stored(id); err != nil || !use(id, storedterm.Compact(stored)) {
					return err
				}
			}
		}
		return nil
	})
}
