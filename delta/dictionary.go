package delta

import (
	"bytes"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/wire"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vmeta"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// Dictionary says where the terms are that came after the first snapshot. Each
// gets the next ID, for good. All chains of an archive share one, so a triple
// has the same IDs in all of them, and queries across chains are plain merges.
//
// The tree of terms maps the last ID of each block, in vsi key form, to the
// number of its terms and then each term: how much of the one before it repeats
// as a prefix, how much as a suffix, and the length and bytes of the middle.
//
// To find a term's ID there are indexes of the keys (hash, ID, 0), where the
// hash is the low 32 bits of its xxhash. They are merged as segments are.
//
// A Dictionary is encoded as varints: the IDs of the snapshot, the last ID, the
// root of the terms, the number of hash indexes, and each index as in a Chain.
type Dictionary struct {
	reserved, last uint32
	terms          pager.Ref
	hashes         []index
}

// NewDictionary returns an empty dictionary whose IDs start after the reserved ones.
func NewDictionary(reserved uint32) Dictionary { return Dictionary{reserved: reserved, last: reserved} }

// Reserved returns the number of IDs before the dictionary's own.
func (d *Dictionary) Reserved() uint32 { return d.reserved }

// Last returns the highest ID in use.
func (d *Dictionary) Last() uint32 { return d.last }

// Append appends the encoding of d.
func (d *Dictionary) Append(dst []byte) []byte {
	dst = wire.AppendUints(dst, uint64(d.reserved), uint64(d.last), uint64(d.terms), uint64(len(d.hashes)))
	for i := range d.hashes {
		dst = d.hashes[i].append(dst)
	}
	return dst
}

// Decode sets d from what Append wrote. It fails with vmeta.ErrMalformed.
func (d *Dictionary) Decode(b []byte) error {
	r := wire.NewReader(b)
	*d = Dictionary{reserved: uint32(r.UintMax(rows.MaxID)), last: uint32(r.UintMax(rows.MaxID)), terms: pager.Ref(r.Uint())}
	total := int64(d.reserved)
	for n := r.Count(); n > 0 && r.OK(); n-- {
		var ix index
		ix.read(&r)
		r.Require(ix.entries > 0 && ix.entries <= rows.MaxID)
		d.hashes, total = append(d.hashes, ix), total+ix.entries
	}
	if !r.Done() || total != int64(d.last) {
		return vmeta.ErrMalformed
	}
	return nil
}

// The entries of a hash index are all additions at step 1.
var (
	hashWindow = window{0, 1}
	hashMark   = uint32(NewEvent(1, false, true))
)

func hashKey(term []byte, id uint32) rows.Key { return rows.Key{A: uint32(xxhash.Sum64(term)), B: id} }

// TermReader reads a Dictionary.
type TermReader struct {
	dict   *Dictionary
	tx     *pager.Tx
	blocks btree.Cursor
	hashes []cursor // set up by the first Find
	key    []byte

	// The term decoded last, and the rest of its block.
	id, blockEnd uint32
	term, spare  []byte
	rest         wire.Reader
}

// Reset readies r, which may be the zero TermReader, to read d.
func (r *TermReader) Reset(tx *pager.Tx, d *Dictionary) {
	r.dict, r.tx, r.blockEnd, r.hashes = d, tx, 0, r.hashes[:0]
	r.blocks.Reset(btree.Open(tx, d.terms))
}

// Term returns the term with an ID. It is valid until the next call.
func (r *TermReader) Term(id uint32) ([]byte, error) {
	if id <= r.dict.reserved || id > r.dict.last {
		return nil, r.blocks.Corrupt(fmt.Sprintf("a triple names term %d, which the dictionary lacks", id))
	}
	if id < r.id || id > r.blockEnd {
		r.key = vsi.AppendKey(r.key[:0], uint64(id))
		if r.blockEnd = 0; !r.blocks.Seek(r.key) {
			return nil, r.malformed()
		}
		end, _ := vsi.Key(r.blocks.Key())
		r.rest = wire.NewReader(r.blocks.Value())
		count := uint64(r.rest.Count())
		if end < uint64(id) || end > rows.MaxID || count > end || end-count >= uint64(id) {
			return nil, r.malformed()
		}
		r.id, r.blockEnd, r.term = uint32(end-count), uint32(end), r.term[:0]
	}
	for ; r.id < id; r.id++ {
		head := r.rest.UintMax(uint64(len(r.term)))
		tail := r.rest.UintMax(uint64(len(r.term)) - head)
		middle := r.rest.Bytes()
		if !r.rest.OK() {
			r.blockEnd = 0
			return nil, r.malformed()
		}
		if tail == 0 {
			r.term = append(r.term[:head], middle...)
		} else {
			r.spare = append(append(append(r.spare[:0], r.term[:head]...), middle...), r.term[uint64(len(r.term))-tail:]...)
			r.term, r.spare = r.spare, r.term
		}
	}
	return r.term, nil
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
