package rdfcsa

import (
	"math/bits"

	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// A sequence is numbers below 2^32 in records of 2^shift each; the summary has
// their count, the shift, the width of a sample and then the records. A record
// is bits: its first number as the sample, an order in 5 bits, and each later
// number as its zigzag difference from the one before, in the code of that order.
type sequence struct {
	count        int64
	shift, width int
	blocks       records
}

func (l *layout) sequence() sequence {
	s := sequence{count: int64(l.UintMax(maxTriples)), shift: int(l.UintMax(uint64(bits.Len(MaxSampling - 1)))), width: int(l.UintMax(32))}
	s.blocks = l.records()
	l.Require(s.blocks.count() == (s.count+1<<s.shift-1)>>s.shift && s.blocks.size >= s.blocks.count() && 8*s.blocks.size >= s.count)
	return s
}

type sequenceWriter struct {
	blocks          recordWriter
	sampling, width int
	count           uint64
	sample, last    uint32
	gaps            []uint64
	bits            bitWriter
}

// newSequence returns a writer of numbers below limit.
func newSequence(space *spill.Space, sampling int, limit int64) *sequenceWriter {
	return &sequenceWriter{blocks: newRecords(space), sampling: sampling, width: bits.Len64(uint64(max(limit-1, 0)))}
}

func (w *sequenceWriter) add(v uint32) {
	if d := int64(v) - int64(w.last); w.count&uint64(w.sampling-1) != 0 {
		w.gaps = append(w.gaps, uint64(d<<1^d>>63))
	} else {
		w.endBlock()
		w.sample = v
	}
	w.count, w.last = w.count+1, v
}

func (w *sequenceWriter) endBlock() {
	if w.count == 0 {
		return
	}
	order := bestOrder(w.gaps)
	w.bits.put(uint64(w.sample)|uint64(order)<<w.width, w.width+orderBits)
	for _, d := range w.gaps {
		w.bits.putCode(d, order)
	}
	w.blocks.add(w.bits.flush())
	w.gaps = w.gaps[:0]
}

func (o *output) putSequence(w *sequenceWriter) {
	w.endBlock()
	o.note(w.count, uint64(bits.TrailingZeros(uint(w.sampling))), uint64(w.width))
	o.putRecords(w.blocks)
}

// sequenceCursor keeps its place, so that reading on costs one code.
type sequenceCursor struct {
	block bitReader // without bytes before the first read
	index int64
	value int64
	order int
}

// get returns a number of s, which must be below limit.
func (c *sequenceCursor) get(r *reader, s *sequence, i, limit int64) int64 {
	if c.block.bytes == nil || i < c.index || i>>s.shift != c.index>>s.shift {
		c.block = r.bits(&s.blocks, i>>s.shift)
		head := c.block.take(s.width + orderBits)
		c.index, c.value, c.order = i>>s.shift<<s.shift, int64(low(head, s.width)), int(head>>s.width)
	}
	for ; c.index < i; c.index++ {
		d := c.block.code(c.order)
		c.value += int64(d>>1) ^ -int64(d&1)
	}
	if !r.require(uint64(c.value) < uint64(limit) && c.block.within(), s.blocks.at, "the sequence that starts here is malformed") {
		c.block.bytes = nil
		return 0
	}
	return c.value
}
