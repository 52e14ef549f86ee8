package delta

import (
	"bytes"
	"cmp"
	"context"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/symbols"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// New terms stay plain until they are worth coding. Whenever the text has doubled, a
// new table is learnt. While the text is short, all of it is coded again with that
// table, so each term is rewritten a few times in all.
const (
	worthATable = 48 << 10
	worthCoding = 12 << 10
	shortText   = 2 << 20
)

// store writes the pending terms to the tree.
func (w *TermWriter) store(ctx context.Context) (err error) {
	d := &w.dict
	before, from := d.text, d.last // the terms after from are written
	d.text, d.plain = d.text+w.text, d.plain+w.text
	train := d.text >= max(2*d.trained, worthATable) && len(d.tables) < mostTables
	code := train || len(d.tables) > 0 && d.plain >= worthCoding
	if train && before <= shortText {
		from = d.old
	} else if code {
		from = d.coded
	}
	again := w.space.Buffer()
	defer again.Free()
	var r TermReader
	r.Reset(w.tx, d)
	replaced, err := r.copyAfter(from, again)
	if err == nil && train {
		err = w.train(from == d.old, [...]*spill.Buffer{again, w.pending})
	}
	var blocks blockWriter
	if err == nil && code {
		var table *symbols.Table
		r.tables, blocks.table, d.coded, d.plain = nil, byte(len(d.tables)-1), w.Last(), 0
		if table, err = r.table(len(d.tables) - 1); err == nil {
			blocks.encoder = symbols.NewEncoder(table)
		}
	}
	if err != nil {
		return err
	}
	return w.writeBlocks(ctx, &blocks, from, replaced, [...]*spill.Reader{again.Reader(), w.pending.Reader()})
}

// copyAfter puts the terms after an ID into a buffer, and returns the last IDs of their blocks.
func (r *TermReader) copyAfter(from uint32, to *spill.Buffer) (blocks []uint32, err error) {
	for id := from + 1; id <= r.dict.last; id++ {
		term, err := r.Term(id)
		if err != nil {
			return nil, err
		}
		if to.PutBytes(term); id == r.current.last {
			blocks = append(blocks, id)
		}
	}
	return blocks, to.Err()
}

// train adds a table for some terms, which may take the place of all others.
func (w *TermWriter) train(replace bool, terms [2]*spill.Buffer) error {
	d := &w.dict
	for ; replace && len(d.tables) > 0; d.tables = d.tables[1:] {
		if err := cmp.Or(w.tx.Free(d.tables[0][0]), w.tx.Free(d.tables[0][1])); err != nil {
			return err
		}
	}
	const longestSample = 1 << 10
	total := terms[0].Len() + terms[1].Len()
	// Learning takes as long for each byte as coding ten, so a short text gets a small sample.
	share := min(max(float64(symbols.SampleSize), float64(total-5*symbols.SampleSize)), 3*symbols.SampleSize) / float64(total)
	var sample [][]byte
	var credit float64
	for _, buffer := range terms {
		var previous []byte
		for r := buffer.Reader(); r.More(); {
			term := r.Bytes()
			rest := term[sharedPrefix(previous, term):]
			if credit += share * float64(min(len(term), longestSample)); credit > 0 {
				rest = rest[:min(len(rest), longestSample)]
				sample, credit = append(sample, bytes.Clone(rest)), credit-float64(len(rest)+1)
			}
			previous = append(previous[:0], term...)
		}
	}
	stored, out := symbols.Train(sample), w.tx.NewWriter()
	var copies [2]pager.Ref
	var err error
	for i := 0; i < len(copies) && err == nil; i++ {
		copies[i], err = out.Write(stored)
	}
	d.tables, d.trained = append(d.tables, copies), d.text
	return cmp.Or(err, out.Flush())
}

// writeBlocks writes the terms after an ID, in the place of some blocks.
func (w *TermWriter) writeBlocks(ctx context.Context, b *blockWriter, id uint32, replaced []uint32, terms [2]*spill.Reader) error {
	tree := btree.Open(w.tx, w.dict.terms)
	var failed error
	err := tree.Merge(func(yield func(btree.Op) bool) {
		var key []byte
		for id < w.Last() && failed == nil {
			for {
				r := terms[0]
				if !r.More() {
					r = terms[1]
				}
				b.add(r.Bytes())
				if id++; id == w.Last() || id%blockTerms == 0 || len(b.text) >= blockBytes {
					break
				}
			}
			for ; len(replaced) > 0 && replaced[0] <= id; replaced = replaced[1:] {
				if key = vsi.AppendKey(key[:0], uint64(replaced[0])); replaced[0] < id && !yield(btree.Op{Key: key, Delete: true}) {
					return
				}
			}
			key, failed = vsi.AppendKey(key[:0], uint64(id)), cmp.Or(terms[0].Err(), terms[1].Err(), ctx.Err())
			if !yield(btree.Op{Key: key, Value: b.end()}) {
				return
			}
		}
	})
	w.dict.terms = tree.Root()
	return cmp.Or(failed, err)
}
