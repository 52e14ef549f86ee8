package rdfcsa

import (
	"sync/atomic"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
)

// The versions of a triple are told by its flips: those at which it appears,
// disappears, appears again, and so on. Both encodings store flips only, so their
// size follows the changes, and not the number of versions.
//
// Versions per triple, noted in the summary as 0, is records with lists of flips,
// as varint differences, and a sequence that gives each triple's. Triples share lists.
//
// Triples per version, noted as 1, is a record for each tile of 4096 triples. Lay
// end to end a bitmap for each version, of the tile's triples that flip in it. The
// record has each run of up to 128 ones: a varint of twice the zeros before it, plus
// 1 if it is longer than one, and in that case a varint of its length less 2.
type membership struct {
	byVersion bool
	records   records
	lists     sequence
	tiles     []atomic.Pointer[flipTable] // turned around when first needed
}

const (
	tileLen    = 4096
	longestRun = 128 // bounds the memory that a byte of the file can ask for
)

// flipTable has the flips of consecutive triples.
type flipTable struct {
	ends  []int
	flips []uint32
}

func (t *flipTable) of(i int) []uint32 {
	if i == 0 {
		return t.flips[:t.ends[0]]
	}
	return t.flips[t.ends[i-1]:t.ends[i]]
}

func (t *flipTable) endTriple() { t.ends = append(t.ends, len(t.flips)) }

func (m *membership) read(l *layout, triples int64) {
	m.byVersion, m.records = l.UintMax(1) == 1, l.records()
	if !m.byVersion {
		m.lists = l.sequence()
		l.Require(m.lists.count == triples)
	} else if l.Require(m.records.count() == (triples+tileLen-1)/tileLen); l.OK() {
		m.tiles = make([]atomic.Pointer[flipTable], m.records.count())
	}
}

// appendFlips appends the flips of a triple, of which there is one at least.
func (s *session) appendFlips(dst []uint32, triple int64) []uint32 {
	m, before := &s.membership, len(dst)
	if m.byVersion {
		slot := &m.tiles[triple/tileLen]
		tile := slot.Load()
		if tile == nil {
			if tile = s.readTile(triple / tileLen); s.err != nil {
				return dst
			}
			slot.Store(tile)
		}
		dst = append(dst, tile.of(int(triple%tileLen))...)
	} else {
		r := wire.NewReader(s.record(&m.records, s.lists.get(&s.reader, &m.lists, triple, m.records.count())))
		for flip := uint64(0); len(r.Rest()) > 0 && s.err == nil; dst = append(dst, uint32(flip)) {
			gap := r.UintMax(uint64(s.versions))
			flip += gap
			s.require(r.OK() && flip < uint64(s.versions) && (gap > 0 || len(dst) == before), m.records.at, "a list of versions is malformed")
		}
	}
	s.require(len(dst) > before, m.records.at, "a triple is in no version")
	return dst
}

func (s *session) readTile(number int64) *flipTable {
	list := &s.membership.records
	record, limit := s.record(list, number), uint64(s.versions)*tileLen
	eachOne := func(use func(bit uint64)) bool {
		r := wire.NewReader(record)
		for bit := uint64(0); r.OK() && len(r.Rest()) > 0; {
			head, length := r.UintMax(2*limit+1), uint64(1)
			if bit += head / 2; head%2 == 1 {
				length = r.UintMax(longestRun-2) + 2
			}
			r.Require(bit+length <= limit)
			for end := bit + length; bit < end && r.OK(); bit++ {
				use(bit)
			}
		}
		return r.OK()
	}
	t, total := &flipTable{ends: make([]int, tileLen)}, 0
	if !s.require(eachOne(func(bit uint64) { t.ends[bit%tileLen]++ }), list.at, "the triples of a version are malformed") {
		return nil
	}
	for i, n := range t.ends {
		t.ends[i], total = total, total+n
	}
	t.flips = make([]uint32, total)
	eachOne(func(bit uint64) {
		t.flips[t.ends[bit%tileLen]] = uint32(bit / tileLen)
		t.ends[bit%tileLen]++
	})
	return t
}
