package store

import (
	"cmp"
	"context"
	"errors"

	"github.com/ostrichgo/ostrichgo/archive/internal/folder"
	"github.com/ostrichgo/ostrichgo/archive/internal/generation"
	"github.com/ostrichgo/ostrichgo/archive/internal/scan"
	"github.com/ostrichgo/ostrichgo/archive/internal/verify"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
)

// Reader is one committed state. It implements history.History.
type Reader struct{ *scan.Reader }

func newReader(g *generation.Generation) (*Reader, error) {
	r, err := scan.Open(g)
	if err != nil {
		return nil, err
	}
	return &Reader{r}, nil
}

// Line implements history.History.
func (r *Reader) Line(number int) (history.History, error) {
	other, err := r.On(number)
	if err != nil {
		return nil, err
	}
	return &Reader{other}, nil
}

// Tagged implements history.History.
func (r *Reader) Tagged(name string) (int, error) { return history.Tagged(r, name) }

// Branch returns a reader of a branch, in the transaction of r.
func (r *Reader) Branch(name string) (_ *Reader, err error) {
	defer errs.Catch(errs.Arm(), &err)
	line, err := r.Named(name)
	if line < 0 {
		return nil, cmp.Or(err, history.UnknownBranch(name))
	} else if line == r.Number {
		return r, nil
	}
	other, err := r.On(line)
	return &Reader{other}, err
}

// leftovers returns the files that r does not use.
func (r *Reader) leftovers() (folder.Leftovers, error) {
	var failed error
	l, err := r.Generation.Folder.Leftovers(r.Generation.Number, func(line int) int {
		l, err := r.ReadLine(line)
		if !errors.Is(err, history.ErrNoLine) {
			failed = cmp.Or(failed, err)
		}
		return l.End
	})
	return l, cmp.Or(err, failed)
}

// Verify implements history.History.
func (r *Reader) Verify(ctx context.Context) error {
	if err := r.Complete(); err != nil {
		return err
	}
	return verify.All(ctx, r.Reader)
}
