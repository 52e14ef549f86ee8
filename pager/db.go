package pager

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// Options says how to open a file. The zero value opens it for reading.
type Options struct {
	// Write takes the writer's lock, which is held until Close.
	Write bool
	// Create implies Write, and sets up a file that is missing or empty.
	Create bool
	// Salvage opens a damaged file for reading without its root records. Its
	// transactions have no root value; Tx.Remains finds the blocks.
	Salvage bool
	// FS is where this module's tests inject faults. Leave it nil.
	FS vfs.FS
}

// DB is an open file of pages. It is safe for concurrent use.
type DB struct {
	path      string
	file      vfs.File
	writable  bool
	salvaging bool

	mu      sync.Mutex
	state   *state
	mapping *mapping       // the newest; transactions may hold older ones
	pins    map[uint64]int // readers of each commit
	users   int            // transactions, and one for the DB until it is closed
	locked  bool
	closed  bool
	writing bool

	// See pins.go.
	streak    int
	lastUnpin time.Time
	lingering bool

	// Only the holder of writing uses these.
	free   *freeList // of state; nil until the first write
	failed error     // why no more can be written
}

// Open opens a file of pages. It reads the root records and nothing else.
func Open(path string, opts Options) (*DB, error) {
	fsys, mode := vfs.Or(opts.FS), vfs.Read
	if opts.Create {
		mode = vfs.Create
	} else if opts.Write {
		mode = vfs.Write
	}
	if opts.Salvage && mode != vfs.Read {
		return nil, fmt.Errorf("a file that is being salvaged is %w", ErrReadOnly)
	}
	file, err := fsys.Open(path, mode)
	if err != nil {
		return nil, err
	}
	db := &DB{path: path, file: file, writable: mode != vfs.Read, pins: map[uint64]int{}, users: 1}
	if db.locked = db.writable; db.locked {
		if err = file.Lock(); errors.Is(err, ErrLocked) {
			err = fmt.Errorf("%s is %w", path, err)
		}
	}
	if err == nil && opts.Create {
		err = db.initialise(fsys)
	}
	if opts.Salvage {
		err = db.beginSalvage()
	} else if err == nil {
		err = db.refresh()
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return db, nil
}

func (db *DB) initialise(fsys vfs.FS) error {
	if size, err := db.file.Size(); err != nil || size > 0 {
		return err
	}
	empty := record{format: formatVersion, pages: rootPages}
	if _, err := db.file.WriteAt(empty.bothPages(), 0); err != nil {
		return err
	}
	if err := db.file.Sync(); err != nil {
		return err
	}
	return fsys.SyncDir(filepath.Dir(db.path))
}

// Close ends the use of db. Open transactions stay valid, and the file is
// released when the last of them ends. The lock waits only for one that writes.
func (db *DB) Close() error {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.closed {
		return nil
	}
	db.closed = true
	return db.release()
}

func (db *DB) release() error {
	var err error
	if db.locked && db.closed && !db.writing {
		db.locked, err = false, db.file.Unlock()
	}
	if db.users--; db.users > 0 {
		return err
	}
	clear(db.pins) // they end with the file
	return errors.Join(err, db.mapping.release(), db.file.Close())
}

// Begin starts a transaction that reads the newest commit. It does not wait
// for a writer. End it with Close.
func (db *DB) Begin() (*Tx, error) {
	db.mu.Lock()
	defer db.mu.Unlock()
	if db.closed {
		return nil, ErrClosed
	}
	if err := db.pinNewest(); err != nil {
		return nil, err
	}
	tx, err := db.newTx()
	if err != nil {
		db.unpin(db.state.commit)
	}
	return tx, err
}

func (db *DB) newTx() (*Tx, error) {
	s := db.state
	if !s.fits {
		size, err := db.file.Size()
		if err != nil {
			return nil, err
		}
		if uint64(size)/PageSize < s.pages {
			return nil, errs.CorruptAt(db.path, size, fmt.Sprintf("the file ends here, but should have %d pages", s.pages))
		}
		s.fits = true
	}
	m, err := db.acquireMapping(s.pages)
	if err != nil {
		return nil, err
	}
	db.users++
	tx := &Tx{db: db, state: s, root: s.root, held: []*mapping{m}}
	tx.pages.Store(s.pages)
	tx.mapping.Store(m)
	return tx, nil
}
