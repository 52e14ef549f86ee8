package pager

import (
	"slices"
	"time"
)

// A reader pins the commit that it reads, so that the writer, in whatever
// process, leaves its pages alone. DB.mu guards DB.pins.

func (db *DB) pin(commit uint64) error {
	if _, held := db.pins[commit]; !held {
		if err := db.file.Pin(commit); err != nil {
			return err
		}
	}
	db.pins[commit]++
	return nil
}

// Once so many readers in a row have come within a pause of the last, a pin outlasts
// them by such a pause. The next readers then need no calls to the system.
const (
	busyReaders = 64
	busyPause   = 2 * time.Millisecond
)

func (db *DB) unpin(commit uint64) {
	if db.pins[commit]--; db.pins[commit] > 0 || db.lingering {
		return
	}
	if db.streak++; time.Since(db.lastUnpin) > busyPause || db.writable {
		db.streak = 0
	}
	if db.lingering = db.streak >= busyReaders; !db.lingering {
		db.dropIdlePins()
		return
	}
	time.AfterFunc(busyPause, func() {
		db.mu.Lock()
		defer db.mu.Unlock()
		db.lingering = false
		db.dropIdlePins()
	})
}

func (db *DB) dropIdlePins() {
	for commit, readers := range db.pins {
		if readers == 0 {
			delete(db.pins, commit)
			db.file.Unpin(commit)
		}
	}
	db.lastUnpin = time.Now()
}

// pinNewest pins the newest commit, and makes it db.state. Only a pin that was in
// place while its commit was still the newest is sure to be in time.
func (db *DB) pinNewest() error {
	for {
		known := db.state.commit
		if err := db.pin(known); err != nil || db.writable || db.salvaging {
			return err
		}
		err := db.refresh()
		if err == nil && db.state.commit == known {
			return nil
		}
		if db.unpin(known); err != nil {
			return err
		}
	}
}

// pinnedBefore returns, in order, the commits below limit that anyone reads.
func (db *DB) pinnedBefore(limit uint64) ([]uint64, error) {
	pinned, err := db.appendPinned(nil, 0, limit)
	db.mu.Lock()
	defer db.mu.Unlock()
	for commit := range db.pins {
		if commit < limit {
			pinned = append(pinned, commit)
		}
	}
	slices.Sort(pinned)
	return pinned, err
}

// appendPinned appends the commits in [from, to) that others have pinned.
func (db *DB) appendPinned(pinned []uint64, from, to uint64) ([]uint64, error) {
	if some, err := db.file.Pinned(from, to); !some || err != nil {
		return pinned, err
	}
	if to-from == 1 {
		return append(pinned, from), nil
	}
	middle := from + (to-from)/2
	pinned, err := db.appendPinned(pinned, from, middle)
	if err != nil {
		return pinned, err
	}
	return db.appendPinned(pinned, middle, to)
}
