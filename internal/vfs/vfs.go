package vfs

import (
	"context"
	"errors"
	"io"
	"io/fs"
)

// Mode says how to open a file.
type Mode uint8

// The modes of FS.Open.
const (
	Read    Mode = iota // an existing file, for reading
	Write               // an existing file, for reading and writing
	Create              // as Write, but a missing file is created
	Replace             // as Create, but an existing file is emptied
)

// FS is a file system. A change to a folder is durable after SyncDir.
type FS interface {
	Open(path string, mode Mode) (File, error)
	Rename(from, to string) error
	// Remove removes a file or an empty folder.
	Remove(path string) error
	Mkdir(path string) error
	// List returns the names in a folder, sorted. For a file, the error
	// matches ErrNotDir.
	List(dir string) ([]string, error)
	SyncDir(dir string) error
}

// ErrNotDir reports a file where a folder was expected.
var ErrNotDir = errors.New("not a folder")

// File is an open file, safe for concurrent use. A change is durable after Sync.
type File interface {
	io.ReaderAt
	io.WriterAt
	io.Closer
	Name() string
	Size() (int64, error)
	// Replaced reports whether the name now stands for another file, or for none.
	Replaced() (bool, error)
	Truncate(size int64) error
	Sync() error
	// Punch gives the disk space of a range back, if the system can. The
	// content of the range is undefined afterwards.
	Punch(offset, length int64)
	// Map maps the first size bytes, which may be more than the file has yet.
	// The mapping shows later writes. It outlives Close, but then answers only
	// for what the file held when it was mapped.
	Map(size int64) (Mapping, error)
	// MapCopying is Map for one pass over the file. It gives copies, so bytes that
	// have been checked cannot change before they are used.
	MapCopying() (Mapping, error)

	// Lock takes the writer's lock until Unlock or Close, or fails with errs.ErrLocked.
	Lock() error
	Unlock() error
	// Pin tells the writer, in whatever process, that a commit is being read,
	// until Unpin or Close. It works on a file that is open for reading.
	Pin(commit uint64) error
	Unpin(commit uint64)
	// Pinned reports whether a commit in [from, to) is pinned through another File.
	Pinned(from, to uint64) (bool, error)
}

// MaxCommit bounds the numbers that can be pinned.
const MaxCommit = 1 << 60

// Mapping gives the bytes of a file: in place on Unix, as copies elsewhere.
type Mapping interface {
	// Slice returns a range of the file. The bytes must not be modified, and
	// are valid until Close.
	Slice(offset int64, length int) ([]byte, error)
	// Direct returns the whole mapping if Slice does not copy, or else nil.
	Direct() []byte
	io.Closer
}

// Or returns fsys, or the operating system's files if it is nil.
func Or(fsys FS) FS {
	if fsys == nil {
		return OS{}
	}
	return fsys
}

// Copying returns fsys with MapCopying in the place of Map.
func Copying(fsys FS) FS {
	if _, native := Or(fsys).(OS); native {
		return OS{Portable: true}
	}
	return fsys
}

// ReadSmall returns the first limit bytes of a file, or all of a shorter one.
func ReadSmall(fsys FS, path string, limit int) ([]byte, error) {
	f, err := fsys.Open(path, Read)
	if err != nil {
		return nil, err
	}
	b := make([]byte, limit)
	n, err := f.ReadAt(b, 0)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return b[:n], errors.Join(err, f.Close())
}

// WriteSynced replaces a file with what write produces, and syncs it. The
// folder is not synced. On failure the file is removed.
func WriteSynced(fsys FS, path string, write func(w io.Writer) error) error {
	f, err := fsys.Open(path, Replace)
	if err != nil {
		return err
	}
	if err = write(io.NewOffsetWriter(f, 0)); err == nil {
		err = f.Sync()
	}
	if err = errors.Join(err, f.Close()); err != nil {
		_ = fsys.Remove(path) // the first error is the one to report
	}
	return err
}

// RemoveIfThere removes a file that may be missing.
func RemoveIfThere(fsys FS, path string) error {
	if err := fsys.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Cancellable returns a writer that fails once ctx has ended.
func Cancellable(ctx context.Context, w io.Writer) io.Writer { return cancellable{ctx.Err, w} }

type cancellable struct {
	ended func() error
	w     io.Writer
}

func (c cancellable) Write(b []byte) (int, error) {
	if err := c.ended(); err != nil {
		return 0, err
	}
	return c.w.Write(b)
}
