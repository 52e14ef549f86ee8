// Package termcache turns IDs into terms that are safe to keep, without an
// allocation for each, and remembers the recent ones.
package termcache

import (
	"github.com/ostrichgo/ostrichgo/internal/arena"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/stage"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Source decodes terms. The bytes are in stored form, and valid until the next call.
type Source interface {
	Stored(id uint32) ([]byte, error)
}

const (
	firstSlots = 1 << 6
	mostSlots  = 1 << 17
	// mostText bounds the arena blocks that the slots can keep alive.
	mostText = 16 << 20
)

// Cache is for one goroutine at a time. Set Source before use.
type Cache struct {
	Source Source
	slots  []slot
	arena  arena.Arena[byte]
	misses int // since the slots last grew
	text   int // bytes since they were last emptied
}

type slot struct {
	tag  uint64 // the ID plus one, so that an empty slot matches none
	term rdf.Term
}

// Term returns the term with an ID.
func (c *Cache) Term(id uint32) (rdf.Term, error) {
	if term, ok := c.hit(id); ok {
		return term, nil
	}
	return c.miss(id)
}

func (c *Cache) hit(id uint32) (rdf.Term, bool) {
	if i := uint(id) & uint(len(c.slots)-1); i < uint(len(c.slots)) && c.slots[i].tag == uint64(id)+1 {
		return c.slots[i].term, true
	}
	return "", false
}

// Decode sets t to the terms of a key in SPO order.
func (c *Cache) Decode(t *rdf.Triple, k *rows.Key) error { return Decode(t, k, c, c, c) }

// Decode is Cache.Decode where each place has IDs of its own.
func Decode(t *rdf.Triple, k *rows.Key, subjects, predicates, objects *Cache) (err error) {
	var ok bool
	if t.Subject, ok = subjects.hit(k.A); !ok {
		if t.Subject, err = subjects.miss(k.A); err != nil {
			return err
		}
	}
	if t.Predicate, ok = predicates.hit(k.B); !ok {
		if t.Predicate, err = predicates.miss(k.B); err != nil {
			return err
		}
	}
	if t.Object, ok = objects.hit(k.C); !ok {
		t.Object, err = objects.miss(k.C)
	}
	return err
}

func (c *Cache) miss(id uint32) (rdf.Term, error) {
	stored, err := c.Source.Stored(id)
	if err != nil {
		return "", err
	}
	if c.misses++; len(c.slots) < mostSlots && 2*c.misses > len(c.slots) {
		c.grow()
	}
	if c.text += len(stored); c.text > mostText {
		clear(c.slots)
		c.text = 0
	}
	term := rdf.Term(arena.String(&c.arena, stage.Compact(stored)))
	c.slots[int(id)&(len(c.slots)-1)] = slot{uint64(id) + 1, term}
	return term, nil
}

func (c *Cache) grow() {
	old := c.slots
	c.slots, c.misses = make([]slot, min(max(4*len(old), firstSlots), mostSlots)), 0
	for _, s := range old {
		if s.tag != 0 {
			c.slots[int(s.tag-1)&(len(c.slots)-1)] = s
		}
	}
}
