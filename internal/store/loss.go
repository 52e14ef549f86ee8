package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/errs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

// checkWritable fails if a writer must leave the folder as it is.
func (g *generation) checkWritable() error {
	if err := g.checkInPlace(); err != nil || g.complete {
		return err
	}
	err := g.signOfLoss()
	g.complete = err == nil
	return err
}

// Complete implements backend.History.
func (r *Reader) Complete() error {
	if err := r.lossWarning(); err != nil {
		return err
	}
	// The signs are in the folder as it is now, which may be ahead of r.
	now := Store{folder: r.generation.folder}
	if err := now.follow(); errors.Is(err, ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer now.Close()
	if now.current.signOfLoss() == nil {
		return nil
	}
	// A writer at work can give a sign for an instant. Damage gives it every time.
	return now.current.signOfLoss()
}

func (r *Reader) lossWarning() error {
	warnings := r.Warnings()
	if i := slices.IndexFunc(warnings, isLoss); i >= 0 {
		return warnings[i]
	}
	return nil
}

// signOfLoss looks for what only a later commit than the newest can have left.
func (g *generation) signOfLoss() (err error) {
	defer vfs.Catch(vfs.Arm(), &err)
	f := g.folder
	r, err := g.newReader()
	if err != nil {
		return err
	}
	defer r.Close()
	if err := r.lossWarning(); err != nil {
		return err
	}
	l, err := f.leftovers(g.number, r.Len())
	if err != nil {
		return err
	}
	m, err := f.readManifest()
	switch {
	case err != nil || m.number != g.number: // a compaction has superseded it
		return err
	case m.format == 1:
		err = r.unrecordedCommit()
	case len(l.snapshots) > 0 && !l.unfinished:
		err = errs.PossibleLoss(f.path(treesName(g.number)), fmt.Sprintf("pages 0 and 1: they lead to %d versions, but %s is of a later one", r.Len(), l.snapshots[0]))
	}
	for _, name := range l.others {
		if number, version, _ := parseName(name); err == nil && version < 0 && number > g.number && f.committedTo(name) {
			err = errs.PossibleLoss(f.path(manifestName), fmt.Sprintf("byte 0: it names generation %d, but %s has been committed to", g.number, name))
		}
	}
	return err
}

func isLoss(err error) bool { return errors.Is(err, errs.ErrPossibleLoss) }

// committedTo reports whether some trees have more than the one commit of their compaction.
func (f folder) committedTo(trees string) bool {
	db, err := pager.Open(f.path(trees), pager.Options{FS: f.fsys})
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
	const stampMask, longestForest = 1<<24 - 1, 32
	return r.tx.Remains(func(ref pager.Ref, commit uint64, payload []byte) error {
		if commit != (r.tx.Number()+1)&stampMask || len(payload) > longestForest || !bytes.Contains(payload, []byte(catalogTree)) {
			return nil
		}
		return errs.PossibleLoss(r.generation.trees.Name(), fmt.Sprintf("%v: it ends a commit that the root records lack", ref))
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
	r, err := g.newReader()
	if err != nil {
		return "", err
	}
	defer r.Close()
	g.complete = false
	if err = g.checkWritable(); err == nil {
		err = r.verifyBlocks()
	}
	if !isLoss(err) {
		return "", err
	}
	// The lost commits may have reused pages of this one.
	if err := r.verifyContent(ctx, func(pager.Ref) error { return nil }); err != nil {
		return "", err
	}
	if aside, err = s.setAside(ctx); err != nil {
		return "", err
	}
	return aside, s.dropLater(g)
}

// dropLater removes every trace of the commits after the newest.
func (s *Store) dropLater(g *generation) error {
	l, err := g.leftovers()
	if err != nil {
		return err
	}
	later := slices.DeleteFunc(l.others, func(name string) bool {
		number, _, _ := parseName(name)
		return number < g.number
	})
	for _, step := range []func() error{
		s.markUnfinished, g.upgrade, g.db.AcceptLoss,
		func() error { return s.removeAll(later) },
		func() error { return s.fsys.SyncDir(s.dir) },
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

// setAside copies the manifest and all data files, byte for byte, to a new folder.
func (f folder) setAside(ctx context.Context) (string, error) {
	names, err := f.fsys.List(f.dir)
	if err != nil {
		return "", err
	}
	to := folder{fsys: f.fsys}
	for n, err := 1, fs.ErrExist; err != nil; n++ {
		if !errors.Is(err, fs.ErrExist) {
			return "", err
		}
		to.dir = f.path(fmt.Sprint("set-aside-", n))
		err = f.fsys.Mkdir(to.dir)
	}
	names = append(slices.DeleteFunc(names, func(name string) bool { return !dataName.MatchString(name) }), manifestName)
	for i, name := range names {
		if err := copyFile(ctx, f.fsys, f.path(name), to.path(name)); err != nil {
			_ = to.removeAll(append(names[:i], "")) // the first error is the one to report
			return "", err
		}
	}
	return to.dir, errors.Join(f.fsys.SyncDir(to.dir), f.fsys.SyncDir(f.dir))
}

func copyFile(ctx context.Context, fsys vfs.FS, from, to string) error {
	file, err := fsys.Open(from, vfs.Read)
	if err != nil {
		return err
	}
	defer file.Close()
	size, err := file.Size()
	if err != nil {
		return err
	}
	return vfs.WriteSynced(fsys, to, func(w io.Writer) error {
		_, err := io.CopyBuffer(vfs.Cancellable(ctx, w), io.NewSectionReader(file, 0, size), make([]byte, 1<<20))
		return err
	})
}
