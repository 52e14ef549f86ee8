package delta

import (
	"cmp"
	"context"
	"slices"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// A block of terms ends at an ID that is a multiple of blockTerms, or once it
// has blockBytes, or with the last term of a flush.
const (
	blockTerms = 16
	blockBytes = 2048
)

// TermWriter adds terms to a Dictionary in a write transaction. After an error
// from Add, Flush or Finish, the transaction must not be committed.
type TermWriter struct {
	tx      *pager.Tx
	space   *spill.Space
	done    func() error
	dict    Dictionary
	pending *spill.Buffer
	count   uint32
}

// NewTermWriter returns a writer that continues a dictionary.
func NewTermWriter(tx *pager.Tx, d Dictionary, opts WriteOptions) *TermWriter {
	d.hashes = slices.Clone(d.hashes)
	w := &TermWriter{tx: tx, dict: d}
	w.space, w.done = opts.space()
	w.pending = w.space.Buffer()
	return w
}

// Last returns the highest ID given so far.
func (w *TermWriter) Last() uint32 { return w.dict.last + w.count }

// Add gives the next ID to a term that is not in the dictionary. Terms that are
// added in byte order take the least room.
func (w *TermWriter) Add(term []byte) (uint32, error) {
	if w.Last() == rows.MaxID {
		return 0, stage.ErrTooManyTerms
	}
	w.pending.PutBytes(term)
	w.count++
	return w.Last(), w.pending.Err()
}

// Flush writes out the terms added, and returns the dictionary. Readers of it
// must be Reset after every Flush.
func (w *TermWriter) Flush(ctx context.Context) (*Dictionary, error) {
	if w.count == 0 {
		return &w.dict, nil
	}
	hashes := w.space.Sorter()
	defer hashes.Free()
	if err := w.appendTerms(ctx, hashes); err != nil {
		return nil, err
	}
	w.pending.Free()
	w.dict.last, w.count = w.Last(), 0
	sorted, err := hashes.Sorted()
	if err != nil {
		return nil, err
	}
	return &w.dict, w.addHashes(ctx, sorted)
}

// Finish returns the dictionary to store.
func (w *TermWriter) Finish(ctx context.Context) (Dictionary, error) {
	_, err := w.Flush(ctx)
	return w.dict, cmp.Or(err, w.done())
}

func (w *TermWriter) appendTerms(ctx context.Context, hashes *spill.Sorter) error {
	tree, r := btree.Open(w.tx, w.dict.terms), w.pending.Reader()
	var failed error
	err := tree.Merge(func(yield func(btree.Op) bool) {
		var key, block, previous []byte
		var keys []rows.Row
		for id := w.dict.last; id < w.Last() && failed == nil; {
			block, previous, keys = append(block[:0], 0), previous[:0], keys[:0]
			for id < w.Last() && (len(keys) == 0 || id%blockTerms != 0) && len(block) < blockBytes {
				term := r.Bytes()
				head := basics.CommonPrefix(previous, term)
				tail := basics.CommonSuffix(previous[head:], term[head:])
				block = wire.AppendBytes(wire.AppendUints(block, uint64(head), uint64(tail)), term[head:len(term)-tail])
				id++
				previous, keys = append(previous[:0], term...), append(keys, rows.Row{Key: hashKey(term, id), Mark: hashMark})
			}
			key, block[0] = vsi.AppendKey(key[:0], uint64(id)), byte(len(keys))
			if failed = cmp.Or(r.Err(), ctx.Err(), hashes.Add(keys)); !yield(btree.Op{Key: key, Value: block}) {
				return
			}
		}
	})
	w.dict.terms = tree.Root()
	return cmp.Or(failed, err)
}

// addHashes writes the new hashes, together with the indexes that are due to merge.
func (w *TermWriter) addHashes(ctx context.Context, fresh rows.Stream) error {
	hashes, total := w.dict.hashes, int64(w.dict.last-w.dict.reserved)
	for i := range hashes {
		total -= hashes[i].entries
	}
	hashes = append(hashes, index{entries: total})
	first := firstToMerge(len(hashes), func(i int) int64 { return hashes[i].entries })
	old := hashes[first : len(hashes)-1]
	var all rows.Merge
	for i := range old {
		c := new(cursor)
		c.reset(w.tx, &old[i], hashWindow, Addition)
		c.keys = rows.All(SPO)
		if err := all.Add(c); err != nil {
			return err
		}
	}
	if err := all.Add(fresh); err != nil {
		return err
	}
	built, err := buildIndexes(ctx, w.tx, hashWindow, &all)
	for i := 0; i < len(old) && err == nil; i++ {
		err = old[i].clear(w.tx)
	}
	hashes[first] = built[Addition]
	w.dict.hashes = hashes[:first+1]
	return err
}
