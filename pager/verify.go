package pager

import (
	"errors"
	"io"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
)

var errWriting = errors.New("this needs a reading transaction")

// Verify checks that every page of the commit is used by exactly one block or
// is free, and checks each block's checksum anew. Walk must call claim once for
// every block that the caller's structures hold, and stop at its first error.
// It fails with ErrPossibleLoss if the file may have had later commits. It needs
// a reading transaction.
func (tx *Tx) Verify(walk func(claim func(Ref) error) error) (err error) {
	defer errs.Catch(errs.Arm(), &err)
	pass, free, err := tx.beginPass()
	if err != nil {
		return err
	}
	defer pass.endPass()
	taken := make([]bool, tx.state.pages)
	mark := func(e extent) bool {
		for page := e.start; page < e.end(); page++ {
			if taken[page] {
				return false
			}
			taken[page] = true
		}
		return true
	}
	mark(extent{0, rootPages})
	for _, e := range free {
		mark(e)
	}
	claim := func(ref Ref) error {
		b, err := pass.readBlock(ref, true)
		if err == nil && !mark(extent{ref.page(), b.pages()}) {
			err = tx.Corrupt(ref, "it is used twice, or both used and free")
		} else if err == nil && b.born() > tx.state.commit {
			err = tx.Corrupt(ref, "it is stamped with a commit that is yet to come")
		}
		return err
	}
	if tx.state.freeList != 0 {
		if err := claim(tx.state.freeList); err != nil {
			return err
		}
	}
	if err := walk(claim); err != nil {
		return err
	}
	for page, ok := range taken {
		if !ok {
			return tx.corruptAt(uint64(page), "it is neither used nor free")
		}
	}
	return nil
}

// beginPass returns the free pages, and a stand-in for tx whose blocks are copies.
func (tx *Tx) beginPass() (pass *Tx, free []extent, err error) {
	if free, err = tx.freeExtents(); err != nil {
		return nil, nil, err
	}
	copies, err := tx.db.file.MapCopying()
	if err != nil {
		return nil, nil, err
	}
	pass = &Tx{db: tx.db, state: tx.state}
	pass.pages.Store(tx.state.pages)
	pass.mapping.Store(&mapping{Mapping: copies})
	return pass, free, nil
}

func (tx *Tx) endPass() { _ = tx.mapping.Load().Close() } // it was only read

// freeExtents returns the free pages of a commit that is not in doubt.
func (tx *Tx) freeExtents() ([]extent, error) {
	if tx.free != nil {
		return nil, errWriting
	}
	if tx.mapping.Load() == nil {
		return nil, ErrClosed
	}
	if err := tx.state.doubt(); err != nil {
		return nil, err
	}
	if err := tx.checkRemains(); err != nil {
		return nil, err
	}
	list, err := tx.readFreeList()
	if err != nil {
		return nil, err
	}
	free, _ := list.all()
	return free, nil
}

// WriteTo writes a file that holds this commit, with zeros for its free pages.
// It checks the checksum of every block, and fails with ErrPossibleLoss as Verify
// does. Only Verify can tell a whole block that is out of date. It needs a reading transaction.
func (tx *Tx) WriteTo(w io.Writer) (written int64, err error) {
	defer errs.Catch(errs.Arm(), &err)
	pass, free, err := tx.beginPass()
	if err != nil {
		return 0, err
	}
	defer pass.endPass()
	buffer := tx.state.bothPages()
	for page := uint64(rootPages); ; {
		done := page == tx.state.pages
		if done || len(buffer) >= maxReserve*PageSize {
			n, err := w.Write(buffer)
			if written += int64(n); done || err != nil {
				return written, err
			}
			buffer = buffer[:0]
		}
		if len(free) > 0 && page >= free[0].start {
			buffer = append(buffer, make([]byte, PageSize)...)
			if page++; page >= free[0].end() {
				free = free[1:]
			}
			continue
		}
		b, err := pass.blockAt(page, true)
		if err != nil {
			return written, err
		}
		buffer, page = append(buffer, b...), page+b.pages()
	}
}
