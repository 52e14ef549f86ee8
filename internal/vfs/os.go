package vfs

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// OS is the operating system's file system.
type OS struct {
	// Portable selects the copying mapping even where a direct one exists.
	Portable bool
}

var openFlags = [...]int{
	Read:    os.O_RDONLY,
	Write:   os.O_RDWR,
	Create:  os.O_RDWR | os.O_CREATE,
	Replace: os.O_RDWR | os.O_CREATE | os.O_TRUNC,
}

// Open implements FS.
func (o OS) Open(path string, mode Mode) (File, error) {
	var f *os.File
	err := patiently(inUse, time.Sleep, func() (err error) {
		f, err = os.OpenFile(path, openFlags[mode], 0o666)
		return err
	})
	if err != nil {
		return nil, err
	}
	return &osFile{File: f, portable: o.Portable}, nil
}

// Rename implements FS.
func (OS) Rename(from, to string) error {
	return patiently(inUse, time.Sleep, func() error { return os.Rename(from, to) })
}

// Remove implements FS.
func (OS) Remove(path string) error { return os.Remove(path) }

// Mkdir implements FS.
func (OS) Mkdir(path string) error { return os.Mkdir(path, 0o777) }

// List implements FS.
func (OS) List(dir string) ([]string, error) {
	if info, err := os.Stat(dir); err != nil {
		return nil, err
	} else if !info.IsDir() {
		return nil, fmt.Errorf("%s: %w", dir, ErrNotDir)
	}
	f, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	names, err := f.Readdirnames(0)
	slices.Sort(names)
	return names, err
}

// SyncDir implements FS.
func (OS) SyncDir(dir string) error {
	if runtime.GOOS == "windows" {
		return nil // folders cannot be synced there; NTFS logs their changes in order
	}
	f, err := os.Open(dir)
	if errors.Is(err, fs.ErrPermission) && syncEverything() {
		return nil // a folder that may be entered but not listed cannot be synced by itself
	} else if err != nil {
		return err
	}
	defer f.Close()
	return f.Sync()
}

type osFile struct {
	*os.File
	portable bool
}

func (f *osFile) Size() (int64, error) {
	info, err := f.Stat()
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

func (f *osFile) Replaced() (bool, error) {
	open, err := f.Stat()
	if err != nil {
		return false, err
	}
	named, err := os.Stat(f.Name())
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return true, nil
	}
	return err == nil && !os.SameFile(open, named), err
}

func (f *osFile) Map(size int64) (Mapping, error) {
	if f.portable || size == 0 {
		return f.MapCopying()
	}
	return mapDirect(f.File, size)
}

// Locks cover single bytes far beyond any data: one for the writer, and one
// for each commit that is being read.
const (
	writerByte   = 1 << 62
	firstPinByte = writerByte + 1
)
