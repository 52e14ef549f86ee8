// Package wire reads and writes the fields of small stored records.
package wire

import (
	"encoding/binary"

	"github.com/ostrichgo/ostrichgo/vsi"
)

// AppendBytes appends b after its length.
func AppendBytes[S ~string | ~[]byte](dst []byte, b S) []byte {
	return append(vsi.AppendUint(dst, uint64(len(b))), b...)
}

// AppendUints appends unsigned varints.
func AppendUints(dst []byte, values ...uint64) []byte {
	for _, v := range values {
		dst = vsi.AppendUint(dst, v)
	}
	return dst
}

// Reader takes fields off the front of a record. After a field that is
// malformed every read gives zero, so callers check once, at the end.
type Reader struct {
	rest []byte
	bad  bool
}

// NewReader returns a reader of b.
func NewReader(b []byte) Reader { return Reader{rest: b} }

// OK reports whether every field so far was well formed.
func (r *Reader) OK() bool { return !r.bad }

// Done reports whether the record was well formed and is used up.
func (r *Reader) Done() bool { return !r.bad && len(r.rest) == 0 }

// Rest returns the unread bytes.
func (r *Reader) Rest() []byte { return r.rest }

// Require marks the record malformed unless ok.
func (r *Reader) Require(ok bool) {
	if !ok {
		r.rest, r.bad = nil, true
	}
}

// Uint reads an unsigned varint.
func (r *Reader) Uint() uint64 {
	v, n := vsi.Uint(r.rest)
	r.rest = r.rest[n:]
	r.Require(n > 0)
	return v
}

// UintMax reads an unsigned varint that may be at most limit.
func (r *Reader) UintMax(limit uint64) uint64 {
	v := r.Uint()
	if r.Require(v <= limit); r.bad {
		return 0
	}
	return v
}

// Count reads the number of items that follow, each of at least one byte.
func (r *Reader) Count() int { return int(r.UintMax(uint64(len(r.rest)))) }

// Int reads a signed varint.
func (r *Reader) Int() int64 {
	v, n := vsi.Int(r.rest)
	r.rest = r.rest[n:]
	r.Require(n > 0)
	return v
}

// Take reads n bytes without copying them.
func (r *Reader) Take(n int) []byte {
	if r.Require(n >= 0 && n <= len(r.rest)); r.bad {
		return nil
	}
	b := r.rest[:n:n]
	r.rest = r.rest[n:]
	return b
}

// Bytes reads what AppendBytes wrote, without copying it.
func (r *Reader) Bytes() []byte { return r.Take(r.Count()) }

// Fixed64 reads eight bytes, low byte first.
func (r *Reader) Fixed64() uint64 {
	if b := r.Take(8); b != nil {
		return binary.LittleEndian.Uint64(b)
	}
	return 0
}
