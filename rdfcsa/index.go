package rdfcsa

import (
	"cmp"
	"context"
	"encoding/binary"
	"math/bits"
	"sort"
	"sync/atomic"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// index has the keys of one class.
type index struct {
	triples    int64 // or quads, or states
	membership membership
	sections   [rows.AllOrders]section // those of its class
	graphs     sequence                // of quads
	states     [stateFields]array
	cache      []atomic.Pointer[block]
}

func (ix *index) read(l *layout, class rows.Class, format2 bool) {
	ix.membership.read(l, ix.triples)
	for _, order := range class.Orders() {
		ix.sections[order] = l.section(ix.triples, format2)
	}
}

// section is a third of the suffix array. Its parts are D, an array that gives
// the ID of the term of each one in D, Ψ as a sequence of positions in the next
// section, and a tally. D is in lines of 8 words: the number of ones before the
// line, and then 448 bits. The array has each ID less its index and less the
// first ID, which comes before it in the summary. Format 1 has the IDs whole.
type section struct {
	starts     int64 // where D is
	terms      array
	base, step int64 // what to add to the array, and how much more for each index
	psi        sequence
	tally      tally
}

const (
	lineBytes = 64
	lineBits  = 8 * (lineBytes - 8)
)

func bitmapSize(triples int64) int64 { return (triples + lineBits - 1) / lineBits * lineBytes }

func (l *layout) section(triples int64, format2 bool) (s section) {
	if s.starts = l.take(bitmapSize(triples)); format2 {
		s.base, s.step = int64(l.UintMax(rows.MaxID)), 1
	}
	s.terms, s.psi = l.array(), l.sequence()
	if l.Require(s.psi.count == triples); format2 {
		s.tally = l.tally(triples)
	}
	return s
}

type sectionWriter struct {
	starts *spill.Buffer
	terms  *numberWriter
	psi    *sequenceWriter
	tally  *tallyWriter

	count      int64
	base, last uint32
	line       [lineBytes]byte
}

func newSection(space *spill.Space, triples int64, versions, sampling int) *sectionWriter {
	return &sectionWriter{
		starts: space.Buffer(), terms: newNumbers(space),
		psi: newSequence(space, sampling, triples), tally: newTally(space, triples, versions, sampling),
	}
}

// add takes the flips of the next triple. Its Ψ is added apart.
func (w *sectionWriter) add(ctx context.Context, flips []rows.Row) error {
	if first, bit := flips[0].A, w.count%lineBits; first != w.last {
		w.line[8+bit/8] |= 1 << (bit % 8)
		w.base, w.last = cmp.Or(w.base, first), first
		w.terms.add(uint64(first-w.base) - w.terms.count)
	}
	if w.count++; w.count%lineBits == 0 || w.count == w.tally.triples {
		w.starts.Put(w.line[:])
		clear(w.line[:])
		binary.LittleEndian.PutUint64(w.line[:], w.terms.count)
	}
	return w.tally.add(ctx, w.count-1, flips)
}

func (o *output) putSection(w *sectionWriter) {
	o.parts = append(o.parts, w.starts)
	o.note(uint64(w.base))
	o.putArray(w.terms)
	o.putSequence(w.psi)
	o.putTally(w.tally)
}

// indexReader walks the suffix array.
type indexReader struct {
	reader
	*file
	*index  // that is being read
	cursors [rows.AllOrders]sequenceCursor
	graph   sequenceCursor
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
	id := r.get(&s.terms, rank-1) + s.base + s.step*(rank-1)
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

// next returns the section that Ψ leads to.
func next(order rows.Order) rows.Order {
	return [rows.AllOrders]rows.Order{rows.POS, rows.OSP, rows.SPO, rows.POSG, rows.OSPG, rows.SPOG, rows.SPOG, rows.POSG}[order]
}

// home returns the position of the same triple in the first section of its class.
func (r *indexReader) home(order rows.Order, position int64) int64 {
	for ; order != rows.SPO && order != rows.SPOG; order = next(order) {
		position = r.follow(order, position)
	}
	return position
}

// triple returns the key at a position.
func (r *indexReader) triple(order rows.Order, position int64) (k rows.Key) {
	if order == rows.ByGraph {
		return r.state(position)
	}
	second := r.follow(order, position)
	if order >= rows.GSPO {
		k = r.triple(next(order), second)
		return rows.Key{A: k.D, B: k.A, C: k.B, D: k.C}
	}
	third := r.follow(next(order), second)
	k = rows.Key{A: r.first(order, position), B: r.first(next(order), second), C: r.first(next(next(order)), third)}
	if order >= rows.SPOG {
		k.D = r.graphAt([...]int64{position, third, second}[order-rows.SPOG])
	}
	return k
}

// reaches reports whether the key at a position is not below key.
func (r *indexReader) reaches(order rows.Order, position int64, key rows.Key) bool {
	if order == rows.ByGraph {
		return !r.state(position).Less(key)
	}
	if a := r.first(order, position); a != key.A {
		return a > key.A
	}
	if key.B == 0 || key.B > rows.MaxID {
		return key.B == 0
	}
	return !r.triple(order, position).Less(key)
}

// search returns the first position of [from, to) that reaches key, or to.
func (r *indexReader) search(order rows.Order, from, to int64, key rows.Key) int64 {
	return from + int64(sort.Search(int(to-from), func(i int) bool { return r.reaches(order, from+int64(i), key) }))
}

func (r *indexReader) find(keys rows.Range) (from, to int64) {
	const short = 63 // as most ranges are
	from, to = r.search(keys.Order, 0, r.triples, keys.From), r.triples
	if from+short < to && r.reaches(keys.Order, from+short, keys.To) {
		to = from + short
	}
	return from, r.search(keys.Order, from, to, keys.To)
}
