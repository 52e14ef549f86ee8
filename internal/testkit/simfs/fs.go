// Package simfs is a file system in memory that knows what has been synced. It
// can fail any step, and can show what a power cut at any moment might leave.
package simfs

import (
	"errors"
	"io/fs"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// Kind is a kind of step that changes the file system.
type Kind string

// The kinds of step.
const (
	Create   Kind = "create"
	Write    Kind = "write"
	Truncate Kind = "truncate"
	Sync     Kind = "sync"
	Rename   Kind = "rename"
	Remove   Kind = "remove"
	SyncDir  Kind = "syncdir"
)

// ErrSkip is what a hook returns to make a sync succeed without doing anything.
var ErrSkip = errors.New("skip the sync")

// FS implements vfs.FS. Its root is ".".
type FS struct {
	// Hook, if set, is called before each step, by one goroutine at a time. Its
	// error fails the step: a write is then half done, and a sync of a file
	// loses the unsynced writes for good, although they can still be read.
	Hook   func(kind Kind, path string) error
	hookMu sync.Mutex

	mu      sync.Mutex
	now     map[string]*node
	durable map[string]*node
	pending []link
}

// link is an unsynced change to a folder: a name made, removed, or both.
type link struct {
	from, to string
	node     *node
}

func (l link) apply(names map[string]*node) {
	if names[l.from] == l.node {
		delete(names, l.from)
	}
	if l.to != "" {
		names[l.to] = l.node
	}
}

// New returns an empty file system.
func New() *FS {
	root := &node{dir: true}
	return &FS{now: map[string]*node{".": root}, durable: map[string]*node{".": root}}
}

func (f *FS) step(kind Kind, path string) error {
	f.hookMu.Lock()
	defer f.hookMu.Unlock()
	if f.Hook == nil {
		return nil
	}
	if err := f.Hook(kind, path); err != nil {
		return &fs.PathError{Op: string(kind), Path: path, Err: err}
	}
	return nil
}

func (f *FS) change(l link) {
	l.apply(f.now)
	f.pending = append(f.pending, l)
}

func missing(op, path string) error { return &fs.PathError{Op: op, Path: path, Err: fs.ErrNotExist} }

func (f *FS) create(path string, dir bool) (*node, error) {
	if parent := f.now[filepath.Dir(path)]; parent == nil || !parent.dir {
		return nil, missing("create", path)
	}
	n := &node{dir: dir}
	f.change(link{to: path, node: n})
	return n, nil
}

// Open implements vfs.FS.
func (f *FS) Open(path string, mode vfs.Mode) (_ vfs.File, err error) {
	if mode != vfs.Read {
		if err := f.step(Create, path); err != nil {
			return nil, err
		}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	n := f.now[path]
	switch {
	case n == nil && mode < vfs.Create:
		return nil, missing("open", path)
	case n == nil:
		if n, err = f.create(path, false); err != nil {
			return nil, err
		}
	case mode == vfs.Replace:
		n.edit(edit{cut: true})
	}
	return &file{fs: f, node: n, name: path}, nil
}

// Mkdir implements vfs.FS.
func (f *FS) Mkdir(path string) error {
	if err := f.step(Create, path); err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.now[path] != nil {
		return &fs.PathError{Op: "mkdir", Path: path, Err: fs.ErrExist}
	}
	_, err := f.create(path, true)
	return err
}

// Rename implements vfs.FS, for files within one folder.
func (f *FS) Rename(from, to string) error { return f.relink(Rename, from, to) }

// Remove implements vfs.FS.
func (f *FS) Remove(path string) error { return f.relink(Remove, path, "") }

func (f *FS) relink(kind Kind, from, to string) error {
	if err := f.step(kind, from); err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.now[from] == nil {
		return missing(string(kind), from)
	}
	if len(f.list(from)) > 0 {
		return &fs.PathError{Op: string(kind), Path: from, Err: fs.ErrExist}
	}
	f.change(link{from, to, f.now[from]})
	return nil
}

func (f *FS) list(dir string) (names []string) {
	for _, path := range slices.Sorted(maps.Keys(f.now)) {
		if path != dir && filepath.Dir(path) == dir {
			names = append(names, filepath.Base(path))
		}
	}
	return names
}

// List implements vfs.FS.
func (f *FS) List(dir string) ([]string, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if n := f.now[dir]; n == nil {
		return nil, missing("list", dir)
	} else if !n.dir {
		return nil, vfs.ErrNotDir
	}
	return f.list(dir), nil
}

// SyncDir implements vfs.FS.
func (f *FS) SyncDir(dir string) error {
	if err := f.step(SyncDir, dir); errors.Is(err, ErrSkip) {
		return nil
	} else if err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.pending = slices.DeleteFunc(f.pending, func(l link) bool {
		here := filepath.Dir(max(l.from, l.to)) == dir
		if here {
			l.apply(f.durable)
		}
		return here
	})
	return nil
}

// Content returns a copy of a file's bytes.
func (f *FS) Content(path string) []byte {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.now[path].data)
}

// SetContent durably replaces or creates a file.
func (f *FS) SetContent(path string, data []byte) {
	f.mu.Lock()
	defer f.mu.Unlock()
	n := &node{data: slices.Clone(data), durable: data}
	f.now[path], f.durable[path] = n, n
}
