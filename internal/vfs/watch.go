package vfs

import (
	"io/fs"
	"os"
	"time"
)

// Watch tells, with one call to the system, that the names in a folder still lead to the
// same files. It is for one goroutine at a time, and its zero value knows nothing.
type Watch struct {
	folder fs.FileInfo
	since  time.Time
}

// Unchanged reports whether the folder is as it was at the last Start. It says no at
// least once a second, since a file that is overwritten in place leaves no sign.
func (w *Watch) Unchanged(dir string) bool {
	if w.folder == nil || time.Since(w.since) > time.Second {
		return false
	}
	now, err := os.Stat(dir)
	return err == nil && os.SameFile(now, w.folder) && now.ModTime().Equal(w.folder.ModTime())
}

// Start notes the state of a folder. Look at its files afterwards, and Stop if that fails.
func (w *Watch) Start(fsys FS, dir string) {
	w.folder, w.since = nil, time.Now()
	if _, native := fsys.(OS); !native {
		return
	}
	info, err := os.Stat(dir)
	if err != nil {
		return
	}
	// A second change within one tick of the file system's clock would not show.
	tick := 50 * time.Millisecond
	if info.ModTime().Nanosecond() == 0 {
		tick = 3 * time.Second
	}
	if w.since.Sub(info.ModTime()) > tick {
		w.folder = info
	}
}

// Stop forgets the state.
func (w *Watch) Stop() { w.folder = nil }
