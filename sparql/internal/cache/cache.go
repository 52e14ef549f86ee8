// Package cache keeps what outlives a query: the matches of triple patterns as tables,
// and terms with their summaries. It never holds the answer to a query.
//
// A [Cache] serves one commit, and is safe for concurrent use. Each query says how
// large it may be.
package cache

import (
	"cmp"
	"maps"
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/sparql/internal/table"
)

// Key names the matches of a pattern in a graph, as a table with a key.
type Key struct {
	Graph   string
	Pattern [3]uint32
	// Bound has a bit for each place that is in the table's key. Same has one for each that
	// must equal the place after it.
	Bound, Same uint8
}

type entry struct {
	table   *table.Table
	lookups int64 // in the archive, since it last had a table
	used    uint64
}

// Cache is empty as its zero value.
type Cache struct {
	mu      sync.Mutex
	entries map[Key]*entry
	size    int64 // of the tables
	clock   uint64
	terms   *Terms
}

const mostEntries = 1 << 13

func (c *Cache) entry(key Key) *entry {
	e := c.entries[key]
	if e == nil {
		if c.entries == nil {
			c.entries = map[Key]*entry{}
		} else if len(c.entries) >= mostEntries {
			c.evict(func() bool { return len(c.entries) > mostEntries/2 })
		}
		e = new(entry)
		c.entries[key] = e
	}
	c.clock++
	e.used = c.clock
	return e
}

// evict drops what was used least lately, for as long as needed.
func (c *Cache) evict(needed func() bool) {
	for _, key := range slices.SortedFunc(maps.Keys(c.entries), func(a, b Key) int { return cmp.Compare(c.entries[a].used, c.entries[b].used) }) {
		if !needed() {
			return
		}
		if t := c.entries[key].table; t != nil {
			c.size -= int64(t.Size())
		}
		delete(c.entries, key)
	}
}

// Table returns the table for a key. If there is none, it notes some more lookups in the
// archive, and returns how many there have been.
func (c *Cache) Table(key Key, lookups int64) (_ *table.Table, total int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entry(key)
	if e.table == nil {
		e.lookups += lookups
	}
	return e.table, e.lookups
}

// Trim drops tables until they take at most so many bytes. It leaves some room to spare.
func (c *Cache) Trim(most int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.size > most {
		c.evict(func() bool { return c.size > max(most-most/8, 0) })
	}
}

// Put keeps a table. Trim first, to make room for it.
func (c *Cache) Put(key Key, t *table.Table) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e := c.entry(key); e.table == nil {
		e.table, e.lookups, c.size = t, 0, c.size+int64(t.Size())
	}
}

// Terms returns the terms, whose IDs are below a number. They start afresh if they take
// more than so many bytes. If those are too few, they keep nothing.
func (c *Cache) Terms(ids int, most int64) *Terms {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.terms != nil && c.terms.Size() > most {
		c.terms = nil
	}
	if int64(16*(ids/pageLen)+16*pageSize) > most {
		return new(Terms)
	} else if c.terms == nil {
		c.terms = newTerms(ids)
	}
	return c.terms
}
