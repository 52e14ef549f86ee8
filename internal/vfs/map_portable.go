package vfs

import (
	"errors"
	"io"
	"os"

	"golang.org/x/exp/mmap"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
)

// portableMapping copies out of x/exp/mmap. That maps the file as it was, so
// what has been appended since is read from the file.
type portableMapping struct {
	mapped *mmap.ReaderAt // empty if the file no longer has its name
	file   *os.File
}

func (f *osFile) MapCopying() (Mapping, error) {
	// The package opens by name, which may have come to stand for another file.
	mapped, err := mmap.Open(f.Name())
	if replaced, _ := f.Replaced(); replaced {
		if err == nil {
			_ = mapped.Close() // it was not read
		}
		mapped, err = new(mmap.ReaderAt), nil
	}
	if err != nil {
		return nil, err
	}
	return &portableMapping{mapped, f.File}, nil
}

func (m *portableMapping) Direct() []byte { return nil }
func (m *portableMapping) Close() error   { return m.mapped.Close() }

func (m *portableMapping) Slice(offset int64, length int) ([]byte, error) {
	if length == 0 {
		return nil, nil
	}
	var source io.ReaderAt = m.mapped
	if offset+int64(length) > int64(m.mapped.Len()) {
		source = m.file
	}
	b := make([]byte, length)
	_, err := source.ReadAt(b, offset)
	if errors.Is(err, io.EOF) {
		err = errs.CorruptAt(m.file.Name(), offset, "the file ends too early")
	}
	return b, err
}
