package pager

import (
	"errors"
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// BeginWrite starts the write transaction. It fails with ErrLocked while
// another is open. End it with Commit or Close.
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
		db.writing, tx.free, tx.fresh = true, new(freeList), map[uint64]bool{}
	}
	return tx, err
}

func (tx *Tx) prepare() (err error) {
	defer vfs.Catch(vfs.Arm(), &err)
	db := tx.db
	if db.free == nil {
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
		if db.free, err = tx.readFreeList(); err != nil {
			return err
		}
	}
	if err := db.free.release(db.readBefore); err != nil {
		return err
	}
	tx.free = db.free.clone()
	return nil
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
	defer vfs.Catch(vfs.Arm(), &err)
	if err := tx.Writable(); err != nil {
		return err
	}
	if tx.open > 0 {
		return errors.New("cannot commit while a Writer has not been flushed")
	}
	db := tx.db
	next := record{commit: tx.state.commit + 1, root: tx.root}
	if next.freeList, err = tx.writeFreeList(); err != nil {
		return err
	}
	next.pages = tx.pages.Load()
	if db.failed = tx.publish(next); db.failed != nil {
		return db.failed
	}
	db.free = tx.free
	db.mu.Lock()
	defer db.mu.Unlock()
	db.state = &state{record: next, checked: tx.state.checked, fits: true}
	return nil
}

func (tx *Tx) publish(next record) error {
	file := tx.db.file
	if err := file.Sync(); err != nil {
		return err
	}
	_, err := file.WriteAt(next.page(), next.offset())
	if err == nil {
		err = file.Sync()
	}
	if err != nil {
		// Take the record back, so that a commit that reported failure is not
		// found later. If this fails too, the file holds either commit, whole.
		if _, undo := file.WriteAt(tx.state.page(), next.offset()); undo == nil {
			_ = file.Sync()
		}
	}
	return err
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
	if read, err := tx.db.readBefore(tx.state.commit); read || err != nil {
		return err
	}
	// Windows refuses to shorten a mapped file, which then just stays long.
	_ = file.Truncate(int64(tx.state.pages) * PageSize)
	return nil
}
