package delta

import (
	"bytes"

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
// The tree of terms maps the last ID of each block, in vsi key form, to the block;
// see termblock.go. The newest blocks are plain, and the others are coded with one of
// some tables of symbols. Each table is in two blocks of the pager, since all its
// terms would be lost with it.
//
// To find a term's ID there are indexes of the keys (hash, ID, 0), where the
// hash is the low 32 bits of its xxhash. They are merged as segments are.
//
// A Dictionary is encoded as varints: the IDs of the snapshot, the last ID, the
// root of the terms, the number of hash indexes, and each index as in a Chain. That is
// all of format 1. Format 2 starts with the bytes 2 and 0, and ends with the form of
// each index; the fields from old to digest; the number of tables; and the two Refs of each.
type Dictionary struct {
	reserved, last uint32
	terms          pager.Ref
	hashes         []index

	old, coded uint32 // the last ID of format 1, whose blocks stay as they are, and the last that is not plain
	// Bytes of the terms after old: all, the plain ones, and all when the last table was made.
	text, plain, trained uint64
	// The digest is the sum of termDigest for the terms after old, and a seed that stands for those before.
	seed, digest uint64
	tables       [][2]pager.Ref
}

// NewDictionary returns an empty dictionary whose IDs start after the reserved ones.
func NewDictionary(reserved uint32) Dictionary {
	return Dictionary{reserved: reserved, last: reserved, old: reserved, coded: reserved}
}

// Reserved returns the number of IDs before the dictionary's own.
func (d *Dictionary) Reserved() uint32 { return d.reserved }

// Last returns the highest ID in use.
func (d *Dictionary) Last() uint32 { return d.last }

// Append appends the encoding of d.
func (d *Dictionary) Append(dst []byte) []byte {
	dst = wire.AppendUints(append(dst, dictionaryMark...), uint64(d.reserved), uint64(d.last), uint64(d.terms), uint64(len(d.hashes)))
	for i := range d.hashes {
		dst = d.hashes[i].append(dst)
	}
	for i := range d.hashes {
		dst = d.hashes[i].appendForm(dst)
	}
	dst = wire.AppendUints(dst, uint64(d.old), uint64(d.coded), d.text, d.plain, d.trained, d.seed, d.digest, uint64(len(d.tables)))
	for _, copies := range d.tables {
		dst = wire.AppendUints(dst, uint64(copies[0]), uint64(copies[1]))
	}
	return dst
}

// Decode sets d from what Append wrote. It fails with vmeta.ErrMalformed.
func (d *Dictionary) Decode(b []byte) error {
	b, marked := bytes.CutPrefix(b, []byte(dictionaryMark))
	r := wire.NewReader(b)
	*d = Dictionary{reserved: uint32(r.UintMax(rows.MaxID)), last: uint32(r.UintMax(rows.MaxID)), terms: pager.Ref(r.Uint())}
	total := int64(d.reserved)
	for n := r.Count(); n > 0 && r.OK(); n-- {
		var ix index
		ix.read(&r)
		r.Require(ix.entries > 0 && ix.entries <= rows.MaxID)
		d.hashes, total = append(d.hashes, ix), total+ix.entries
	}
	if d.old, d.coded = d.last, d.last; !marked {
		d.seed = xxhash.Sum64(b)
		d.digest = d.seed
	} else {
		for i := range d.hashes {
			d.hashes[i].readForm(&r)
		}
		d.old, d.coded = uint32(r.UintMax(rows.MaxID)), uint32(r.UintMax(uint64(d.last)))
		d.text, d.plain, d.trained, d.seed, d.digest = r.Uint(), r.Uint(), r.Uint(), r.Uint(), r.Uint()
		for n := r.UintMax(mostTables); n > 0; n-- {
			d.tables = append(d.tables, [2]pager.Ref{pager.Ref(r.Uint()), pager.Ref(r.Uint())})
		}
	}
	if !r.Done() || total != int64(d.last) || d.old < d.reserved || d.coded < d.old {
		return vmeta.ErrMalformed
	}
	return nil
}

func hashKey(hash uint64, id uint32) rows.Key { return rows.Key{A: uint32(hash), B: id} }

func termDigest(hash uint64, id uint32) uint64 { return hash * (2*uint64(id) + 1) }

// Extends reports whether d has all the terms of an earlier state, under the same IDs.
// It reads the terms that came since, and says no if they are more than some.
func (d *Dictionary) Extends(tx *pager.Tx, earlier *Dictionary, most uint32) (bool, error) {
	if d.reserved != earlier.reserved || d.last < earlier.last || d.last-earlier.last > most {
		return false, nil
	}
	var r TermReader
	r.Reset(tx, d)
	digest := earlier.digest
	for id := earlier.last + 1; id <= d.last; id++ {
		term, err := r.Term(id)
		if err != nil {
			return false, err
		}
		digest += termDigest(xxhash.Sum64(term), id)
	}
	return digest == d.digest, nil
}
