// Package store keeps a history as snapshots and delta chains in a folder.
package store

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/internal/errs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

// Options says how to open a store.
type Options struct {
	FS            vfs.FS
	Write, Create bool
	AmongFiles    bool
	Memory        int64
}

// Store is an open folder. It is safe for concurrent use.
type Store struct {
	folder
	memory  int64
	created []string // by Open, outermost first, if it made the archive

	mu      sync.Mutex
	current *generation // nil once closed
	lock    vfs.File    // nil for a reader
	writing bool

	compacted bool  // views may have kept files of an older generation
	unsynced  bool  // the removal of leftover snapshots is not durable yet
	undecided error // why it is not known which generation is durable
}

// Open opens the archive in a folder. Unless it creates one, it changes nothing
// in a folder that holds none.
func Open(dir string, opts Options) (*Store, error) {
	s := &Store{folder: folder{vfs.Or(opts.FS), filepath.Clean(dir), opts.AmongFiles}, memory: opts.Memory}
	if dir == "" {
		return nil, fmt.Errorf("the empty path: %w", ErrNotExist)
	}
	if err := s.open(opts); err != nil {
		if s.lock != nil {
			err = errors.Join(err, s.lock.Close())
		}
		return nil, err
	}
	return s, nil
}

func (s *Store) open(opts Options) (err error) {
	defer vfs.Catch(vfs.Arm(), &err)
	if !opts.Write && !opts.Create {
		return s.follow()
	}
	if _, err = s.readManifest(); errors.Is(err, ErrNotExist) && opts.Create {
		s.created, err = s.make()
	}
	if err != nil {
		return err
	}
	if s.lock, err = s.folder.lock(); err != nil {
		return err
	}
	if _, err = s.readManifest(); errors.Is(err, ErrNotExist) && opts.Create {
		err = s.create()
	} else {
		s.created = nil
	}
	// The last writer may have been killed between a rename and its sync.
	if err == nil {
		err = s.fsys.SyncDir(s.dir)
	}
	if err == nil {
		err = s.follow()
	}
	if err == nil {
		s.tidy()
	}
	return err
}

func (s *Store) create() error {
	trees := s.path(treesName(firstGeneration))
	if err := vfs.RemoveIfThere(s.fsys, trees); err != nil {
		return err
	}
	if err := s.fsys.SyncDir(s.dir); err != nil {
		return err
	}
	if err := s.prepareManifest(manifest{formatVersion, firstGeneration}); err != nil {
		return err
	}
	db, err := pager.Open(trees, pager.Options{Create: true, FS: s.fsys})
	if err == nil {
		err = db.Close()
	}
	if err != nil {
		return err
	}
	s.created = append(s.created, s.path(lockName), s.path(newManifestName), trees)
	return s.switchManifest()
}

// follow makes current the files that the manifest names now. They are others
// after a compaction, and when the folder has been replaced.
func (s *Store) follow() error {
	m, err := s.readManifest()
	if g := s.current; err == nil && g != nil && g.number == m.number {
		if replaced, err := g.trees.Replaced(); !replaced {
			return err
		}
	}
	for err == nil {
		var g *generation
		if g, err = openGeneration(s.folder, m, pager.Options{Write: s.lock != nil}); err == nil {
			return s.replace(g)
		}
		// A compaction may have removed it since the manifest was read.
		if now, again := s.readManifest(); again == nil && now.number != m.number {
			m, err = now, nil
		}
	}
	return err
}

func (s *Store) replace(g *generation) error {
	old := s.current
	if s.current = g; old != nil {
		return old.close()
	}
	return nil
}

// Reader returns the newest committed state.
func (s *Store) Reader() (r *Reader, err error) {
	defer vfs.Catch(vfs.Arm(), &err)
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.current != nil {
		g := s.current
		if s.lock != nil {
			if err := g.checkInPlace(); err != nil {
				return nil, err
			}
			return g.newReader()
		}
		r, err = g.newReader()
		// With the reader's pin in place, no writer removes these files. It
		// remains to see that they had not been superseded already.
		stale := s.follow()
		if stale == nil && s.current == g {
			return r, err
		}
		if r != nil {
			stale = errors.Join(stale, r.Close())
		}
		if stale != nil {
			return nil, stale
		}
	}
	return nil, errs.ErrClosed
}

// claim makes the caller the one who writes, until release, if nothing is in doubt.
func (s *Store) claim() (*generation, error) {
	g, err := s.take()
	if err != nil {
		return nil, err
	}
	if err := g.checkWritable(); err != nil {
		return nil, errors.Join(err, s.release(false))
	}
	return g, nil
}

func (s *Store) take() (*generation, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.current == nil:
		return nil, errs.ErrClosed
	case s.lock == nil:
		return nil, fmt.Errorf("%s is %w", s.dir, errs.ErrReadOnly)
	case s.undecided != nil:
		return nil, s.undecided
	case s.writing:
		return nil, fmt.Errorf("%s is %w", s.dir, errs.ErrLocked)
	}
	s.writing = true
	return s.current, nil
}

// release ends a claim. If the store was closed meanwhile, it frees the lock.
func (s *Store) release(tidy bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.writing = false; s.current == nil {
		return s.lock.Close()
	}
	if tidy {
		s.tidy()
	}
	return nil
}

// Close closes the store. Readers, and a Writer, stay usable until they end.
func (s *Store) Close() error { return s.close(false) }

// Abandon is Close, but also removes an archive that Open created, if nothing
// has been committed to it.
func (s *Store) Abandon() error { return s.close(true) }

func (s *Store) close(abandon bool) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	g := s.current
	if g == nil {
		return nil
	}
	if s.lock == nil || s.writing {
		return s.replace(nil)
	}
	if s.compacted {
		s.tidy()
	}
	if r, err := g.newReader(); err == nil {
		abandon = r.Close() == nil && abandon && r.head.versions == 0 && g.checkWritable() == nil
		if g.written {
			_ = g.db.Trim() // everything is committed; at worst the file stays larger
		}
	} else {
		abandon = false
	}
	err := s.replace(nil)
	// Undoing creation step by step passes only through states that it had.
	if abandon && s.created != nil && s.fsys.Rename(s.path(manifestName), s.path(newManifestName)) == nil {
		for _, path := range slices.Backward(s.created) {
			_ = s.fsys.Remove(path) // an empty folder that stays does no harm
		}
	}
	return errors.Join(err, s.lock.Close())
}
