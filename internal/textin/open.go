// Package textin turns the bytes of an input, however it was saved, into lines
// of UTF-8. Every text reader starts here.
package textin

import (
	"compress/bzip2"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

// peeked is a reader whose first bytes have been read already.
type peeked struct {
	head []byte
	rest io.Reader // nil if head is all
}

func (p *peeked) Read(b []byte) (int, error) {
	if len(p.head) > 0 {
		n := copy(b, p.head)
		p.head = p.head[n:]
		return n, nil
	}
	if p.rest == nil {
		return 0, io.EOF
	}
	return p.rest.Read(b)
}

// Peek returns the first n bytes of r or more, or all if it has fewer, with a
// reader of all of r.
func Peek(r io.Reader, n int) ([]byte, io.Reader, error) {
	if p, ok := r.(*peeked); ok && (len(p.head) >= n || p.rest == nil) {
		return p.head, p, nil
	}
	head := make([]byte, max(n, firstChunk))
	n, err := fill(r, head)
	if errors.Is(err, io.EOF) {
		r, err = nil, nil
	}
	return head[:n], &peeked{head[:n], r}, err
}

// fill is io.ReadFull, except that it passes errors on as they are: here
// io.ErrUnexpectedEOF means that compressed data was cut short.
func fill(r io.Reader, b []byte) (n int, err error) {
	for n < len(b) && err == nil {
		var m int
		m, err = r.Read(b[n:])
		n += m
	}
	return n, err
}

var compressions = []struct {
	name, extension string
	magics          []string
	open            func(io.Reader) (io.Reader, error)
}{
	{"gzip", ".gz", []string{"\x1f\x8b"}, func(r io.Reader) (io.Reader, error) { return gzip.NewReader(r) }},
	{"bzip2", ".bz2", []string{"BZh"}, func(r io.Reader) (io.Reader, error) { return bzip2.NewReader(r), nil }},
	// Without concurrency the decoder starts no goroutines, and needs no closing.
	{"zstd", ".zst", []string{"\x28\xb5\x2f\xfd", "\x50\x2a\x4d\x18"}, func(r io.Reader) (io.Reader, error) {
		return zstd.NewReader(r, zstd.WithDecoderConcurrency(1))
	}},
	{"xz", ".xz", []string{"\xfd7zXZ"}, nil},
	{"zip", ".zip", []string{"PK\x03\x04"}, nil},
}

// Decompress returns the content of r, and whether it was compressed. That is
// told by content; the name only shows that an empty file was cut short.
func Decompress(r io.Reader, name string) (content io.Reader, was bool, err error) {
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
			case string(head[:n]) != magic[:n] || n == 0 && !strings.EqualFold(filepath.Ext(name), c.extension):
			case c.name == "bzip2" && len(head) > n && (head[n] < '1' || head[n] > '9'):
			case n < len(magic):
				return nil, true, compressionError(c.name, io.ErrUnexpectedEOF)
			case c.open == nil:
				return nil, true, fmt.Errorf("%s compression: %w; unpack it, or use gzip, bzip2 or zstd", c.name, errors.ErrUnsupported)
			default:
				if content, err = c.open(r); err != nil {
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
