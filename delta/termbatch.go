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

// Batch returns an empty batch, which works in the memory of w. It is valid until Finish.
func (w *TermWriter) Batch() *TermBatch {
	b := &TermBatch{space: w.space, seed: maphash.MakeSeed()}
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
	return rows.Each(ctx, sorted, func(batch []rows.Row) error {
		for i, id := range batch {
			term, err := r.Term(id.A)
			if err != nil {
				return err
			}
			batch[i] = rows.Row{Key: b.fingerprint(term), Mark: id.A}
		}
		for _, found := range batch {
			*slotOf(table, found.Key) = found
		}
		return nil
	})
}

func (b *TermBatch) fingerprint(term []byte) rows.Key {
	second := maphash.Bytes(b.seed, term)
	return rows.Key{A: uint32(xxhash.Sum64(term)), B: uint32(second), C: uint32(second >> 32)}
}

func home(table []rows.Row, key rows.Key) uint64 {
	i, _ := bits.Mul64(uint64(key.C)<<32, uint64(len(table)))
	return i
}

// slotOf returns the slot that has a key, or else the empty one for it.
func slotOf(table []rows.Row, key rows.Key) *rows.Row {
	i := home(table, key)
	for table[i].Mark != 0 && table[i].Key != key {
		if i++; i == uint64(len(table)) {
			i = 0
		}
	}
	return &table[i]
}

// Find sets the IDs of some terms that were expected, and 0 for those that the dictionary
// lacks. It is safe for concurrent use.
func (b *TermBatch) Find(terms [][]byte, ids []uint32) {
	var keys [64]rows.Key
	for ; len(terms) > 0; terms, ids = terms[min(len(terms), len(keys)):], ids[min(len(ids), len(keys)):] {
		some := keys[:min(len(terms), len(keys))]
		for i := range some {
			some[i] = b.fingerprint(terms[i])
		}
		// Reading each home slot in a loop of its own lets the waits for memory overlap.
		for i, key := range some {
			table := b.found[key.A>>31]
			ids[i] = table[home(table, key)].Mark
		}
		for i, key := range some {
			if ids[i] != 0 {
				ids[i] = slotOf(b.found[key.A>>31], key).Mark
			}
		}
	}
}
