package textin

import (
	"cmp"
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// A decoder must hold a window of what it has written. The least is enough for
// the usual levels of every format, and the default for all that their tools write.
const (
	leastWindow   = 8 << 20
	defaultWindow = 2 << 30
)

var compressions = []struct {
	name, extension string
	magics          []string
	open            func(r io.Reader, window int64) (io.Reader, error)
}{
	{"gzip", ".gz", []string{"\x1f\x8b"}, openGzip},
	{"bzip2", ".bz2", []string{"BZh"}, func(r io.Reader, _ int64) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	{"zstd", ".zst", zstdMagics(), openZstd},
	{"xz", ".xz", []string{"\xfd7zXZ"}, openXZ},
	{"zip", ".zip", []string{"PK\x03\x04"}, nil},
}

// Decompress returns the content of r, and whether it was compressed. That is
// told by content; the name only shows that an empty file was cut short.
func Decompress(r io.Reader, opts rdf.ReadOptions) (content io.Reader, was bool, err error) {
	if done, ok := r.(uncompressed); ok {
		return done.Reader, false, nil
	}
	head, r, err := Peek(r, len("BZh91AY"))
	if err != nil {
		return nil, false, err
	}
	for _, c := range compressions {
		for _, magic := range c.magics {
			n := min(len(head), len(magic))
			switch {
			case string(head[:n]) != magic[:n] || n == 0 && !strings.EqualFold(filepath.Ext(opts.Name), c.extension):
			case c.name == "bzip2" && len(head) > n && (head[n] < '1' || head[n] > '9'):
			case n < len(magic):
				return nil, true, compressionError(c.name, io.ErrUnexpectedEOF)
			case c.open == nil:
				return nil, true, fmt.Errorf("%s compression: %w; unpack it, or use gzip, bzip2, xz or zstd", c.name, errors.ErrUnsupported)
			default:
				if content, err = c.open(r, max(cmp.Or(max(opts.Memory, 0), defaultWindow), leastWindow)); err != nil {
					return nil, true, compressionError(c.name, err)
				}
				return compressed{content, c.name}, true, nil
			}
		}
	}
	return r, false, nil
}

// Uncompressed marks what Decompress returned, so that it is not looked at again.
func Uncompressed(r io.Reader) io.Reader { return uncompressed{r} }

type uncompressed struct{ io.Reader }

type compressed struct {
	io.Reader
	format string
}

func (c compressed) Read(b []byte) (int, error) {
	n, err := c.Reader.Read(b)
	if err != nil && !errors.Is(err, io.EOF) {
		err = compressionError(c.format, err)
	}
	return n, err
}

func compressionError(format string, err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return fmt.Errorf("the %s data is cut short: %w", format, io.ErrUnexpectedEOF)
	}
	return fmt.Errorf("cannot read the %s data: %w", format, err)
}

// windowError refuses a window. Its size is left out unless it is the one at fault.
func windowError(size, limit int64) error {
	window := "its window"
	if size > limit {
		window += " of " + mebibytes(size)
	}
	return fmt.Errorf("%s is %w of %s; raise --memory, or unpack it first", window, errs.ErrLimit, mebibytes(limit))
}
