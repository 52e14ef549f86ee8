package rdfcsa

import (
	"cmp"
	"math"

	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// block is the decoded triples of consecutive positions. Once it is in the
// file's cache, it does not change.
type block struct {
	number int64 // of its place in all sections, if it is cached
	keys   []rows.Key
	flipTable
}

// A full cache takes about 60 MB.
const (
	blockLen     = 128
	cachedBlocks = 1 << 14
)

// session implements history.Session, and is the stream of its query.
type session struct {
	indexReader
	terms termCursor
	lists sequenceCursor
	nodes [][2]nodeTotals // by level, at the two versions of a query

	query    history.Query
	from, to int64 // the positions that are left
	leaping  bool  // over the stretches without results, once results are rare
	partial  block
	batch    []rows.Row
	second   *session // for the quads, while this one reads the triples
}

// failure returns and forgets the first failure, so that other queries can run.
func (s *session) failure() (err error) {
	err, s.err = s.err, nil
	return err
}

// ask turns to the index that answers a query.
func (s *session) ask(q history.Query) {
	if ix := &s.indexes[q.Keys.Order.Class()]; s.index != ix {
		s.index, s.lists = ix, sequenceCursor{}
	}
	s.query = q
}

// Open implements history.Session.
func (s *session) Open(q history.Query, offset int64) (rows.Stream, int64, error) {
	// Reading a tally costs as much as a few stretches that are in the cache.
	const worthLeaping = 16
	if q.Scope == history.AllGraphs {
		return s.openBoth(q, offset)
	}
	s.ask(q)
	switch s.from, s.to = s.find(q.Keys); {
	case q.Kind == history.Across:
		s.from, offset = s.from+min(offset, s.to-s.from), 0
	case q.Kind == history.Diff && q.From == q.To:
		s.from = s.to
	case offset > 0 && s.tallied():
		s.from, _ = s.pass(s.from, s.to, offset)
		offset = 0
	}
	t := s.tally()
	s.leaping = q.Kind != history.Across && len(t.levels) > 0 && s.to-s.from > worthLeaping<<t.stretchShift
	return s, offset, s.failure()
}

// Bound implements history.Session.
func (s *session) Bound(q history.Query) (n int64, exact bool, err error) {
	whole := q.Scope == history.AllGraphs || q.Keys.Order.Class() == rows.Triples && s.indexes[rows.Quads].triples == 0
	if whole && q.Kind == history.At && q.Keys == rows.All(q.Keys.Order) {
		e, err := s.Entry(q.To)
		return e.Triples, true, err
	}
	if q.Scope == history.AllGraphs {
		triples, quads := halves(q)
		n, exact, err := s.Bound(triples)
		more, alsoExact, failed := s.Bound(quads)
		return n + more, exact && alsoExact, cmp.Or(err, failed)
	}
	s.ask(q)
	from, to := s.find(q.Keys)
	if s.tallied() {
		_, n = s.pass(from, to, math.MaxInt64)
		return n, true, s.failure()
	}
	return to - from, q.Kind == history.Across || from == to, s.failure()
}

// Next implements rows.Stream.
func (s *session) Next() ([]rows.Row, error) {
	s.batch = s.batch[:0]
	for began := s.from; len(s.batch) < blockLen/2 && s.from < s.to; {
		if s.leaping && s.from-began >= 1<<s.tally().stretchShift {
			s.from, _ = s.pass(s.from, s.to, 0)
			if began = s.from; s.err != nil || s.from == s.to {
				return s.batch, s.failure()
			}
		}
		end := min(s.to, s.from-s.from%blockLen+blockLen)
		b, first := s.block(s.query.Keys.Order, s.from, end)
		if s.err != nil {
			return nil, s.failure()
		}
		s.keep(b, first, first+int(end-s.from))
		s.from = end
	}
	return s.batch, nil
}

// block returns a block with the positions [from, to), and where in it they start.
func (s *session) block(order rows.Order, from, to int64) (b *block, first int) {
	number := int64(order-order.Class().Orders()[0])*(s.triples/blockLen+1) + from/blockLen
	slot := &s.cache[number%int64(len(s.cache))]
	if b = slot.Load(); b != nil && b.number == number {
		return b, int(from % blockLen)
	}
	if to-from < blockLen/4 {
		s.decode(&s.partial, order, from, to)
		return &s.partial, 0
	}
	b = &block{number, make([]rows.Key, 0, blockLen), flipTable{make([]int, 0, blockLen), make([]uint32, 0, 2*blockLen)}}
	start := from - from%blockLen
	if s.decode(b, order, start, min(start+blockLen, s.triples)); s.err == nil {
		slot.Store(b)
	}
	return b, int(from - start)
}

// decode works in passes over the positions, so that their waits for memory overlap.
func (s *session) decode(b *block, order rows.Order, from, to int64) {
	if b.keys, b.ends, b.flips = b.keys[:0], b.ends[:0], b.flips[:0]; order == rows.ByGraph {
		s.decodeStates(b, from, to)
		return
	}
	var positions [rows.Orders][blockLen]int64 // by section, counted from the first of the class
	var terms [rows.Orders][blockLen]uint32    // in the sequence of the cycle
	n, first, cycle := int(to-from), order.Class().Orders()[0], order
	if order >= rows.GSPO {
		cycle = next(order)
	}
	for i := range n {
		if positions[cycle-first][i] = from + int64(i); cycle != order {
			positions[cycle-first][i] = s.follow(order, from+int64(i))
		}
	}
	for place, section := 0, cycle; place < rows.Orders; place, section = place+1, next(section) {
		at := positions[section-first][:n]
		if place > 0 {
			s.touch(section, at, place == 1)
		}
		for i, position := range at {
			terms[place][i] = s.first(section, position)
		}
		for i, following := 0, &positions[next(section)-first]; i < n && place < rows.Orders-1; i++ {
			following[i] = s.follow(section, at[i])
		}
	}
	for i := 0; i < n && s.err == nil; i++ {
		k := rows.Key{A: terms[0][i], B: terms[1][i], C: terms[2][i]}
		if cycle != order {
			k = rows.Key{A: s.first(order, from+int64(i)), B: k.A, C: k.B, D: k.C}
		} else if first == rows.SPOG {
			k.D = s.graphAt(positions[0][i])
		}
		b.keys, b.flips = append(b.keys, k), s.appendFlips(b.flips, positions[0][i])
		b.endTriple()
	}
}

// has reports whether a triple with some flips is in a version.
func has(flips []uint32, version uint32) bool {
	var passed uint32
	for _, flip := range flips {
		passed += (flip - version - 1) >> 31
	}
	return passed%2 == 1
}

// keep adds to the batch what the query wants of a part of a block.
func (s *session) keep(b *block, first, end int) {
	from, to := uint32(s.query.From), uint32(s.query.To)
	for i := first; i < end; i++ {
		switch flips := b.of(i); {
		case s.query.Kind == history.Across:
			for _, flip := range flips {
				s.batch = append(s.batch, rows.Row{Key: b.keys[i], Mark: flip})
			}
		case has(flips, to):
			if s.query.Kind == history.At || !has(flips, from) {
				s.batch = append(s.batch, rows.Row{Key: b.keys[i], Mark: rows.Plus})
			}
		case s.query.Kind == history.Diff && has(flips, from):
			s.batch = append(s.batch, rows.Row{Key: b.keys[i], Mark: rows.Minus})
		}
	}
}
