package delta

import (
	"cmp"
	"context"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/pager"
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
	text    uint64 // bytes of the pending terms
}

// NewTermWriter returns a writer that continues a dictionary.
func NewTermWriter(tx *pager.Tx, d Dictionary, opts WriteOptions) *TermWriter {
	d.hashes, d.tables = slices.Clone(d.hashes), slices.Clone(d.tables)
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
	w.count, w.text = w.count+1, w.text+uint64(len(term))
	return w.Last(), w.pending.Err()
}

// Flush writes out the terms added, and returns the dictionary. Readers of it
// must be Reset after every Flush.
func (w *TermWriter) Flush(ctx context.Context) (*Dictionary, error) {
	if w.count == 0 {
		return &w.dict, nil
	}
	const worthThreads = 16 << 10
	var digest uint64
	err := basics.Parallel(2, w.text > worthThreads, func(i int) (err error) {
		if i == 0 {
			return w.store(ctx)
		}
		digest, err = w.hash(ctx)
		return err
	})
	w.pending.Free()
	w.dict.last, w.dict.digest, w.count, w.text = w.Last(), w.dict.digest+digest, 0, 0
	return &w.dict, err
}

// Finish returns the dictionary to store.
func (w *TermWriter) Finish(ctx context.Context) (Dictionary, error) {
	_, err := w.Flush(ctx)
	return w.dict, cmp.Or(err, w.done())
}

// hash adds the pending terms to the hash indexes, and returns their digest.
func (w *TermWriter) hash(ctx context.Context) (digest uint64, err error) {
	hashes, r := w.space.Sorter(), w.pending.Reader()
	defer hashes.Free()
	for id := w.dict.last + 1; r.More() && err == nil; id++ {
		hash := xxhash.Sum64(r.Bytes())
		digest, err = digest+termDigest(hash, id), hashes.Add([]rows.Row{{Key: hashKey(hash, id), Mark: setMark}})
	}
	if err = cmp.Or(err, r.Err()); err != nil {
		return 0, err
	}
	sorted, err := hashes.Sorted()
	if err != nil {
		return 0, err
	}
	return digest, w.addHashes(ctx, sorted)
}

// addHashes writes the new hashes, together with the indexes that are due to merge.
func (w *TermWriter) addHashes(ctx context.Context, fresh rows.Stream) error {
	hashes := slices.Concat(w.dict.hashes, []index{{entries: int64(w.count)}})
	first := firstToMerge(len(hashes), func(i int) int64 { return hashes[i].entries })
	old := hashes[first : len(hashes)-1]
	var all rows.Merge
	for i := range old {
		c := new(cursor)
		c.reset(w.tx, &old[i], setWindow, Addition)
		c.keys = rows.All(rows.SPO)
		if err := all.Add(c); err != nil {
			return err
		}
	}
	if err := all.Add(fresh); err != nil {
		return err
	}
	built, err := buildSet(ctx, w.tx, &all)
	for i := 0; i < len(old) && err == nil; i++ {
		err = old[i].clear(w.tx)
	}
	hashes[first] = built
	w.dict.hashes = hashes[:first+1]
	return err
}
