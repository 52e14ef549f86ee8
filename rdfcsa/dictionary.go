package rdfcsa

import (
	"bytes"
	"sort"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
)

// The dictionary is the terms in byte order, with IDs from 1, in records of 16.
// Each term is varints that say how much of the one before it in the record it
// repeats as a prefix and as a suffix, and the length and bytes of its middle.
const bucketLen = 16

func (o *output) putDictionary(count int, term func(i int) []byte) {
	var buckets recordWriter
	var last []byte
	for i := range count {
		if i%bucketLen == 0 {
			buckets.begin()
			last = nil
		}
		t := term(i)
		start := basics.CommonPrefix(last, t)
		end := basics.CommonSuffix(last[start:], t[start:])
		buckets.bytes = wire.AppendBytes(wire.AppendUints(buckets.bytes, uint64(start), uint64(end)), t[start:len(t)-end])
		last = t
	}
	o.putRecords(&buckets)
}

// termCursor stands at a term, so that the next ones of its record cost little.
type termCursor struct {
	id          int64 // 0 for none
	rest        wire.Reader
	term, spare []byte
}

func (s *session) term(id int64) []byte {
	c, bucket := &s.terms, (id-1)/bucketLen
	if c.id == 0 || id < c.id || bucket != (c.id-1)/bucketLen {
		c.id, c.rest, c.term = bucket*bucketLen, wire.NewReader(s.record(&s.dictionary, bucket)), c.term[:0]
	}
	for ; c.id < id; c.id++ {
		start := c.rest.UintMax(uint64(len(c.term)))
		end := len(c.term) - int(c.rest.UintMax(uint64(len(c.term))-start))
		if middle := c.rest.Bytes(); end == len(c.term) {
			c.term = append(c.term[:start], middle...)
		} else {
			c.spare = append(c.spare[:0], c.term[end:]...)
			c.term = append(append(c.term[:start], middle...), c.spare...)
		}
	}
	if !s.require(c.rest.OK() && id > 0 && id <= s.termCount, s.dictionary.at, "the dictionary that starts here is malformed") {
		c.id = 0
	}
	return c.term
}

// Stored implements history.Session.
func (s *session) Stored(id uint32) ([]byte, error) {
	term := s.term(int64(id))
	return term, s.failure()
}

// Find implements history.Session.
func (s *session) Find(term []byte) (uint32, error) {
	after := int64(sort.Search(int(s.dictionary.count()), func(bucket int) bool {
		return bytes.Compare(s.term(int64(bucket)*bucketLen+1), term) > 0
	}))
	for id := (after-1)*bucketLen + 1; id > 0 && id <= min(after*bucketLen, s.termCount); id++ {
		if bytes.Equal(s.term(id), term) {
			return uint32(id), s.failure()
		}
	}
	return 0, s.failure()
}
