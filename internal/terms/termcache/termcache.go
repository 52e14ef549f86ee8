// Package termcache turns IDs into terms that are safe to keep, without an
// allocation for each, and remembers the recent ones.
package termcache

import (
	"unsafe"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Source decodes terms. The bytes are in stored form, and valid until the next call.
type Source interface {
	Stored(id uint32) ([]byte, error)
}

// Toucher is a Source that can read ahead. It is called for many IDs in round 0,
// and then again in round 1. The result only keeps the reads from being dropped.
type Toucher interface {
	Touch(id uint32, round int) byte
}

const (
	firstSlots = 1 << 6
	mostSlots  = 1 << 20
	// Two terms that share a slot miss on every pass, so clashes soon make more slots.
	clashWeight = 32
	// mostText bounds the arena blocks that the slots can keep alive.
	mostText = 32 << 20
)

// Cache is for one goroutine at a time. Set Source before use.
type Cache struct {
	Source Source
	slots  []slot
	arena  basics.Arena[byte]
	misses int // since the slots last grew, with those that pushed a term out weighing more
	lately int // misses since the last batch was prepared
	text   int // bytes since they were last emptied
	absent []uint32
	sum    byte
}

// slot is a term in 16 bytes, since the slots outgrow the processor's cache. An
// empty one has an ID that belongs in another slot.
type slot struct {
	text       *byte
	length, id uint32
}

func (s *slot) term() rdf.Term { return rdf.Term(unsafe.String(s.text, s.length)) }

// Term returns the term with an ID.
func (c *Cache) Term(id uint32) (rdf.Term, error) {
	if term, ok := c.hit(id); ok {
		return term, nil
	}
	return c.miss(id)
}

func (c *Cache) hit(id uint32) (rdf.Term, bool) {
	if i := uint(id) & uint(len(c.slots)-1); i < uint(len(c.slots)) {
		s := &c.slots[i]
		return s.term(), s.id == id
	}
	return "", false
}

// prepare reads ahead for the subjects or the objects of a batch. Decoding one
// term of a large dictionary waits for memory three times; done for a whole
// batch in rounds, those waits overlap. It does not pay while the cache has the terms.
func (c *Cache) prepare(batch []rows.Row, objects bool) {
	const fitsTheProcessor, fewMisses = 1 << 16, 4
	misses := c.lately
	if c.lately = 0; len(c.slots) <= fitsTheProcessor || misses < fewMisses {
		return
	}
	source, ok := c.Source.(Toucher)
	if !ok {
		return
	}
	ids, sum := c.absent[:0], c.sum
	for _, r := range batch {
		id := r.A
		if objects {
			id = r.C
		}
		if len(ids) == 0 || ids[len(ids)-1] != id {
			ids = append(ids, id)
		}
	}
	n := 0
	for _, id := range ids {
		ids[n] = id
		n += int(min(c.slots[int(id)&(len(c.slots)-1)].id^id, 1))
	}
	for round := range 2 {
		for _, id := range ids[:n] {
			sum += source.Touch(id, round)
		}
	}
	c.absent, c.sum = ids, sum
}

func (c *Cache) miss(id uint32) (rdf.Term, error) {
	stored, err := c.Source.Stored(id)
	if err != nil {
		return "", err
	}
	c.lately++
	if c.misses++; len(c.slots) > 0 && c.slots[int(id)&(len(c.slots)-1)].text != nil {
		c.misses += clashWeight
	}
	if len(c.slots) < mostSlots && 2*c.misses > len(c.slots) {
		c.grow()
	}
	if c.text += len(stored); c.text > mostText {
		clear(c.slots)
		c.slots[0].id, c.text = 1, 0
	}
	term := rdf.Term(basics.CopyString(&c.arena, storedterm.Compact(stored)))
	c.slots[int(id)&(len(c.slots)-1)] = slot{unsafe.StringData(string(term)), uint32(len(term)), id}
	return term, nil
}

func (c *Cache) grow() {
	old := c.slots
	c.slots, c.misses = make([]slot, min(max(4*len(old), firstSlots), mostSlots)), 0
	c.slots[0].id = 1
	for _, s := range old {
		if s.text != nil {
			c.slots[int(s.id)&(len(c.slots)-1)] = s
		}
	}
}
