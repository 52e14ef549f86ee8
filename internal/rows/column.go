package rows

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"unsafe"

	"github.com/ostrichgo/ostrichgo/vsi"
)

// A column is 1 to RunLen numbers, whose count the reader knows. Each is stored as
// its distance from a base, in a width that suits most of them. The others are
// exceptions, whose high bits come apart. All bits are packed low bits first.
//
//	1       the width, plus 0x40 if there are exceptions, plus 0x80 for gaps (see Run)
//	varint  the base
//	        the low bits of every number, up to a whole byte
//
// With exceptions there follow:
//
//	1       their count
//	1       the width of their high bits
//	        their places: a byte each, or a bitmap if that is shorter
//	        their high bits, up to a whole byte
//
// Padding bytes must follow the last column, so that any number can be fetched with one load.
const (
	Padding = 8

	widthMask     = 0x3F
	hasExceptions = 0x40
	hasGaps       = 0x80
)

// Values is the numbers of a column.
type Values = [RunLen]uint32

// packing is how to store a column.
type packing struct {
	width, widest uint
	exceptions    int
	bits          int // about what it costs, in room and in time
}

func choosePacking(distances []uint32) packing {
	var lengths [33]int
	var all uint32
	for _, v := range distances {
		lengths[bits.Len32(v)]++
		all |= v
	}
	n, widest := len(distances), bits.Len32(all)
	best := packing{uint(widest), uint(widest), 0, n * widest}
	for width, exceptions := widest-1, 0; width >= 0; width-- {
		exceptions += lengths[width+1]
		// An exception is slower to read, which counts as one more bit.
		if cost := n*width + exceptions*(widest-width+1) + min(8*exceptions, n) + 16; cost < best.bits {
			best = packing{uint(width), uint(widest), exceptions, cost}
		}
	}
	return best
}

// lower subtracts the smallest value from all, and returns it.
func lower(dst, values []uint32) (base uint32) {
	base = math.MaxUint32
	for _, v := range values {
		base = min(base, v)
	}
	for i, v := range values {
		dst[i] = v - base
	}
	return base
}

// AppendColumn appends the column of 1 to RunLen numbers.
func AppendColumn(dst []byte, values []uint32) []byte {
	var buffer Values
	distances := buffer[:len(values)]
	base := lower(distances, values)
	return choosePacking(distances).append(dst, 0, base, distances)
}

func (p packing) append(dst []byte, flags byte, base uint32, distances []uint32) []byte {
	if p.exceptions > 0 {
		flags |= hasExceptions
	}
	dst = appendBits(vsi.AppendUint(append(dst, flags|byte(p.width)), uint64(base)), distances, p.width)
	if p.exceptions == 0 {
		return dst
	}
	var high Values
	var places [RunLen]byte
	n := 0
	for i, v := range distances {
		high[n%RunLen], places[n%RunLen] = v>>(p.width&31), byte(i)
		n += int(min(v>>(p.width&31), 1))
	}
	dst = append(dst, byte(n), byte(p.widest-p.width))
	if size := bytesFor(len(distances), 1); n > size {
		var bitmap [RunLen / 8]byte
		for _, i := range places[:n] {
			bitmap[i/8] |= 1 << (i % 8)
		}
		dst = append(dst, bitmap[:size]...)
	} else {
		dst = append(dst, places[:n]...)
	}
	return appendBits(dst, high[:n], p.widest-p.width)
}

func bytesFor(n int, width uint) int { return (n*int(width) + 7) / 8 }

// appendBits appends the low bits of some numbers.
func appendBits(dst []byte, values []uint32, width uint) []byte {
	if width == 0 {
		return dst
	}
	var word uint64
	var filled uint
	mask := uint64(1)<<width - 1
	for _, v := range values {
		word |= uint64(v) & mask << (filled & 63)
		if filled += width; filled >= 32 {
			dst = binary.LittleEndian.AppendUint32(dst, uint32(word))
			word, filled = word>>32, filled-32
		}
	}
	for n := (filled + 7) / 8; n > 0; n-- {
		dst, word = append(dst, byte(word)), word>>8
	}
	return dst
}

// packed is numbers of one width. They are read without bounds checks, which halves
// the cost of a scan. Parsing has made the check for all of them.
type packed struct {
	data  unsafe.Pointer
	width uint
}

func (p packed) load(bit uint) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(p.data, bit/8))[:]) >> (bit % 8)
}

func (p packed) mask() uint32 { return uint32(uint64(1)<<(p.width&63) - 1) }

func (p packed) at(i int) uint32 { return uint32(p.load(uint(i)*p.width)) & p.mask() }

// unpack sets the first n values from a bit on, each plus base. A load gives several.
func (p packed) unpack(dst *Values, n int, bit uint, base uint32) {
	w, mask, rest := p.width&63, p.mask(), dst[:n]
	switch {
	case w == 0:
		for ; len(rest) >= 4; rest = rest[4:] {
			rest[0], rest[1], rest[2], rest[3] = base, base, base, base
		}
	case w <= 14:
		for ; len(rest) >= 4; rest, bit = rest[4:], bit+4*w {
			x := p.load(bit)
			rest[0] = uint32(x)&mask + base
			x >>= w
			rest[1] = uint32(x)&mask + base
			x >>= w
			rest[2] = uint32(x)&mask + base
			x >>= w
			rest[3] = uint32(x)&mask + base
		}
	case w <= 28:
		for ; len(rest) >= 4; rest, bit = rest[4:], bit+4*w {
			x, y := p.load(bit), p.load(bit+2*w)
			rest[0], rest[1], rest[2], rest[3] = uint32(x)&mask+base, uint32(x>>w)&mask+base, uint32(y)&mask+base, uint32(y>>w)&mask+base
		}
	}
	for i := range rest {
		rest[i] = uint32(p.load(bit))&mask + base
		bit += w
	}
}

// Column reads a column in place.
type Column struct {
	low, high  packed
	places     unsafe.Pointer
	n          int
	exceptions int
	base       uint32
	gaps       bool
}

// Parse points c at the column of n numbers that b starts with, and returns the bytes after it.
func (c *Column) Parse(b []byte, n int) (rest []byte, ok bool) {
	if c.n = 0; len(b) < 2+Padding || uint(n-1) >= RunLen {
		return nil, false
	}
	base, at := uint64(b[1]), 2
	if base >= 0x80 {
		base, at = vsi.Uint(b[1:])
		at++
	}
	width := uint(b[0] & widthMask)
	end := at + bytesFor(n, width)
	if at == 1 || base > math.MaxUint32 || width > 32 || end+Padding > len(b) {
		return nil, false
	}
	c.low, c.base, c.gaps, c.exceptions = packed{unsafe.Pointer(&b[at]), width}, uint32(base), b[0]&hasGaps != 0, 0
	if b[0]&hasExceptions != 0 {
		count, highWidth, places := int(b[end]), uint(b[end+1]), end+2
		high := places + min(count, bytesFor(n, 1))
		if end = high + bytesFor(count, highWidth); count > n || width+highWidth > 32 || end+Padding > len(b) {
			return nil, false
		}
		c.exceptions, c.places, c.high = count, unsafe.Pointer(&b[places]), packed{unsafe.Pointer(&b[high]), highWidth}
	}
	c.n = n
	return b[end:], true
}

// At returns number i, which must exist, of a column that AppendColumn wrote.
func (c *Column) At(i int) uint32 {
	if uint(i) >= uint(c.n) {
		panic("rows: index out of range")
	}
	value, n := c.base+c.low.at(i), -1
	switch {
	case c.exceptions == 0:
	case c.exceptions <= bytesFor(c.n, 1):
		n = bytes.IndexByte(unsafe.Slice((*byte)(c.places), c.exceptions), byte(i))
	default:
		bitmap := packed{data: c.places}
		if word := bitmap.load(uint(i)&64) << (63 - i&63); int64(word) < 0 {
			n = bits.OnesCount64(word) - 1 + i/64*bits.OnesCount64(bitmap.load(0))
		}
	}
	if uint(n) < uint(c.exceptions) {
		value += c.high.at(n) << (c.low.width & 31)
	}
	return value
}

func (c *Column) constant() bool { return c.exceptions == 0 && c.low.width == 0 }

// Decode sets the first values of dst.
func (c *Column) Decode(dst *Values) { c.decode(dst, c.base) }

func (c *Column) decode(dst *Values, base uint32) {
	c.low.unpack(dst, c.n, 0, base)
	high, mask, shift, size := c.high, c.high.mask(), c.low.width&31, bytesFor(c.n, 1)
	bit, end := uint(0), uint(c.exceptions)*high.width
	if c.exceptions <= size {
		for _, i := range unsafe.Slice((*byte)(c.places), c.exceptions) {
			dst[i%RunLen] += uint32(high.load(bit)) & mask << shift
			bit += high.width
		}
		return
	}
	for first := 0; first < c.n; first += 64 {
		for word := (packed{data: c.places}).load(uint(first)); word != 0 && bit < end; word &= word - 1 {
			dst[(first+bits.TrailingZeros64(word))&(RunLen-1)] += uint32(high.load(bit)) & mask << shift
			bit += high.width
		}
	}
}

// UnpackBits sets the first n values of dst to base plus numbers of at most 32 bits,
// which b has from a bit on, low bits first. Bits that b lacks are zeros.
func UnpackBits(dst *Values, n int, b []byte, bit, width uint, base uint32) {
	if b, bit = b[min(int(bit/8), len(b)):], bit%8; len(b) <= bytesFor(n, width)+Padding {
		b = append(append(make([]byte, 0, 4*RunLen+1+Padding), b...), make([]byte, bytesFor(n, width)+1+Padding-len(b))...)
	}
	packed{unsafe.Pointer(&b[0]), width}.unpack(dst, n, bit, base)
}
