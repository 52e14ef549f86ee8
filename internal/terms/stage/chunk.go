package stage

import (
	"bytes"
	"cmp"
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// ErrTooManyTerms reports that the IDs have run out.
var ErrTooManyTerms = fmt.Errorf("the number of distinct terms is %w of %d", errs.ErrLimit, uint32(rows.MaxID))

// chunk is a full table put aside: its terms sorted, and its triples in their ranks.
type chunk struct {
	terms, rows, ids *spill.Buffer

	// The place of the merge in terms.
	reader *spill.Reader
	term   []byte
	added  bool
}

func (c *chunk) fill(t *table) {
	t.sort()
	ranks := make([]uint32, 1+len(t.order))
	for rank, r := range t.order {
		ranks[1+r.Mark] = uint32(1 + rank)
		term := t.term(r.Mark)
		head := uint32(len(term)) << 1
		if t.added[r.Mark] {
			head |= 1
		}
		c.terms.PutUint32(head)
		c.terms.Put(term)
	}
	for i, r := range t.rows {
		t.rows[i].Key = rename(r.Key, ranks)
	}
	c.rows.PutRows(t.rows...)
}

func (c *chunk) err() error { return cmp.Or(c.terms.Err(), c.rows.Err()) }

func (c *chunk) free() {
	c.terms.Free()
	c.rows.Free()
	c.ids.Free()
}

func (c *chunk) advance() bool {
	if !c.reader.More() {
		return false
	}
	head := c.reader.Uint32()
	c.term, c.added = c.reader.Take(int(head>>1)), head&1 == 1
	return c.reader.Err() == nil
}

// heap has first the chunk that stands at the lowest term.
type heap []*chunk

func (h heap) init() {
	for i := len(h)/2 - 1; i >= 0; i-- {
		h.sink(i)
	}
}

func (h heap) sink(i int) {
	for child := 2*i + 1; child < len(h); i, child = child, 2*child+1 {
		if child+1 < len(h) && bytes.Compare(h[child+1].term, h[child].term) < 0 {
			child++
		}
		if bytes.Compare(h[i].term, h[child].term) <= 0 {
			return
		}
		h[i], h[child] = h[child], h[i]
	}
}

func (h *heap) advanceFirst() {
	if all := *h; !all[0].advance() {
		all[0] = all[len(all)-1]
		*h = all[:len(all)-1]
	}
	h.sink(0)
}
