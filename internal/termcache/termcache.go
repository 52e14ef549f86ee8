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
	id   uint32
	term rdf.Term
}

// Term returns the term with an ID.
func (c *Cache) Term(id uint32) (rdf.Term, error) {
	if i := int(id) & (len(c.slots) - 1); uint(i) < uint(len(c.slots)) && c.slots[i].id == id && id != 0 {
		return c.slots[i].term, nil
	}
	return c.miss(id)
}

// Triple returns the terms of a key in SPO order.
func (c *Cache) Triple(k rows.Key) (t rdf.Triple, err error) {
	if t.Subject, err = c.Term(k.A); err != nil {
		return t, err
	}
	if t.Predicate, err = c.Term(k.B); err != nil {
		return t, err
	}
	t.Object, err = c.Term(k.C)
	return t, err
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
	c.slots[int(id)&(len(c.slots)-1)] = slot{id, term}
	return term, nil
}

func (c *Cache) grow() {
	old := c.slots
	c.slots, c.misses = make([]slot, min(max(4*len(old), firstSlots), mostSlots)), 0
	for _, s := range old {
		if s.id != 0 {
			c.slots[int(s.id)&(len(c.slots)-1)] = s
		}
	}
}
