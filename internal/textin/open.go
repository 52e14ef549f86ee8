// Package textin turns the bytes of an input, however it was saved, into lines
// of UTF-8. Every text reader starts here.
package textin

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
)

// Peek reads up to n bytes of r, and returns them with a reader of all of r.
func Peek(r io.Reader, n int) ([]byte, io.Reader, error) {
	head := make([]byte, n)
	n, err := fill(r, head)
	switch {
	case err == nil:
		return head, io.MultiReader(bytes.NewReader(head), r), nil
	case errors.Is(err, io.EOF):
		return head[:n], bytes.NewReader(head[:n]), nil
	}
	return nil, nil, err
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

// Decompress returns the content of r, which may be compressed.
func Decompress(r io.Reader) (io.Reader, error) {
	head, r, err := Peek(r, 2)
	if err != nil || string(head) != "\x1f\x8b" {
		return r, err
	}
	z, err := gzip.NewReader(r)
	if err != nil {
		return nil, compressionError("gzip", err)
	}
	return compressed{z, "gzip"}, nil
}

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
