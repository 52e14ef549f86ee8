package pager

import (
	"errors"
	"slices"
)

// Of the two root pages, at most one is ever written and not yet synced, so a
// power cut leaves the other. A commit ends with its record in both, so either
// can be lost.

// writeRoot writes the start of a root page, and syncs.
func (db *DB) writeRoot(page int, b []byte) error {
	if _, err := db.file.WriteAt(b, int64(page)*PageSize); err != nil {
		return err
	}
	return db.file.Sync()
}

// publish makes next the last commit.
func (db *DB) publish(last *state, next record) error {
	first, before := 1-last.holder, last.record
	if before.format < formatVersion {
		// A file of format 1 that loses a whole root page is in doubt. So before
		// either is rewritten, one sector says that both are now kept up to date.
		before.format = formatVersion
		if err := db.writeRoot(first, before.page()[:recordSize]); err != nil {
			return err
		}
		first = last.holder
	}
	pages := []int{first, 1 - first}
	for i, page := range pages {
		if err := db.writeRoot(page, next.page()); err != nil {
			// Take the record back, so that a commit that reported failure is not
			// found later. If this fails too, the file holds either commit, whole.
			for _, written := range slices.Backward(pages[:i+1]) {
				if db.writeRoot(written, before.page()) != nil {
					break
				}
			}
			return err
		}
	}
	return nil
}

// settle makes both root pages hold r, which has the blocks of the last commit.
func (db *DB) settle(last *state, r record) error {
	want := r.page()
	for _, page := range []int{1 - last.holder, last.holder} {
		if string(last.image[page*PageSize:][:PageSize]) == string(want) {
			continue
		}
		if db.failed = db.writeRoot(page, want); db.failed != nil {
			return db.failed
		}
	}
	db.adopt(last, r)
	return nil
}

// adopt notes that both root pages now hold r.
func (db *DB) adopt(last *state, r record) {
	db.mu.Lock()
	defer db.mu.Unlock()
	db.state = &state{record: r, image: r.bothPages(), checked: last.checked, fits: true}
}

// AcceptLoss lets writing go on from the last commit that can be found, after
// ErrPossibleLoss. What later commits left in the file will be overwritten, so
// copy it first.
func (db *DB) AcceptLoss() (err error) {
	tx, err := db.claimWriting()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, tx.Close()) }()
	_, newest, err := tx.newestRemains()
	if err == nil {
		err = db.file.Sync()
	}
	if err != nil {
		return err
	}
	// With a number above theirs, the lost commits no longer look like later ones.
	r := tx.state.record
	r.format, r.commit, db.free = formatVersion, max(r.commit, newest)+1, nil
	return db.settle(tx.state, r)
}
