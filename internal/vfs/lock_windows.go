package vfs

import (
	"errors"
	"io/fs"

	"golang.org/x/sys/windows"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
)

const tryExclusive = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY

func lockStart(start uint64) *windows.Overlapped {
	return &windows.Overlapped{Offset: uint32(start), OffsetHigh: uint32(start >> 32)}
}

func (f *osFile) lockRange(flags uint32, start, length uint64) error {
	err := windows.LockFileEx(windows.Handle(f.Fd()), flags, 0, uint32(length), uint32(length>>32), lockStart(start))
	switch {
	case err == nil:
		return nil
	case errors.Is(err, windows.ERROR_LOCK_VIOLATION):
		return errs.ErrLocked
	}
	return &fs.PathError{Op: "lock", Path: f.Name(), Err: err}
}

func (f *osFile) unlockRange(start, length uint64) error {
	return windows.UnlockFileEx(windows.Handle(f.Fd()), 0, uint32(length), uint32(length>>32), lockStart(start))
}

func (f *osFile) Lock() error { return f.lockRange(tryExclusive, writerByte, 1) }

func (f *osFile) Unlock() error { return f.unlockRange(writerByte, 1) }

// Pin waits only for the instant in which Pinned holds the range.
func (f *osFile) Pin(commit uint64) error { return f.lockRange(0, firstPinByte+commit, 1) }

func (f *osFile) Unpin(commit uint64) {
	// A pin that stays only delays the reuse of pages until Close.
	_ = f.unlockRange(firstPinByte+commit, 1)
}

func (f *osFile) Pinned(from, to uint64) (bool, error) {
	if from >= to {
		return false, nil
	}
	switch err := f.lockRange(tryExclusive, firstPinByte+from, to-from); {
	case errors.Is(err, errs.ErrLocked):
		return true, nil
	case err != nil:
		return true, err
	}
	return false, f.unlockRange(firstPinByte+from, to-from)
}
