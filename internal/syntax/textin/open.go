package textin

import (
	"errors"
	"io"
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
