package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
)

// inPlace reports whether a path names what a rename must not replace: an open
// descriptor, a pipe, a device, or anything else but a regular file.
func inPlace(path string) bool {
	if _, ok := findDescriptor(path); ok {
		return true
	}
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}

// IsStream reports whether a path is a pipe or a device. It holds nothing to lose,
// and reading it could block.
func IsStream(fsys vfs.FS, path string) bool {
	if _, native := fsys.(vfs.OS); !native {
		return false
	}
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}

// writeInPlace writes to a path of which inPlace is true, and truncates nothing.
func writeInPlace(path string, write func(io.Writer) error) error {
	if err := checkBehind(path); err != nil {
		return err
	}
	f, err := openInPlace(path)
	if err != nil {
		return err
	}
	return errors.Join(write(f), f.Close())
}

// checkBehind refuses a descriptor that is open on a part of a history.
func checkBehind(path string) error {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		// A file that was deleted has no name, and is part of nothing.
		if target, err := filepath.EvalSymlinks(path); err == nil {
			return errors.Join(reserved.CheckOutput(vfs.OS{}, target), checkNotFrozen(path))
		}
	}
	return nil
}

func openInPlace(path string) (*os.File, error) {
	if d, ok := findDescriptor(path); ok {
		return d.open(path)
	}
	return os.OpenFile(path, os.O_WRONLY, 0)
}
