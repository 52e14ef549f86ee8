//go:build !unix && !windows

package vfs

func inUse(error) bool     { return false }
func syncEverything() bool { return false }
