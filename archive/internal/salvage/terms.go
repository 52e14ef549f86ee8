package salvage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
)

// openHDT returns a file whose terms and triples are checked as they are read.
func (r *rescue) openHDT(ref catalog.SnapshotRef) (layout *hdtfile.Layout, damage, err error) {
	files := r.files(ref.Version)
	damage, err = damaged(func() error {
		if layout, err = r.wholeHDT(ref.Version); !errors.Is(err, errs.ErrCorrupt) {
			return err
		}
		index, unguarded := files.OpenIndex(ref.Identity)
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

func (r *rescue) readTerms(ctx context.Context) (err error) {
	if r.base, r.termLoss, err = r.openHDT(r.Head.Base); err != nil {
		return err
	}
	if r.terms.OpenLater(r.pages, r.Head); r.base != nil {
		if r.termLoss = r.terms.OpenBase(r.base); r.termLoss != nil {
			r.base = nil
		}
	}
	for id := r.firstID(); id <= r.lastID() && ctx.Err() == nil; id++ {
		damage, err := damaged(func() error {
			term, err := r.terms.Stored(id)
			if err == nil && !storedterm.Valid(term) {
				err = fmt.Errorf("%w: term %d is not valid", errs.ErrCorrupt, id)
			}
			return err
		})
		if err != nil {
			return err
		} else if damage != nil {
			r.lostTerms.Add(uint64(id))
			r.termLoss = cmp.Or(r.termLoss, damage)
			r.terms.OpenLater(r.pages, r.Head)
		}
	}
	return ctx.Err()
}

func (r *rescue) firstID() uint32 {
	if r.base == nil {
		return r.Head.Dictionary.Reserved() + 1
	}
	return 1
}

// lastID allows for a head whose count is absurd: each later term takes some bytes.
func (r *rescue) lastID() uint32 {
	return uint32(min(int64(r.Head.Dictionary.Last()), int64(r.Head.Dictionary.Reserved())+int64(r.Bytes)*maxTermsPerByte))
}

// maxTermsPerByte is far more than any block holds, and allows for most being lost.
const maxTermsPerByte = 16

func (r *rescue) lacksTerm(k rows.Key) bool {
	terms := k.Terms()
	return !k.Within(r.firstID(), r.lastID()) || slices.ContainsFunc(terms[:], func(id uint32) bool { return r.lostTerms.Has(uint64(id)) })
}
