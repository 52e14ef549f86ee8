//go:build unix

package input

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// open is os.Open without the attempt to poll the file. That takes five more system
// calls, which is most of the time for a folder of tiny changesets.
func open(path string) (*os.File, error) {
	for {
		fd, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
		if err == nil {
			return os.NewFile(uintptr(fd), path), nil
		}
		if !errors.Is(err, syscall.EINTR) {
			return nil, &fs.PathError{Op: "open", Path: path, Err: err}
		}
	}
}
