package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

// Compact writes the history anew as the next generation of files, verifies that,
// and then points the manifest at it. The old files go once nobody reads them.
func (s *Store) Compact(ctx context.Context, opts RewriteOptions) (err error) {
	old, err := s.claim()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.release(true)) }()
	if err := old.settle(); err != nil {
		return err
	}
	source, err := old.newReader()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, source.Close()) }()
	if err := vfs.RemoveIfThere(s.fsys, s.path(treesName(old.number+1))); err != nil {
		return err
	}
	fresh, err := openGeneration(s.folder, manifest{formatVersion, old.number + 1}, pager.Options{Create: true})
	if err != nil {
		return err
	}
	fresh.draft = true
	err = catching(func() error { return s.fill(ctx, fresh, source, opts) })
	if err == nil {
		err = old.checkInPlace()
	}
	if err == nil {
		err = s.prepareManifest(fresh.manifest)
	}
	if err != nil {
		return errors.Join(err, fresh.close())
	}
	return s.adopt(fresh)
}

func (s *Store) fill(ctx context.Context, g *generation, source *Reader, opts RewriteOptions) error {
	w, err := newWriter(g, s.memory, func(bool) error { return nil })
	if err != nil {
		return err
	}
	defer w.Close()
	if err := w.Rewrite(ctx, source, opts); err != nil {
		return err
	}
	if err := w.Commit(ctx); err != nil {
		return err
	}
	written, err := g.newReader()
	if err != nil {
		return err
	}
	return errors.Join(written.Verify(ctx), written.Close())
}

func (s *Store) adopt(fresh *generation) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.switchManifest(); err != nil {
		// Either generation may be the one that a crash leaves, so both must stay as they are.
		s.undecided = fmt.Errorf("%s must be opened again before it is changed: %w", s.dir, err)
		return errors.Join(err, fresh.close())
	}
	if s.current == nil {
		return fresh.close()
	}
	s.compacted, fresh.draft = true, false
	return s.replace(fresh)
}
