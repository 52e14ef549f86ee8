//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// descriptor is a file that a process has open.
type descriptor struct {
	number int
	own    bool // the process is this one
	// internal marks the likes of the runtime's event queue, which a mistaken
	// number may hit.
	internal bool
}

// descriptorFolder matches /dev/fd, and the folders that it links to on Linux.
var descriptorFolder = regexp.MustCompile(`^(?:/dev|(/proc/[0-9]+)(?:/task/[0-9]+)?)/fd$`)

// findDescriptor follows links one at a time, since following them all would lead
// past a descriptor to the file that it is open on.
func findDescriptor(path string) (descriptor, bool) {
	if !filepath.IsAbs(path) {
		dir, _ := os.Getwd() // a folder that is gone holds nothing
		path = dir + "/" + path
	}
	const mostLinks = 255
	for range mostLinks {
		// Nothing here may clean a path: ".." after a link is not its folder.
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir)
		if err != nil {
			break
		}
		target, notLink := os.Readlink(filepath.Join(dir, name))
		if number, err := strconv.ParseUint(name, 10, 31); err == nil {
			if folder := descriptorFolder.FindStringSubmatch(dir); folder != nil {
				self, _ := filepath.EvalSymlinks("/proc/self") // there is none without /proc
				return descriptor{int(number), folder[1] == "" || folder[1] == self, strings.HasPrefix(target, "anon_inode:")}, true
			}
		}
		if notLink != nil {
			break
		}
		if path = target; !filepath.IsAbs(target) {
			path = dir + "/" + target
		}
	}
	return descriptor{}, false
}

// open duplicates the descriptor. On Linux, opening its path would start at the
// first byte, whatever the descriptor's offset and mode, and fails for a socket.
func (d descriptor) open(path string) (*os.File, error) {
	switch {
	case d.internal:
		return nil, &fs.PathError{Op: "open", Path: path, Err: unix.EBADF}
	case !d.own:
		return os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	}
	copied, err := unix.FcntlInt(uintptr(d.number), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, &fs.PathError{Op: "open", Path: path, Err: err}
	}
	return os.NewFile(uintptr(copied), path), nil
}
