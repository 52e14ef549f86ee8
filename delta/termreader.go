package delta

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// TermReader reads a Dictionary.
type TermReader struct {
	dict   *Dictionary
	tx     *pager.Tx
	blocks btree.Cursor
	hashes []cursor // set up by the first Find
	key    []byte

	// Blocks found lately, by ID / blockTerms, to save descending the tree.
	known []termBlock
	seeks int

	current termBlock // what is left of it after term
	term    []byte
}

// termBlock holds the entries of the IDs (after, last].
type termBlock struct {
	after, last uint32
	entries     []byte
}

func (b *termBlock) has(id uint32) bool { return b.after < id && id <= b.last }

// Reset readies r, which may be the zero TermReader, to read d.
func (r *TermReader) Reset(tx *pager.Tx, d *Dictionary) {
	r.dict, r.tx, r.current, r.hashes, r.known, r.seeks = d, tx, termBlock{}, r.hashes[:0], nil, 0
	r.blocks.Reset(btree.Open(tx, d.terms))
}

func (r *TermReader) slot(id uint32) *termBlock {
	return &r.known[int((id-1)/blockTerms)&(len(r.known)-1)]
}

func (r *TermReader) block(id uint32) (termBlock, error) {
	const mostKnown = 1 << 16
	if len(r.known) > 0 && r.slot(id).has(id) {
		return *r.slot(id), nil
	}
	if id <= r.dict.reserved || id > r.dict.last {
		return termBlock{}, r.blocks.Corrupt(fmt.Sprintf("a triple names term %d, which the dictionary lacks", id))
	}
	if r.key = vsi.AppendKey(r.key[:0], uint64(id)); !r.blocks.Seek(r.key) {
		return termBlock{}, r.malformed()
	}
	last, _ := vsi.Key(r.blocks.Key())
	value := wire.NewReader(r.blocks.Value())
	count := value.UintMax(min(last, blockTerms))
	b := termBlock{uint32(last - count), uint32(last), value.Rest()}
	if last > rows.MaxID || !b.has(id) {
		return termBlock{}, r.malformed()
	}
	if r.seeks++; r.seeks > len(r.known) && len(r.known) < min(mostKnown, int((r.dict.last-r.dict.reserved)/blockTerms)+2) {
		r.known, r.seeks = make([]termBlock, max(4*len(r.known), 16)), 0
	}
	*r.slot(id) = b
	return b, nil
}

// Touch reads ahead for Term: in round 0 where the term's block is, if that is
// known, and in round 1 the block. The result only keeps the reads from being dropped.
func (r *TermReader) Touch(id uint32, round int) (sum byte) {
	const line = 64
	if len(r.known) == 0 {
		return 0
	}
	b := r.slot(id)
	for at := 0; round == 1 && at < min(len(b.entries), 5*line); at += line {
		sum += b.entries[at]
	}
	return sum + byte(b.last)
}

// Term returns the term with an ID. It is valid until the next call.
func (r *TermReader) Term(id uint32) (_ []byte, err error) {
	if !r.current.has(id) && (id != r.current.after || id == 0) {
		if r.current, err = r.block(id); err != nil {
			return nil, err
		}
		r.term = r.term[:0]
	}
	term, entries := r.term, r.current.entries
	for range id - r.current.after {
		head, tail, middle, rest := nextTerm(entries)
		if head < 0 || head+tail > len(term) {
			r.current = termBlock{}
			return nil, r.malformed()
		}
		length, end := head+len(middle)+tail, term[len(term)-tail:]
		if term = slices.Grow(term, max(length-len(term), 0)); tail > 0 && length != len(term) {
			copy(term[length-tail:length], end)
		}
		term, entries = term[:length], rest
		copy(term[head:], middle)
	}
	r.term, r.current.after, r.current.entries = term, id, entries
	return term, nil
}

// nextTerm returns a head of -1 for a malformed entry.
func nextTerm(b []byte) (head, tail int, middle, rest []byte) {
	if len(b) >= 3 && b[0]|b[1]|b[2] < 0x80 && int(b[2]) <= len(b)-3 {
		return int(b[0]), int(b[1]), b[3 : 3+int(b[2])], b[3+int(b[2]):]
	}
	r := wire.NewReader(b)
	head, tail, middle = int(r.UintMax(1<<29)), int(r.UintMax(1<<29)), r.Bytes()
	if !r.OK() {
		head = -1
	}
	return head, tail, middle, r.Rest()
}

func (r *TermReader) malformed() error {
	if err := r.blocks.Err(); err != nil {
		return err
	}
	return r.blocks.Corrupt("malformed block of terms")
}

// Find returns the ID of a term, or 0.
func (r *TermReader) Find(term []byte) (uint32, error) {
	if n := len(r.dict.hashes); len(r.hashes) < n {
		r.hashes = append(r.hashes[:cap(r.hashes)], make([]cursor, max(n-cap(r.hashes), 0))...)[:n]
		for i := range r.hashes {
			r.hashes[i].reset(r.tx, &r.dict.hashes[i], hashWindow, Addition)
		}
	}
	start := hashKey(term, 0)
	for i := range r.hashes {
		for c, key := &r.hashes[i], start; ; key.B++ {
			at, ok, err := c.find(key)
			if err != nil {
				return 0, err
			}
			if !ok || c.run.Key(at).A != start.A || c.run.Key(at).B < key.B {
				break
			}
			key.B = c.run.Key(at).B
			if stored, err := r.Term(key.B); err != nil || bytes.Equal(stored, term) {
				return key.B, err
			}
		}
	}
	return 0, nil
}
