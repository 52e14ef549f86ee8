package delta

import (
	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vmeta"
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
