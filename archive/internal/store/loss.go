package store

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/folder"
	"github.com/ostrichgo/ostrichgo/archive/internal/generation"
	"github.com/ostrichgo/ostrichgo/archive/internal/verify"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
	"github.com/ostrichgo/ostrichgo/pager"
)

// checkWritable fails if a writer must leave the folder as it is.
func checkWritable(g *generation.Generation) error {
	if err := g.CheckInPlace(); err != nil || g.Complete {
		return err
	}
	err := signOfLoss(g)
	g.Complete = err == nil
	return err
}

// Complete implements history.History.
func (r *Reader) Complete() error {
	if err := r.lossWarning(); err != nil {
		return err
	}
	// The signs are in the folder as it is now, which may be ahead of r.
	now := Store{Folder: r.Generation.Folder}
	if err := now.follow(); errors.Is(err, folder.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer now.Close()
	if signOfLoss(now.current) == nil {
		return nil
	}
	// A writer at work can give a sign for an instant. Damage gives it every time.
	return signOfLoss(now.current)
}

func (r *Reader) lossWarning() error {
	warnings := r.Warnings()
	if i := slices.IndexFunc(warnings, isLoss); i >= 0 {
		return warnings[i]
	}
	return nil
}

// signOfLoss looks for what only a later commit than the newest can have left.
func signOfLoss(g *generation.Generation) (err error) {
	defer errs.Catch(errs.Arm(), &err)
	f := g.Folder
	r, err := newReader(g)
	if err != nil {
		return err
	}
	defer r.Close()
	if err := r.lossWarning(); err != nil {
		return err
	}
	l, err := f.Leftovers(g.Number, r.Len())
	if err != nil {
		return err
	}
	m, err := f.ReadManifest()
	switch {
	case err != nil || m.Number != g.Number: // a compaction has superseded it
		return err
	case m.Format == 1:
		err = r.unrecordedCommit()
	case len(l.Snapshots) > 0 && !l.Unfinished:
		err = errs.PossibleLoss(f.Trees(g.Number), fmt.Sprintf("pages 0 and 1: they lead to %d versions, but %s is of a later one", r.Len(), l.Snapshots[0]))
	}
	for _, name := range l.Others {
		if number, version, _ := reserved.Parse(name); err == nil && version < 0 && number > g.Number && committedTo(f, name) {
			err = errs.PossibleLoss(f.Path(reserved.Manifest), fmt.Sprintf("byte 0: it names generation %d, but %s has been committed to", g.Number, name))
		}
	}
	return err
}

func isLoss(err error) bool { return errors.Is(err, errs.ErrPossibleLoss) }

// committedTo reports whether some trees have more than the one commit of their compaction.
func committedTo(f folder.Folder, trees string) bool {
	db, err := pager.Open(f.Path(trees), pager.Options{FS: f.FS})
	if err != nil {
		return false
	}
	defer db.Close()
	tx, err := db.Begin()
	if err != nil {
		return false
	}
	defer tx.Close()
	return tx.Number() > 1
}

// unrecordedCommit is for format 1, where only one page had a commit's record. If
// that page is out of date, the only sign is the root of the commit's forest. A
// crash just before the record was written leaves the same bytes.
func (r *Reader) unrecordedCommit() error {
	const stampMask = 1<<24 - 1
	return r.Tx.Remains(func(ref pager.Ref, commit uint64, payload []byte) error {
		if commit != (r.Tx.Number()+1)&stampMask || !catalog.EndsCommit(payload) {
			return nil
		}
		return errs.PossibleLoss(r.Generation.Folder.Trees(r.Generation.Number), fmt.Sprintf("%v: it ends a commit that the root records lack", ref))
	})
}

// AcceptLoss lets writing go on after errs.ErrPossibleLoss. It first copies the
// folder's files to a folder within it, whose path it returns. Without a sign of
// loss it does nothing.
func (s *Store) AcceptLoss(ctx context.Context) (aside string, err error) {
	g, err := s.take()
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, s.release(err == nil)) }()
	r, err := newReader(g)
	if err != nil {
		return "", err
	}
	defer r.Close()
	g.Complete = false
	if err = checkWritable(g); err == nil {
		err = verify.Blocks(r.Reader)
	}
	if !isLoss(err) {
		return "", err
	}
	// The lost commits may have reused pages of this one.
	if err := verify.Content(ctx, r.Reader, func(pager.Ref) error { return nil }); err != nil {
		return "", err
	}
	if aside, err = s.SetAside(ctx); err != nil {
		return "", err
	}
	return aside, s.dropLater(g)
}

// dropLater removes every trace of the commits after the newest.
func (s *Store) dropLater(g *generation.Generation) error {
	l, err := leftovers(g)
	if err != nil {
		return err
	}
	later := slices.DeleteFunc(l.Others, func(name string) bool {
		number, _, _ := reserved.Parse(name)
		return number < g.Number
	})
	for _, step := range []func() error{
		s.MarkUnfinished, g.Upgrade, g.DB.AcceptLoss,
		func() error { return s.RemoveAll(later) },
		func() error { return s.Sync() },
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}
