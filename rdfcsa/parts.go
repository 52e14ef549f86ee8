package rdfcsa

import (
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

// bits returns a reader of a record. The array after the records stands in for padding.
func (r *reader) bits(list *records, i int64) bitReader {
	at, size := r.locate(list, i)
	return bitReader{bytes: r.bytes(at, size+padding)}
}
