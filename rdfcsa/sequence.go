package rdfcsa

import (
	"math"
	"math/bits"
	"slices"
)

// A sequence is numbers below 2^32 in records of 2^shift each; the summary has
// their count, the shift, the width of a sample and then the records. A record
// is bits: its first number as the sample, an order k in 5 bits, and each later
// number as its zigzag difference d from the one before, in the exponential
// Golomb code of order k. That is: where d>>k + 1 has n+1 bits, n zeros, a one,
// those n lower bits, and the k low bits of d.
type sequence struct {
	count        int64
	shift, width int
	blocks       records
}

const orderBits = 5

func (l *layout) sequence() sequence {
	s := sequence{count: int64(l.UintMax(maxTriples)), shift: int(l.UintMax(uint64(bits.Len(MaxSampling - 1)))), width: int(l.UintMax(32))}
	s.blocks = l.records()
	l.Require(s.blocks.count() == (s.count+1<<s.shift-1)>>s.shift && s.blocks.size >= s.blocks.count() && 8*s.blocks.size >= s.count)
	return s
}

func (o *output) putSequence(values []uint32, sampling int) {
	var all uint32
	for _, v := range values {
		all |= v
	}
	var (
		blocks recordWriter
		w      bitWriter
		gaps   []uint64
	)
	for block := range slices.Chunk(values, sampling) {
		gaps = gaps[:0]
		for i, v := range block[1:] {
			d := int64(v) - int64(block[i])
			gaps = append(gaps, uint64(d<<1^d>>63))
		}
		k := bestOrder(gaps)
		w.bytes, w.size = w.bytes[:0], 0
		w.put(uint64(block[0])|uint64(k)<<bits.Len32(all), bits.Len32(all)+orderBits)
		for _, d := range gaps {
			n := bits.Len64(d>>k+1) - 1
			w.put(1<<n, n+1)
			w.put(low(d>>k+1, n)|low(d, k)<<n, n+k)
		}
		blocks.begin()
		blocks.bytes = append(blocks.bytes, w.bytes[:(w.size+7)/8]...)
	}
	o.note(uint64(len(values)), uint64(bits.TrailingZeros(uint(sampling))), uint64(bits.Len32(all)))
	o.putRecords(&blocks)
}

// bestOrder returns the order that codes some gaps in the fewest bits.
func bestOrder(gaps []uint64) (best int) {
	var all uint64
	for _, d := range gaps {
		all |= d
	}
	least := math.MaxInt
	for k := range min(bits.Len64(all)+1, 1<<orderBits) {
		size := 0
		for _, d := range gaps {
			size += 2*bits.Len64(d>>k+1) + k
		}
		if size < least {
			best, least = k, size
		}
	}
	return best
}

// sequenceCursor keeps its place, so that reading on costs one code.
type sequenceCursor struct {
	block []byte // nil before the first read
	index int64
	value int64
	bit   uint64
	order int
}

// get returns a number of s, which must be below limit.
func (c *sequenceCursor) get(r *reader, s *sequence, i, limit int64) int64 {
	if c.block == nil || i < c.index || i>>s.shift != c.index>>s.shift {
		c.enter(r, s, i>>s.shift)
	}
	for ; c.index < i; c.index++ {
		word := bitsAt(c.block, c.bit)
		n := min(bits.TrailingZeros64(word), 33)
		if c.bit += uint64(n + 1); 2*n+1+c.order > maxWidth {
			word = bitsAt(c.block, c.bit)
		} else {
			word >>= n + 1
		}
		d := (1<<n+low(word, n)-1)<<c.order | low(word>>n, c.order)
		c.bit += uint64(n + c.order)
		c.value += int64(d>>1) ^ -int64(d&1)
	}
	if !r.require(uint64(c.value) < uint64(limit) && c.bit <= 8*uint64(len(c.block)-padding), s.blocks.at, "the sequence that starts here is malformed") {
		c.block = nil
		return 0
	}
	return c.value
}

func (c *sequenceCursor) enter(r *reader, s *sequence, block int64) {
	at, size := r.locate(&s.blocks, block)
	c.block = r.bytes(at, size+padding) // the array after the records stands in for padding
	word := bitsAt(c.block, 0)
	c.index, c.value = block<<s.shift, int64(low(word, s.width))
	c.order, c.bit = int(low(word>>s.width, orderBits)), uint64(s.width+orderBits)
}
