package stage

import (
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// table holds a stretch of the input: its distinct terms, numbered from 0 as
// they come, and its rows. Those have each number plus 1, so that 0 stays no term.
type table struct {
	slots []uint64 // open addressing: hash<<32 | number+1
	text  []byte   // the terms in stored form
	ends  []uint32
	added []bool // whether each term is in an addition
	rows  []rows.Row

	order, scratch []rows.Row // after sort, the marks of order are the numbers
}

func (t *table) reset() {
	if len(t.slots) > 64*len(t.ends) {
		t.slots = nil // clearing it would cost more than the input did
	}
	clear(t.slots)
	t.text, t.ends, t.added, t.rows = t.text[:0], t.ends[:0], t.added[:0], t.rows[:0]
}

// size estimates the memory that t needs, sorting included.
func (t *table) size() int { return len(t.text) + 72*len(t.ends) + 20*len(t.rows) }

func (t *table) term(n uint32) []byte {
	if n == 0 {
		return t.text[:t.ends[0]]
	}
	return t.text[t.ends[n-1]:t.ends[n]]
}

// intern returns the number of a term plus 1, which it validates if it is new.
func (t *table) intern(term rdf.Term, added bool) (uint32, error) {
	if 2*len(t.ends) >= len(t.slots) {
		t.grow()
	}
	hash, mask := xxhash.Sum64String(string(term))>>32, uint64(len(t.slots)-1)
	at := hash & mask
	for ; t.slots[at] != 0; at = (at + 1) & mask {
		if slot := t.slots[at]; slot>>32 == hash {
			n := uint32(slot) - 1
			if stored := t.term(n); string(stored) == string(term) || string(storedterm.Compact(stored)) == string(term) {
				t.added[n] = t.added[n] || added
				return n + 1, nil
			}
		}
	}
	if err := term.Validate(); err != nil {
		return 0, err
	}
	t.text = storedterm.Append(basics.Grow(t.text, len(term)), term)
	t.ends, t.added = append(basics.Grow(t.ends, 1), uint32(len(t.text))), append(basics.Grow(t.added, 1), added)
	t.slots[at] = hash<<32 | uint64(len(t.ends))
	return uint32(len(t.ends)), nil
}

func (t *table) grow() {
	old := t.slots
	t.slots = make([]uint64, max(2*len(old), 256))
	mask := uint64(len(t.slots) - 1)
	for _, slot := range old {
		if slot != 0 {
			at := slot >> 32 & mask
			for t.slots[at] != 0 {
				at = (at + 1) & mask
			}
			t.slots[at] = slot
		}
	}
}

// sort puts the terms in byte order. No stored term has a zero.
func (t *table) sort() {
	t.order = slices.Grow(t.order[:0], len(t.ends))[:len(t.ends)]
	for n := range t.order {
		t.order[n].Mark = uint32(n)
	}
	rows.SortTexts(t.order, t.term, &t.scratch)
}
