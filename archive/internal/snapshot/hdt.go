package snapshot

import (
	"context"
	"fmt"
	"io"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/internal/terms/termcache"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

type hdtWriter struct {
	space  *spill.Space
	terms  termcache.Source
	lastID uint32
}

// ErrUnknownID reports a triple whose term is not in the dictionary.
var ErrUnknownID = fmt.Errorf("%w: a triple names a term that the dictionary lacks; verify says where", errs.ErrCorrupt)

// WriteHDT writes and syncs the HDT file of distinct triples, with keys in SPO order. If a
// number for each ID fits the budget, it reads each term once, in the order of the
// dictionary. Otherwise it decodes every triple. The bytes are the same.
func (f Files) WriteHDT(ctx context.Context, space *spill.Space, terms termcache.Source, lastID uint32, triples rows.Stream) error {
	h := hdtWriter{space, terms, lastID}
	return vfs.WriteSynced(f.FS, f.HDT, func(w io.Writer) error {
		if 4*int64(h.lastID) > int64(h.space.Share(8, 256<<20)) {
			return hdtfile.Write(ctx, w, h.space, f.Title(), decode(triples, h.terms))
		}
		terms, renumbered := stage.Numbering{Terms: h.space.Buffer()}, h.space.Buffer()
		defer terms.Terms.Free()
		defer renumbered.Free()
		if err := h.renumber(ctx, triples, &terms, renumbered); err != nil {
			return err
		}
		return hdtfile.Build(ctx, w, h.space, f.Title(), terms, renumbered)
	})
}

// renumber numbers the terms of some triples in byte order, and puts the triples in
// those numbers into out.
func (h hdtWriter) renumber(ctx context.Context, triples rows.Stream, terms *stage.Numbering, out *spill.Buffer) error {
	numbers, kept := make([]uint32, h.lastID+1), h.space.Buffer()
	defer kept.Free()
	err := rows.Each(ctx, triples, func(batch []rows.Row) error {
		for _, t := range batch {
			if min(t.A, t.B, t.C) == 0 || max(t.A, t.B, t.C) > h.lastID {
				return ErrUnknownID
			}
			numbers[t.A], numbers[t.B], numbers[t.C] = 1, 1, 1
		}
		kept.PutRows(batch...)
		return kept.Err()
	})
	if err == nil {
		err = h.number(ctx, numbers, terms)
	}
	if err != nil {
		return err
	}
	return rows.Each(ctx, kept.Reader(), func(batch []rows.Row) error {
		for _, t := range batch {
			out.PutRows(rows.Row{Key: rows.Key{A: numbers[t.A], B: numbers[t.B], C: numbers[t.C]}})
		}
		return out.Err()
	})
}

// number replaces each entry that is not zero with the number of the term that has its ID.
func (h hdtWriter) number(ctx context.Context, numbers []uint32, terms *stage.Numbering) error {
	s := stage.New(h.space)
	defer s.Reset()
	for id, used := range numbers {
		if used == 0 {
			continue
		}
		term, err := h.terms.Stored(uint32(id))
		if err == nil {
			err = s.AddTerm(ctx, term, uint32(id))
		}
		if err != nil {
			return err
		}
	}
	sorted, err := s.Resolve(ctx, terms.Assign)
	if err != nil {
		return err
	}
	return rows.EachRow(ctx, sorted, func(r rows.Row) error {
		numbers[r.Mark] = r.A
		return nil
	})
}

// decode turns a stream in SPO order into terms.
func decode(triples rows.Stream, source termcache.Source) iter.Seq2[rdf.Triple, error] {
	return func(yield func(rdf.Triple, error) bool) {
		terms := termcache.NewTriples(source)
		for {
			batch, err := triples.Next()
			terms.Prepare(batch)
			for i := 0; i < len(batch) && err == nil; i++ {
				var t rdf.Triple
				if err = terms.Decode(&t, &batch[i].Key); err == nil && !yield(t, nil) {
					return
				}
			}
			if err != nil {
				yield(rdf.Triple{}, err)
			}
			if err != nil || len(batch) == 0 {
				return
			}
		}
	}
}
