package pager

import (
	"errors"
	"slices"
)

// Shrink makes the file shorter, if many of its pages are free and nobody reads an
// earlier commit. It calls move in a write transaction. That must write anew each
// block for which Tx.Misplaced is true, free the old one, and commit.
func (db *DB) Shrink(move func(*Tx) error) error {
	tx, err := db.BeginWrite()
	if err != nil {
		return err
	}
	defer tx.Close()
	pinned, err := db.pinnedBefore(tx.state.commit + 1)
	if tx.limit = tx.free.shortest(tx.state.pages); len(pinned) > 0 || err != nil || tx.limit == 0 {
		return err
	}
	if err := errors.Join(move(tx), tx.Close()); err != nil {
		return err
	}
	// The pages that one commit frees leave the file with the next.
	if tx, err = db.BeginWrite(); err != nil {
		return err
	}
	return tx.Commit()
}

// Misplaced reports whether a block should move, during Shrink.
func (tx *Tx) Misplaced(ref Ref) bool { return tx.limit > 0 && ref.page() >= tx.limit }

// shortest returns a page such that the blocks from there on fit into the gaps
// before it, or 0 if that gains too little to be worth the writes and the syncs.
func (f *freeList) shortest(pages uint64) uint64 {
	// The ends of gaps are lost to blocks of several pages, and the nodes above a block move with it.
	const block, parents, leastGain, share = 4, 6, 16, 40
	var room uint64
	for _, e := range f.reusable {
		room += e.count / block * block
	}
	limit, moved := pages, uint64(parents)
	for _, e := range slices.Backward(f.reusable) {
		used := limit - e.end()
		if moved+used > room {
			limit -= max(room, moved) - moved
			break
		}
		moved += used + used/64
		rest := room - e.count/block*block
		if moved > rest {
			limit = min(e.start+moved-rest, e.end())
			break
		}
		limit, room = e.start, rest
	}
	if pages-limit < max(leastGain, pages/share) {
		return 0
	}
	return limit
}
