package pager

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
)

// Tx is a view of one commit and, if it came from BeginWrite, the changes on
// top of it. Read, Free and separate Writers may run concurrently; nothing may
// run concurrently with Commit or Close.
type Tx struct {
	db      *DB
	state   *state
	root    string
	pages   atomic.Uint64
	mapping atomic.Pointer[mapping] // nil once the transaction has ended
	held    []*mapping

	// A write transaction only.
	mu    sync.Mutex
	free  *freeList
	fresh map[uint64]written // the blocks that it wrote, by first page
	freed []waiting          // blocks of the last commit that it gave up
	limit uint64             // the first page to be emptied by Shrink, or 0
	open  int                // writers with unflushed work
	err   error              // the first failure to write
}

// Number counts the commits before this transaction.
func (tx *Tx) Number() uint64 { return tx.state.commit }

// Same reports whether two transactions only read, and the same commit of one DB.
// Either may have ended.
func (tx *Tx) Same(other *Tx) bool {
	return other != nil && tx.state == other.state && tx.free == nil && other.free == nil
}

// Root returns a copy of the root value, which is empty in a new file.
func (tx *Tx) Root() []byte { return []byte(tx.root) }

// Warnings reports damaged root records that were passed over. Each matches
// ErrCorrupt, and also ErrPossibleLoss if a commit may be missing. A power cut
// can leave one of the harmless kind, which the next BeginWrite mends.
func (tx *Tx) Warnings() []error { return slices.Clone(tx.state.damage) }

// Read returns the payload of a block. The bytes must not be modified. They are
// valid until the transaction ends or frees the block.
func (tx *Tx) Read(ref Ref) ([]byte, error) {
	b, err := tx.readBlock(ref, false)
	if err != nil {
		return nil, err
	}
	return b.payload(), nil
}

// Corrupt returns the error for a block whose content makes no sense.
func (tx *Tx) Corrupt(ref Ref, reason string) error { return tx.corruptAt(ref.page(), reason) }

func (tx *Tx) corruptAt(page uint64, reason string) error {
	return errs.Corrupt(tx.db.path, fmt.Sprintf("page %d: %s", page, reason))
}

// Close ends the transaction, and drops its changes unless it was committed.
// Closing again does nothing, so Close can be deferred.
func (tx *Tx) Close() error {
	if tx.mapping.Swap(nil) == nil {
		return nil
	}
	db := tx.db
	db.mu.Lock()
	defer db.mu.Unlock()
	if tx.free != nil {
		db.writing = false
	} else {
		db.unpin(tx.state.commit)
	}
	var err error
	for _, m := range tx.held {
		err = errors.Join(err, m.release())
	}
	return errors.Join(err, db.release())
}
