//go:build linux || darwin

package vfs

import (
	"errors"
	"io/fs"

	"golang.org/x/sys/unix"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
)

// These are locks of the open file description. Unlike classic POSIX locks they
// also keep apart two opens in one process, and closing one leaves the other's.

func (f *osFile) fcntl(command int, kind int16, start, length int64) (unix.Flock_t, error) {
	lock := unix.Flock_t{Type: kind, Start: start, Len: length}
	if err := unix.FcntlFlock(f.Fd(), command, &lock); err != nil {
		return lock, &fs.PathError{Op: "lock", Path: f.Name(), Err: err}
	}
	return lock, nil
}

func (f *osFile) Lock() error {
	_, err := f.fcntl(setLock, unix.F_WRLCK, writerByte, 1)
	if errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES) {
		return errs.ErrLocked
	}
	return err
}

func (f *osFile) Unlock() error {
	_, err := f.fcntl(setLock, unix.F_UNLCK, writerByte, 1)
	return err
}

func (f *osFile) Pin(commit uint64) error {
	_, err := f.fcntl(setLock, unix.F_RDLCK, firstPinByte+int64(commit), 1)
	if errors.Is(err, unix.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		return nil // where there are no locks, no writer can start either
	}
	return err
}

func (f *osFile) Unpin(commit uint64) {
	// A pin that stays only delays the reuse of pages until Close.
	_, _ = f.fcntl(setLock, unix.F_UNLCK, firstPinByte+int64(commit), 1)
}

func (f *osFile) Pinned(from, to uint64) (bool, error) {
	if from >= to {
		return false, nil
	}
	lock, err := f.fcntl(getLock, unix.F_WRLCK, firstPinByte+int64(from), int64(to-from))
	return lock.Type != unix.F_UNLCK, err
}
