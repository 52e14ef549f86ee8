package rows

import (
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"
)

// A run is up to RunLen sorted rows, packed by column so that any one row can
// be read, and a key found by binary search, without unpacking the others.
//
//	0   1   number of rows, less one
//	1   4   width in bits of each column: A, B, C and the mark
//	5   16  smallest value of each column, 4 bytes each, low byte first
//	21      each column from a byte boundary: every row's value less the
//	        smallest, in its width, low bits first
//	    8   zeros, so that every value can be fetched with one 8-byte load
const (
	RunLen     = 128
	runColumns = 4
	runHeader  = 1 + 5*runColumns
	runPadding = 8
)

// AppendRun appends the run of 1 to RunLen rows.
func AppendRun(dst []byte, rows []Row) []byte {
	var values [runColumns][RunLen]uint32
	for i := range rows {
		r := &rows[i]
		values[0][i], values[1][i], values[2][i], values[3][i] = r.A, r.B, r.C, r.Mark
	}
	header := len(dst)
	dst = append(dst, make([]byte, runHeader)...)
	dst[header] = byte(len(rows) - 1)
	for c := range values {
		column := values[c][:len(rows)]
		low, high := uint32(math.MaxUint32), uint32(0)
		for _, v := range column {
			low, high = min(low, v), max(high, v)
		}
		width := uint(bits.Len32(high - low))
		dst[header+1+c] = byte(width)
		binary.LittleEndian.PutUint32(dst[header+1+runColumns+4*c:], low)
		if width == 0 {
			continue
		}
		var word uint64
		var filled uint
		for _, v := range column {
			word |= uint64(v-low) << (filled & 63)
			if filled += width; filled >= 32 {
				dst = binary.LittleEndian.AppendUint32(dst, uint32(word))
				word, filled = word>>32, filled-32
			}
		}
		for n := (filled + 7) / 8; n > 0; n-- {
			dst, word = append(dst, byte(word)), word>>8
		}
	}
	return append(dst, make([]byte, runPadding)...)
}

// Run reads a packed run in place.
type Run struct {
	Len     int
	columns [runColumns]column
}

type column struct {
	data  unsafe.Pointer
	width uint
	mask  uint32
	base  uint32
}

// at reads without a bounds check, which halves the cost of a scan. Parse has
// made the check for every row below Len, and the callers keep to those.
func (c *column) at(i int) uint32 {
	bit := uint(i) * c.width
	return c.base + uint32(binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(c.data, bit/8))[:])>>(bit%8))&c.mask
}

// unpack sets one field of each row.
func (c *column) unpack(fields [][4]uint32, field, first int) {
	data, width, mask, base := c.data, c.width, c.mask, c.base
	if field &= 3; width == 0 {
		for i := range fields {
			fields[i][field] = base
		}
		return
	}
	bit := uint(first) * width
	for i := range fields {
		fields[i][field] = base + uint32(binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(data, bit/8))[:])>>(bit%8))&mask
		bit += width
	}
}

// check panics for rows that the run does not have, as indexing a slice would.
func (r *Run) check(first, n int) {
	if first < 0 || first+n > r.Len {
		panic("rows: index out of range")
	}
}

// Parse points r at the run that b starts with, and returns the bytes after it.
func (r *Run) Parse(b []byte) (rest []byte, ok bool) {
	r.Len = 0
	if len(b) < runHeader || b[0] >= RunLen {
		return nil, false
	}
	n, at := int(b[0])+1, runHeader
	for c := range r.columns {
		width := uint(b[1+c])
		end := at + (n*int(width)+7)/8
		if width > 32 || end+runPadding > len(b) {
			return nil, false
		}
		column := &r.columns[c]
		column.data, column.width, column.mask = unsafe.Pointer(&b[at]), width, uint32(uint64(1)<<width-1)
		column.base = binary.LittleEndian.Uint32(b[1+runColumns+4*c:])
		at = end
	}
	r.Len = n
	return b[at+runPadding:], true
}

// Key returns the key of row i.
func (r *Run) Key(i int) Key {
	r.check(i, 1)
	return Key{r.columns[0].at(i), r.columns[1].at(i), r.columns[2].at(i)}
}

// Mark returns the mark of row i.
func (r *Run) Mark(i int) uint32 {
	r.check(i, 1)
	return r.columns[3].at(i)
}

// Search returns the first row from i on whose key is not below key, or Len.
func (r *Run) Search(i int, key Key) int {
	r.check(i, 0)
	for end := r.Len; i < end; {
		mid := (i + end) / 2
		a := r.columns[0].at(mid)
		less := a < key.A
		if a == key.A {
			b := r.columns[1].at(mid)
			less = b < key.B || b == key.B && r.columns[2].at(mid) < key.C
		}
		if less {
			i = mid + 1
		} else {
			end = mid
		}
	}
	return i
}

// Unpack fills dst with the rows from first on.
func (r *Run) Unpack(dst []Row, first int) {
	r.check(first, len(dst))
	// This holds for most runs of a snapshot in POS, and saves three passes.
	if a, mark := &r.columns[0], &r.columns[3]; a.width|mark.width == 0 {
		a, mark, b, c := a.base, mark.base, &r.columns[1], &r.columns[2]
		for i := range dst {
			dst[i] = Row{Key{a, b.at(first + i), c.at(first + i)}, mark}
		}
		return
	}
	fields := asFields(dst)
	for c := range r.columns {
		r.columns[c].unpack(fields, c, first)
	}
}

// Marks returns the marks of rows [from, to), in buffer.
func (r *Run) Marks(buffer *[RunLen]uint32, from, to int) []uint32 {
	r.check(from, to-from)
	marks, c := buffer[:to-from], r.columns[3]
	for i := range marks {
		marks[i] = c.at(from + i)
	}
	return marks
}

// Gather gives each of some rows the key whose number it has in A. The numbers ascend.
func (r *Run) Gather(dst []Row) {
	if len(dst) == 0 {
		return
	}
	r.check(int(dst[len(dst)-1].A), 1)
	a, b, c := &r.columns[0], &r.columns[1], &r.columns[2]
	if a.width == 0 {
		for i := range dst {
			n := int(dst[i].A)
			dst[i].Key = Key{a.base, b.at(n), c.at(n)}
		}
		return
	}
	for i := range dst {
		n := int(dst[i].A)
		dst[i].Key = Key{a.at(n), b.at(n), c.at(n)}
	}
}

// KeySize is the length of a key as bytes.
const KeySize = 12

// Append appends k as bytes that sort as keys do.
func (k Key) Append(dst []byte) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(dst, k.high()), k.C)
}

// KeyOf reads what Key.Append wrote.
func KeyOf(b []byte) Key {
	return Key{binary.BigEndian.Uint32(b), binary.BigEndian.Uint32(b[4:]), binary.BigEndian.Uint32(b[8:])}
}
