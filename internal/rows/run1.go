package rows

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// A run of format 1 has a fourth column for the marks, and no gaps or exceptions.
//
//	0   1   number of rows, less one
//	1   4   width in bits of each column: A, B, C and the mark
//	5   16  smallest value of each column, 4 bytes each, low byte first
//	21      each column from a byte boundary: every row's value less the
//	        smallest, in its width, low bits first
//	    8   zeros
const (
	run1Columns = 4
	run1Header  = 1 + 5*run1Columns
)

// AppendRun1 appends the run of format 1 of 1 to RunLen rows.
func AppendRun1(dst []byte, rows []Row) []byte {
	header := len(dst)
	dst = append(dst, make([]byte, run1Header)...)
	dst[header] = byte(len(rows) - 1)
	var buffer Values
	values := buffer[:len(rows)]
	for c, field := range [run1Columns]int{0, 1, 2, 4} {
		for i, fields := range asFields(rows) {
			values[i] = fields[field]
		}
		binary.LittleEndian.PutUint32(dst[header+1+run1Columns+4*c:], lower(values, values))
		var all uint32
		for _, v := range values {
			all |= v
		}
		dst[header+1+c] = byte(bits.Len32(all))
		dst = appendBits(dst, values, uint(bits.Len32(all)))
	}
	return append(dst, make([]byte, Padding)...)
}

// Parse1 is Parse for format 1. It also points marks at the marks.
func (r *Run) Parse1(b []byte, marks *Column) (rest []byte, ok bool) {
	if r.Len, r.quads, r.decoded, r.found = 0, false, [4]bool{}, 0; len(b) < run1Header || b[0] >= RunLen {
		return nil, false
	}
	n, at := int(b[0])+1, run1Header
	for c, column := range [...]*Column{&r.columns[0], &r.columns[1], &r.columns[2], marks} {
		width := uint(b[1+c])
		end := at + bytesFor(n, width)
		if width > 32 || end+Padding > len(b) {
			return nil, false
		}
		*column = Column{low: packed{unsafe.Pointer(&b[at]), width}, n: n, base: binary.LittleEndian.Uint32(b[1+run1Columns+4*c:])}
		at = end
	}
	r.Len = n
	return b[at+Padding:], true
}
