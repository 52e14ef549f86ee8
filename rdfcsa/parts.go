package rdfcsa

import (
	"encoding/binary"
	"math/bits"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

// The body of a file is parts, one after another, and its summary has their sizes
// in that order as varints. There are two plain kinds:
//
//	array    numbers of one width, from the lowest bit of the first byte on, and
//	         then 8 zero bytes. The summary has their count and their width.
//	records  strings of bytes end to end, then an array of where each starts and
//	         the last ends. The summary has the number of bytes, then the array.
const (
	padding  = 8
	maxWidth = 56
)

// bitWriter appends bits, the lowest first.
type bitWriter struct {
	bytes []byte
	size  uint64
}

func (w *bitWriter) put(value uint64, width int) {
	at := int(w.size / 8)
	for len(w.bytes) < at+8 {
		w.bytes = append(w.bytes, 0)
	}
	binary.LittleEndian.PutUint64(w.bytes[at:], uint64(w.bytes[at])|value<<(w.size%8))
	w.size += uint64(width)
}

func (w *bitWriter) padded() []byte {
	return append(w.bytes[:(w.size+7)/8], make([]byte, padding)...)
}

// output gathers parts.
type output struct {
	parts   [][]byte
	summary []byte
}

func (o *output) note(numbers ...uint64) { o.summary = wire.AppendUints(o.summary, numbers...) }

func (o *output) add(other *output) {
	o.parts, o.summary = append(o.parts, other.parts...), append(o.summary, other.summary...)
}

func (o *output) size() (n int) {
	for _, part := range o.parts {
		n += len(part)
	}
	return n
}

func putArray[N uint32 | uint64](o *output, values []N) {
	var all N
	for _, v := range values {
		all |= v
	}
	var w bitWriter
	width := bits.Len64(uint64(all | 1))
	for _, v := range values {
		w.put(uint64(v), width)
	}
	o.parts = append(o.parts, w.padded())
	o.note(uint64(len(values)), uint64(width))
}

// recordWriter gathers records: call begin, then append to bytes.
type recordWriter struct {
	bytes  []byte
	starts []uint64
}

func (w *recordWriter) begin() { w.starts = append(w.starts, uint64(len(w.bytes))) }

func (o *output) putRecords(w *recordWriter) {
	o.parts = append(o.parts, w.bytes)
	o.note(uint64(len(w.bytes)))
	putArray(o, append(w.starts, uint64(len(w.bytes))))
}

// layout reads a summary, and keeps count of where the parts are.
type layout struct {
	wire.Reader
	at, size int64
}

func (l *layout) take(n int64) (at int64) {
	if l.Require(n <= l.size-l.at); l.OK() {
		at, l.at = l.at, l.at+n
	}
	return at
}

type array struct{ at, count, width int64 }

func (l *layout) array() array {
	a := array{count: int64(l.UintMax(uint64(8 * l.size))), width: int64(l.UintMax(maxWidth))}
	l.Require(a.width > 0)
	a.at = l.take((a.count*a.width+7)/8 + padding)
	return a
}

type records struct {
	at, size int64
	starts   array
}

func (l *layout) records() (r records) {
	r.size = int64(l.UintMax(uint64(l.size)))
	r.at = l.take(r.size)
	r.starts = l.array()
	l.Require(r.starts.count > 0)
	return r
}

func (r *records) count() int64 { return r.starts.count - 1 }

// reader reads the body. After a failure it gives zeros, and err says why.
type reader struct {
	body *sealed.Region
	err  error
}

// require reports damage at an offset unless ok, and returns whether all is well.
func (r *reader) require(ok bool, at int64, detail string) bool {
	if !ok {
		r.fail(at, detail)
	}
	return r.err == nil
}

func (r *reader) fail(at int64, detail string) {
	if r.err == nil {
		r.err = r.body.Corrupt(at, detail)
	}
}

// bytes returns nil on failure.
func (r *reader) bytes(at, n int64) []byte {
	b, err := r.body.Bytes(at, n)
	if err != nil && r.err == nil {
		r.err = err
	}
	return b
}

// bitsAt returns at least maxWidth bits of b, or zeros beyond its end.
func bitsAt(b []byte, bit uint64) uint64 {
	if at := bit / 8; at+8 <= uint64(len(b)) {
		return binary.LittleEndian.Uint64(b[at:]) >> (bit % 8)
	}
	return 0
}

func low(word uint64, width int) uint64 { return word & (1<<width - 1) }

func (r *reader) get(a *array, i int64) int64 {
	if !r.require(uint64(i) < uint64(a.count), a.at, "a number points past the end of this array") {
		return 0
	}
	bit := i * a.width
	return int64(low(bitsAt(r.bytes(a.at+bit/8, 8), uint64(bit%8)), int(a.width)))
}

// locate returns the place and the size of a record.
func (r *reader) locate(list *records, i int64) (at, size int64) {
	starts := &list.starts
	if !r.require(uint64(i) < uint64(list.count()), starts.at, "a number points past the end of this array") {
		return 0, 0
	}
	bit, width := i*starts.width, int(starts.width)
	b := r.bytes(starts.at+bit/8, (bit%8+starts.width)/8+8)
	start, end := int64(low(bitsAt(b, uint64(bit%8)), width)), int64(low(bitsAt(b, uint64(bit%8+starts.width)), width))
	if !r.require(start <= end && end <= list.size, starts.at, "the records that start here overlap") {
		return 0, 0
	}
	return list.at + start, end - start
}

func (r *reader) record(list *records, i int64) []byte {
	return r.bytes(r.locate(list, i))
}
