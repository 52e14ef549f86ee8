package spill

import (
	"context"
	"encoding/binary"
	"io"
	"slices"
	"unsafe"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// Buffer is a sequence of bytes that is written, and then read any number of
// times, concurrently too. It keeps its first error for Err and its readers.
type Buffer struct {
	space  *Space
	blocks []block
	tail   []byte
	err    error
}

// Buffer returns an empty buffer.
func (s *Space) Buffer() *Buffer { return &Buffer{space: s} }

// Len returns the number of bytes written.
func (b *Buffer) Len() int64 {
	return int64(len(b.blocks))*int64(b.space.blockSize) + int64(len(b.tail))
}

// Err returns the first failure to write.
func (b *Buffer) Err() error { return b.err }

// Put appends p.
func (b *Buffer) Put(p []byte) {
	for b.err == nil {
		left := b.space.blockSize - len(b.tail)
		if len(p) < left {
			b.tail = append(basics.Grow(b.tail, len(p)), p...)
			return
		}
		var full block
		full, b.tail, b.err = b.space.store(append(b.tail, p[:left]...))
		b.blocks, p = append(b.blocks, full), p[left:]
	}
}

// PutUint32 appends four bytes.
func (b *Buffer) PutUint32(v uint32) {
	var p [4]byte
	binary.LittleEndian.PutUint32(p[:], v)
	b.Put(p[:])
}

// PutBytes appends p after its length.
func (b *Buffer) PutBytes(p []byte) {
	b.PutUint32(uint32(len(p)))
	b.Put(p)
}

const rowSize = int(unsafe.Sizeof(rows.Row{}))

func rowBytes(batch []rows.Row) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(batch))), len(batch)*rowSize)
}

// PutRows appends rows.
func (b *Buffer) PutRows(batch ...rows.Row) { b.Put(rowBytes(batch)) }

// PutAll appends the rows of a stream.
func (b *Buffer) PutAll(ctx context.Context, source rows.Stream) error {
	return rows.Each(ctx, source, func(batch []rows.Row) error {
		b.PutRows(batch...)
		return b.err
	})
}

// Free empties the buffer.
func (b *Buffer) Free() {
	b.space.free(b.blocks)
	b.blocks, b.tail, b.err = nil, b.tail[:0], nil
}

// WriteTo implements io.WriterTo.
func (b *Buffer) WriteTo(w io.Writer) (written int64, err error) {
	r := b.Reader()
	for ; r.More(); r.rest = nil {
		n, err := w.Write(r.rest)
		if written += int64(n); err != nil {
			return written, err
		}
	}
	return written, r.err
}

// Reader reads a buffer. After a failure it returns zeros, and Err says why.
type Reader struct {
	buffer  *Buffer
	next    int // block; len(blocks) stands for the tail
	rest    []byte
	scratch []byte
	joined  []byte
	batch   []rows.Row
	err     error
}

// Reader returns a reader from the start.
func (b *Buffer) Reader() *Reader { return &Reader{buffer: b, err: b.err} }

// Err returns the first failure.
func (r *Reader) Err() error { return r.err }

// More reports whether there are bytes left.
func (r *Reader) More() bool {
	for b := r.buffer; len(r.rest) == 0 && r.err == nil && r.next <= len(b.blocks); r.next++ {
		if r.next == len(b.blocks) {
			r.rest = b.tail
		} else {
			r.rest, r.err = b.space.load(b.blocks[r.next], &r.scratch)
		}
	}
	return len(r.rest) > 0
}

// Take returns the next n bytes, which are valid until the next call.
func (r *Reader) Take(n int) []byte {
	if n <= len(r.rest) {
		p := r.rest[:n]
		r.rest = r.rest[n:]
		return p
	}
	r.joined = slices.Grow(r.joined[:0], n)[:n]
	if got := r.read(r.joined); got < n {
		clear(r.joined)
		if r.err == nil {
			r.err = io.ErrUnexpectedEOF
		}
	}
	return r.joined
}

func (r *Reader) read(p []byte) (total int) {
	for total < len(p) && r.More() {
		n := copy(p[total:], r.rest)
		r.rest, total = r.rest[n:], total+n
	}
	return total
}

// Uint32 reads what PutUint32 wrote.
func (r *Reader) Uint32() uint32 { return binary.LittleEndian.Uint32(r.Take(4)) }

// Bytes reads what PutBytes wrote. It is valid until the next call.
func (r *Reader) Bytes() []byte { return r.Take(int(r.Uint32())) }

// Next implements rows.Stream for a buffer of rows.
func (r *Reader) Next() ([]rows.Row, error) {
	if r.batch == nil {
		r.batch = make([]rows.Row, min(r.buffer.Len()/int64(rowSize), 4*rows.RunLen))
	}
	n := r.read(rowBytes(r.batch))
	return r.batch[:n/rowSize], r.err
}
