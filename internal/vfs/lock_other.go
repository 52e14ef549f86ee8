//go:build !linux && !darwin && !windows

package vfs

import (
	"errors"
	"fmt"
	"runtime"
)

// Without locks of the open file description a writer cannot see its readers,
// so these systems only read.

func (*osFile) Lock() error {
	return fmt.Errorf("writing on %s: %w", runtime.GOOS, errors.ErrUnsupported)
}

func (*osFile) Unlock() error                    { return nil }
func (*osFile) Pin(uint64) error                 { return nil }
func (*osFile) Unpin(uint64)                     {}
func (*osFile) Pinned(_, _ uint64) (bool, error) { return true, nil }
