package rdfcsa

import (
	"bytes"
	"math"
	"sort"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/terms/symbols"
)

// The dictionary is the terms in byte order, with IDs from 1, in records of 16. A
// record is the packed codes of a text, and a table of symbols, whose size is in the
// summary, follows the records. In the text, each term but the first starts with
// varints that say how much of the one before it repeats as a prefix and as a
// suffix. Then come the bytes between those, and a zero, which no term has.
//
// Format 1 has no table, and its records are not packed. Every term has the two
// varints, and its middle comes after its length instead of before a zero.
type dictionary struct {
	records
	tableAt, tableSize int64
	table              *symbols.Table // nil in format 1
}

const bucketLen = 16

func (d *dictionary) readTable(r *reader) {
	var ok bool
	d.table, ok = symbols.Parse(r.bytes(d.tableAt, d.tableSize))
	r.require(ok, d.tableAt, "the table of symbols that starts here is malformed")
}

func codesIn(packed []byte) int { return 2 * len(packed) / 3 }

// termCursor stands at a term, so that the next ones of its record cost little.
type termCursor struct {
	id          int64 // 0 for none
	term, spare []byte
	rest        wire.Reader // the text after the term, as far as it is unpacked

	packed, text []byte
	code         int // the first that is not unpacked
}

// unpack adds to c.rest the text of about so many terms, and reports whether there was any.
func (c *termCursor) unpack(table *symbols.Table, terms int) bool {
	const slack, most = 4, 1024
	codes, from := codesIn(c.packed), c.code
	// Doubling keeps the time for a long term linear.
	c.code = min(codes, from+max(min(codes/bucketLen*terms+terms+slack, most), len(c.rest.Rest())/4))
	c.text = table.Decode(append(c.text[:0], c.rest.Rest()...), c.packed, from, c.code, math.MaxInt)
	c.rest = wire.NewReader(c.text)
	return c.code > from
}

// next reads how the next term differs from c.term, on the way to the term with an ID.
func (c *termCursor) next(table *symbols.Table, id int64) (prefix, suffix uint64, middle []byte) {
	if table == nil {
		return c.rest.Uint(), c.rest.Uint(), c.rest.Bytes()
	}
	for {
		r := c.rest
		if c.id%bucketLen != 0 {
			prefix, suffix = r.Uint(), r.Uint()
		}
		if n := bytes.IndexByte(r.Rest(), 0); n >= 0 {
			c.rest = wire.NewReader(r.Rest()[n+1:])
			return prefix, suffix, r.Rest()[:n]
		}
		if !c.unpack(table, int(id-c.id)) {
			c.rest.Require(false)
			return 0, 0, nil
		}
	}
}

func (s *session) term(id int64) []byte {
	c, d, bucket := &s.terms, &s.dictionary, (id-1)/bucketLen
	if c.id == 0 || id < c.id || bucket != (c.id-1)/bucketLen {
		c.id, c.term, c.packed, c.code, c.rest = bucket*bucketLen, c.term[:0], s.record(&d.records, bucket), 0, wire.Reader{}
		if d.table == nil {
			c.rest = wire.NewReader(c.packed)
		}
	}
	for ; c.id < id && c.rest.OK(); c.id++ {
		prefix, suffix, middle := c.next(d.table, id)
		switch size := uint64(len(c.term)); {
		case prefix > size || suffix > size-prefix:
			c.rest.Require(false)
		case suffix == 0:
			c.term = append(c.term[:prefix], middle...)
		default:
			c.spare = append(c.spare[:0], c.term[size-suffix:]...)
			c.term = append(append(c.term[:prefix], middle...), c.spare...)
		}
	}
	if !s.require(c.rest.OK() && id > 0 && id <= s.termCount, d.at, "the dictionary that starts here is malformed") {
		c.id = 0
	}
	return c.term
}

// head returns the first term of a record, or at least so many bytes of it.
func (s *session) head(bucket int64, enough int) []byte {
	c, d := &s.terms, &s.dictionary
	if d.table == nil {
		return s.term(bucket*bucketLen + 1)
	}
	packed := s.record(&d.records, bucket)
	c.spare = d.table.Decode(c.spare[:0], packed, 0, codesIn(packed), enough)
	if n := bytes.IndexByte(c.spare, 0); n >= 0 {
		return c.spare[:n]
	}
	return c.spare
}

// Stored implements history.Session.
func (s *session) Stored(id uint32) ([]byte, error) {
	term := s.term(int64(id))
	return term, s.failure()
}

// Find implements history.Session.
func (s *session) Find(term []byte) (uint32, error) {
	after := int64(sort.Search(int(s.dictionary.count()), func(bucket int) bool {
		return bytes.Compare(s.head(int64(bucket), len(term)+1), term) > 0
	}))
	for id := (after-1)*bucketLen + 1; id > 0 && id <= min(after*bucketLen, s.termCount); id++ {
		if bytes.Equal(s.term(id), term) {
			return uint32(id), s.failure()
		}
	}
	return 0, s.failure()
}
