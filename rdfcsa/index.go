package rdfcsa

import (
	"encoding/binary"
	"math/bits"
	"sort"

	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// section is a third of the suffix array. Its parts are D, an array that gives
// the ID of the term of each one in D, and Ψ as a sequence of positions in the
// next section. D is in lines of 8 words: the number of ones before the line,
// and then 448 bits.
type section struct {
	starts int64 // where D is
	terms  array
	psi    sequence
}

const (
	lineBytes = 64
	lineBits  = 8 * (lineBytes - 8)
)

func bitmapSize(triples int64) int64 { return (triples + lineBits - 1) / lineBits * lineBytes }

func (l *layout) section(triples int64) section {
	s := section{l.take(bitmapSize(triples)), l.array(), l.sequence()}
	l.Require(s.psi.count == triples)
	return s
}

// putStarts writes D and the terms of some sorted rows.
func (o *output) putStarts(sorted []rows.Row) {
	bitmap := make([]byte, bitmapSize(int64(len(sorted))))
	var terms []uint32
	for i, r := range sorted {
		line, bit := bitmap[i/lineBits*lineBytes:], i%lineBits
		if bit == 0 {
			binary.LittleEndian.PutUint64(line, uint64(len(terms)))
		}
		if i == 0 || r.A != sorted[i-1].A {
			line[8+bit/8] |= 1 << (bit % 8)
			terms = append(terms, r.A)
		}
	}
	o.parts = append(o.parts, bitmap)
	putArray(o, terms)
}

// putIndex writes the three sections of distinct triples in SPO order, which it reorders.
func (o *output) putIndex(triples []rows.Row, scratch *[]rows.Row, sampling int) {
	psi := make([]uint32, len(triples))
	for i := range triples {
		triples[i].Mark = uint32(i)
	}
	for range rows.Orders {
		o.putStarts(triples)
		for i := range triples {
			triples[i].Key = rows.POS.Arrange(triples[i].Key)
		}
		rows.Sort(triples, scratch)
		for i := range triples {
			psi[triples[i].Mark], triples[i].Mark = uint32(i), uint32(i)
		}
		o.putSequence(psi, sampling)
	}
}

// indexReader walks the suffix array.
type indexReader struct {
	reader
	*file
	cursors [rows.Orders]sequenceCursor
	touched byte // keeps the reads of touch from being dropped
}

// first returns the term that the suffix at a position starts with.
func (r *indexReader) first(order rows.Order, position int64) uint32 {
	s, bit := &r.sections[order], int(position%lineBits)
	line := r.bytes(s.starts+position/lineBits*lineBytes, lineBytes)
	if line == nil {
		return 0
	}
	rank := int64(binary.LittleEndian.Uint64(line))
	for line = line[8:]; bit >= 64; bit, line = bit-64, line[8:] {
		rank += int64(bits.OnesCount64(binary.LittleEndian.Uint64(line)))
	}
	rank += int64(bits.OnesCount64(binary.LittleEndian.Uint64(line) << (63 - bit)))
	id := r.get(&s.terms, rank-1)
	r.require(id > 0 && id <= r.termCount, s.terms.at, "this array names a term that the dictionary lacks")
	return uint32(id)
}

// follow returns the position of the same triple in the next section.
func (r *indexReader) follow(order rows.Order, position int64) int64 {
	return r.cursors[order].get(&r.reader, &r.sections[order].psi, position, r.triples)
}

// touch reads ahead, unchecked, the bytes of D and perhaps of Ψ at some positions.
func (r *indexReader) touch(order rows.Order, positions []int64, psi bool) {
	const fitsTheProcessor = 1 << 16
	s, body := &r.sections[order], r.body.Direct()
	if body == nil || r.triples < fitsTheProcessor {
		return
	}
	sum, blocks := r.touched, &s.psi.blocks
	for _, position := range positions {
		sum += body[s.starts+position/lineBits*lineBytes]
	}
	for i := 0; psi && i < len(positions); i++ {
		start := low(bitsAt(body[blocks.starts.at:], uint64(positions[i]>>s.psi.shift*blocks.starts.width)), int(blocks.starts.width))
		sum += body[blocks.at+min(int64(start), blocks.size)]
	}
	r.touched = sum
}

func next(order rows.Order) rows.Order { return (order + 1) % rows.Orders }

// triple returns the key at a position.
func (r *indexReader) triple(order rows.Order, position int64) rows.Key {
	second := r.follow(order, position)
	third := r.follow(next(order), second)
	return rows.Key{A: r.first(order, position), B: r.first(next(order), second), C: r.first(next(next(order)), third)}
}

// search returns the first position, from one on, whose key is not below key.
func (r *indexReader) search(order rows.Order, from int64, key rows.Key) int64 {
	return from + int64(sort.Search(int(r.triples-from), func(i int) bool {
		position := from + int64(i)
		if a := r.first(order, position); a != key.A {
			return a > key.A
		}
		if key.B == 0 || key.B > rows.MaxID {
			return key.B == 0
		}
		return !r.triple(order, position).Less(key)
	}))
}

func (r *indexReader) find(keys rows.Range) (from, to int64) {
	from = r.search(keys.Order, 0, keys.From)
	return from, r.search(keys.Order, from, keys.To)
}
