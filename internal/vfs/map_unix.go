//go:build unix

package vfs

import (
	"fmt"
	"io/fs"
	"math"
	"os"

	"golang.org/x/sys/unix"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
)

type directMapping struct {
	data []byte
	name string
}

func mapDirect(f *os.File, size int64) (Mapping, error) {
	if size > math.MaxInt {
		return nil, fmt.Errorf("%s is too large to map on this system", f.Name())
	}
	data, err := unix.Mmap(int(f.Fd()), 0, int(size), unix.PROT_READ, unix.MAP_SHARED)
	if err != nil {
		return nil, &fs.PathError{Op: "map", Path: f.Name(), Err: err}
	}
	errs.Mapped(data, f.Name())
	return &directMapping{data, f.Name()}, nil
}

func (m *directMapping) Direct() []byte { return m.data }

func (m *directMapping) Slice(offset int64, length int) ([]byte, error) {
	end := offset + int64(length)
	if offset < 0 || end < offset || end > int64(len(m.data)) {
		return nil, errs.CorruptAt(m.name, offset, "the file ends too early")
	}
	return m.data[offset:end:end], nil
}

func (m *directMapping) Close() error {
	errs.Unmapped(m.data)
	return unix.Munmap(m.data)
}
