package rdfcsa

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// Bits are stored from the lowest of the first byte on. The code of order k for a
// number d is the exponential Golomb code. That is: where d>>k + 1 has n+1 bits, n
// zeros, a one, those n lower bits, and the k low bits of d.
const (
	orderBits = 5
	maxWidth  = 56
	padding   = 8 // bytes that must follow bits, since they are read as words
)

// bitWriter appends bits.
type bitWriter struct {
	bytes []byte
	size  uint64
}

func (w *bitWriter) put(value uint64, width int) {
	at := int(w.size / 8)
	if len(w.bytes) < at+8 {
		w.bytes = binary.LittleEndian.AppendUint64(w.bytes, 0)
	}
	binary.LittleEndian.PutUint64(w.bytes[at:], uint64(w.bytes[at])|value<<(w.size%8))
	w.size += uint64(width)
}

func (w *bitWriter) putCode(d uint64, order int) {
	n := bits.Len64(d>>order+1) - 1
	w.put(1<<n, n+1)
	w.put(low(d>>order+1, n)|low(d, order)<<n, n+order)
}

// flush empties w, and returns its bytes, which are valid until the next put.
func (w *bitWriter) flush() []byte {
	b := w.bytes[:(w.size+7)/8]
	w.bytes, w.size = w.bytes[:0], 0
	return b
}

// bestOrder returns the order that codes some numbers in the fewest bits.
func bestOrder(numbers []uint64) (best int) {
	var all uint64
	for _, d := range numbers {
		all |= d
	}
	least := math.MaxInt
	for k := range min(bits.Len64(all)+1, 1<<orderBits) {
		size := 0
		for _, d := range numbers {
			size += 2*bits.Len64(d>>k+1) + k
		}
		if size < least {
			best, least = k, size
		}
	}
	return best
}

// bitsAt returns at least maxWidth bits of b, or zeros beyond its end.
func bitsAt(b []byte, bit uint64) uint64 {
	if at := bit / 8; at+8 <= uint64(len(b)) {
		return binary.LittleEndian.Uint64(b[at:]) >> (bit % 8)
	}
	return 0
}

func low(word uint64, width int) uint64 { return word & (1<<(width&63) - 1) }

// bitReader reads bytes that end in padding. Beyond them it reads zeros.
type bitReader struct {
	bytes []byte
	bit   uint64
}

func (r *bitReader) take(width int) uint64 {
	r.bit += uint64(width)
	return low(bitsAt(r.bytes, r.bit-uint64(width)), width)
}

// code returns a number below 2^57.
func (r *bitReader) code(order int) uint64 {
	word := bitsAt(r.bytes, r.bit)
	n := min(bits.TrailingZeros64(word), maxWidth-order) & 63
	if r.bit += uint64(n + 1); 2*n+1+order > maxWidth {
		word = bitsAt(r.bytes, r.bit)
	} else {
		word >>= (n + 1) & 63
	}
	r.bit += uint64(n + order)
	return (1<<n+low(word, n)-1)<<(order&63) | low(word>>n, order)
}

// within reports whether all that was read lies before the padding.
func (r *bitReader) within() bool { return r.bit+8*padding <= 8*uint64(len(r.bytes)) }
