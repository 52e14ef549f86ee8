package pager

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// BeginWrite starts the write transaction. It fails with ErrLocked while
// another is open, and with ErrPossibleLoss if the file may have later commits than
// the one found. It mends root records that are merely damaged. End it with Commit
// or Close.
func (db *DB) BeginWrite() (*Tx, error) {
	tx, err := db.claimWriting()
	if err != nil {
		return nil, err
	}
	if err := tx.prepare(); err != nil {
		return nil, errors.Join(err, tx.Close())
	}
	return tx, nil
}

func (db *DB) claimWriting() (*Tx, error) {
	db.mu.Lock()
	defer db.mu.Unlock()
	switch {
	case db.closed:
		return nil, ErrClosed
	case !db.writable:
		return nil, fmt.Errorf("%s is %w", db.path, ErrReadOnly)
	case db.writing:
		return nil, fmt.Errorf("%s is %w", db.path, ErrLocked)
	case db.failed != nil:
		return nil, fmt.Errorf("%s must be opened again after a failed commit: %w", db.path, db.failed)
	}
	tx, err := db.newTx()
	if err == nil {
		db.writing, tx.free, tx.fresh = true, new(freeList), map[uint64]written{}
	}
	return tx, err
}

func (tx *Tx) prepare() (err error) {
	defer errs.Catch(errs.Arm(), &err)
	db := tx.db
	if err := tx.checkRoots(); err != nil {
		return err
	}
	if db.free == nil {
		if err := tx.takeOver(); err != nil {
			return err
		}
	}
	if tx.state.format == formatVersion && !tx.state.settled() {
		if err := db.settle(tx.state, tx.state.record); err != nil {
			return err
		}
		tx.state = db.state
	}
	pinned, err := db.pinnedBefore(tx.state.commit)
	if err != nil {
		return err
	}
	db.free.release(pinned)
	tx.free = db.free.clone()
	return nil
}

// checkRoots makes sure that the commit which tx follows is the file's last.
func (tx *Tx) checkRoots() error {
	db := tx.db
	image, err := db.readRoots()
	if err != nil {
		return err
	}
	if !bytes.Equal(image, tx.state.image) {
		now, err := db.stateOf(image)
		if err != nil {
			return err
		}
		if now.record != tx.state.record {
			return errs.Corrupt(db.path, "pages 0 and 1: they were replaced while the file was open for writing; open it again")
		}
		tx.state = now
	}
	if err := tx.state.doubt(); err != nil || tx.state.damage == nil && tx.state.format == formatVersion {
		return err
	}
	return tx.checkRemains()
}

// takeOver follows on from the last writer, however it ended.
func (tx *Tx) takeOver() (err error) {
	db := tx.db
	// A commit whose last sync failed is taken back, but a reader may
	// have seen it, and its pages are the next to be written.
	if ghost, err := db.file.Pinned(tx.state.commit+1, vfs.MaxCommit); err != nil {
		return err
	} else if ghost {
		return fmt.Errorf("%s is %w: a reader still holds a commit that failed", db.path, ErrLocked)
	}
	// The last writer may have been killed before its last sync. Its
	// commit must be durable before the pages that it freed are reused.
	if err := db.file.Sync(); err != nil {
		return err
	}
	db.free, err = tx.readFreeList()
	return err
}

// Writable returns nil if tx can still be changed, or else why not.
func (tx *Tx) Writable() error {
	if tx.mapping.Load() == nil {
		return ErrClosed
	}
	if tx.free == nil {
		return fmt.Errorf("the transaction is %w", ErrReadOnly)
	}
	tx.mu.Lock()
	defer tx.mu.Unlock()
	return tx.err
}

// SetRoot sets the root value, of at most MaxRoot bytes.
func (tx *Tx) SetRoot(root []byte) error {
	if len(root) > MaxRoot {
		return fmt.Errorf("a root value of %d bytes is %w of %d", len(root), ErrLimit, MaxRoot)
	}
	if err := tx.Writable(); err != nil {
		return err
	}
	tx.root = string(root)
	return nil
}

// Commit makes the changes durable and ends the transaction. On failure the
// last commit stays. If a sync failed the DB writes no more until it is opened
// again, since the system may have dropped data that it had accepted.
func (tx *Tx) Commit() (err error) {
	defer func() { err = errors.Join(err, tx.Close()) }()
	defer errs.Catch(errs.Arm(), &err)
	if err := tx.Writable(); err != nil {
		return err
	}
	if tx.open > 0 {
		return errors.New("cannot commit while a Writer has not been flushed")
	}
	db := tx.db
	next := record{format: formatVersion, commit: tx.state.commit + 1, root: tx.root}
	if next.freeList, err = tx.writeFreeList(); err != nil {
		return err
	}
	next.pages = tx.pages.Load()
	if next.proof, db.failed = tx.prove(); db.failed == nil {
		db.failed = db.publish(tx.state, next)
	}
	if db.failed != nil {
		return db.failed
	}
	db.free = tx.free
	db.adopt(tx.state, next)
	return nil
}

// prove returns the proof of the new blocks. If they are too many, it syncs them,
// and one stands for all: that still tells this file's record from another's.
func (tx *Tx) prove() (proof, error) {
	if p, fits := newProof(tx.fresh); fits {
		return p, nil
	}
	smallest := slices.MinFunc(slices.Collect(maps.Keys(tx.fresh)), func(a, b uint64) int {
		return cmp.Or(cmp.Compare(tx.fresh[a].pages, tx.fresh[b].pages), cmp.Compare(b, a))
	})
	p, _ := newProof(map[uint64]written{smallest: tx.fresh[smallest]})
	return p, tx.db.file.Sync()
}

// Trim gives free pages back to the file system: those at the end of the file
// and, on Linux, long stretches within it. Pages that a reader may need stay.
func (db *DB) Trim() error {
	tx, err := db.BeginWrite()
	if err != nil {
		return err
	}
	return errors.Join(tx.trim(), tx.Close())
}

func (tx *Tx) trim() error {
	const worthPunching = 8
	file := tx.db.file
	for _, e := range tx.free.reusable {
		// The last page stays written, so that the file keeps its length.
		if e.count = min(e.count, tx.state.pages-1-e.start); e.count >= worthPunching {
			file.Punch(int64(e.start)*PageSize, int64(e.count)*PageSize)
		}
	}
	size, err := file.Size()
	if err != nil || size <= int64(tx.state.pages)*PageSize {
		return err
	}
	// A reader of an older commit may be about to check the file's length.
	if pinned, err := tx.db.pinnedBefore(tx.state.commit); len(pinned) > 0 || err != nil {
		return err
	}
	// Windows refuses to shorten a mapped file, which then just stays long.
	_ = file.Truncate(int64(tx.state.pages) * PageSize)
	return nil
}
