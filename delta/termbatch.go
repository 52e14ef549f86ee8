package delta

import (
	"context"
	"hash/maphash"
	"math/bits"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/pager"
)

// TermBatch finds the IDs of millions of terms. One by one, each would wait for memory
// in every hash index and again in the tree of terms. A batch is first told of all,
// and reads both in order.
//
// It does not keep the terms that it read, but their 32-bit hashes and a 64-bit one with a
// random seed. The chance that it takes one term for another is 2^-64 for each pair
// whose first hashes agree.
type TermBatch struct {
	space  *spill.Space
	hashes [halves]*spill.Sorter
	seed   maphash.Seed
	found  [halves][]rows.Row // hash tables: A is the hash, B and C the other, and the mark the ID
}

// The hashes are split by their top bit, for two cores.
const halves = 2

// NewTermBatch returns an empty batch. Opts.Space must be set.
func NewTermBatch(opts WriteOptions) *TermBatch {
	b := &TermBatch{space: opts.Space, seed: maphash.MakeSeed()}
	for i := range b.hashes {
		b.hashes[i] = b.space.Sorter()
	}
	return b
}

// Expect notes a term that Find will be asked for. Repeats do no harm.
func (b *TermBatch) Expect(term []byte) error {
	key := hashKey(xxhash.Sum64(term), 0)
	return b.hashes[key.A>>31].Add([]rows.Row{{Key: key}})
}

// Read looks up the expected terms. It reports whether what it found fits in memory;
// if not, Find must not be used.
func (b *TermBatch) Read(ctx context.Context, tx *pager.Tx, d *Dictionary) (fits bool, err error) {
	err = basics.Parallel(halves, true, func(i int) error {
		ids := b.space.Sorter()
		defer ids.Free()
		n, err := probe(ctx, tx, d, b.hashes[i], ids)
		const rowSize = 16
		if slots := n + n/4 + 1; err == nil && slots <= b.space.Share(3*halves*rowSize, 1<<30) {
			b.found[i] = make([]rows.Row, slots)
			err = b.fill(ctx, tx, d, ids, b.found[i])
		}
		return err
	})
	return b.found[0] != nil && b.found[1] != nil, err
}

// probe adds the IDs that have one of some hashes, in A, and counts them.
func probe(ctx context.Context, tx *pager.Tx, d *Dictionary, hashes, ids *spill.Sorter) (n int, err error) {
	defer hashes.Free()
	sorted, err := hashes.Sorted()
	if err != nil {
		return 0, err
	}
	var r TermReader
	r.Reset(tx, d)
	err = rows.EachRow(ctx, &rows.Distinct{Source: sorted}, func(hash rows.Row) error {
		return r.withHash(hash.A, func(id uint32) (bool, error) {
			n++
			return true, ids.Add([]rows.Row{{Key: rows.Key{A: id}}})
		})
	})
	return n, err
}

func (b *TermBatch) fill(ctx context.Context, tx *pager.Tx, d *Dictionary, ids *spill.Sorter, table []rows.Row) error {
	sorted, err := ids.Sorted()
	if err != nil {
		return err
	}
	var r TermReader
	r.Reset(tx, d)
	return rows.EachRow(ctx, sorted, func(id rows.Row) error {
		term, err := r.Term(id.A)
		key := b.fingerprint(term)
		*slotOf(table, key) = rows.Row{Key: key, Mark: id.A}
		return err
	})
}

func (b *TermBatch) fingerprint(term []byte) rows.Key {
	second := maphash.Bytes(b.seed, term)
	return rows.Key{A: uint32(xxhash.Sum64(term)), B: uint32(second), C: uint32(second >> 32)}
}

// slotOf returns the slot that has a key, or else the empty one for it.
func slotOf(table []rows.Row, key rows.Key) *rows.Row {
	i, _ := bits.Mul64(uint64(key.C)<<32, uint64(len(table)))
	for table[i].Mark != 0 && table[i].Key != key {
		if i++; i == uint64(len(table)) {
			i = 0
		}
	}
	return &table[i]
}

// Find returns the ID of a term that was expected, or 0. It is safe for concurrent use.
func (b *TermBatch) Find(term []byte) uint32 {
	key := b.fingerprint(term)
	return slotOf(b.found[key.A>>31], key).Mark
}
