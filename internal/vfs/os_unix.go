//go:build unix

package vfs

import "golang.org/x/sys/unix"

func inUse(error) bool { return false }

// syncEverything syncs all file systems, and reports that it could.
func syncEverything() bool {
	unix.Sync()
	return true
}
