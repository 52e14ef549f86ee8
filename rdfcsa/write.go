package rdfcsa

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

// Write writes the frozen file of a history for package archive. It works in memory.
func Write(ctx context.Context, w io.Writer, h history.History, opts Options) error {
	if err := opts.Validate(); err != nil {
		return err
	}
	if opts.Sampling == 0 {
		opts.Sampling = DefaultSampling
	}
	b := builder{ids: make([]uint32, int64(h.LastID())+1)}
	source, err := h.NewSession()
	if err != nil {
		return err
	}
	if err := b.parts.putLog(h); err != nil {
		return err
	}
	if h.Len() > 0 {
		if err := b.readTriples(ctx, source); err != nil {
			return err
		}
	}
	terms, err := b.putTerms(ctx, source)
	if err != nil {
		return err
	}
	if err := b.putTriples(ctx, opts); err != nil {
		return err
	}
	oldest := format
	if h.Flags() == 0 {
		oldest.Version = 1
	}
	_, err = sealed.Write(w, oldest, func(body *sealed.Summer) ([]byte, error) {
		for _, part := range b.parts.parts {
			if _, err := body.Write(part); err != nil {
				return nil, err
			}
		}
		summary := wire.AppendBytes(wire.AppendUints(nil, uint64(len(b.triples)), uint64(terms)), h.Strategy())
		return h.Flags().Append(append(summary, b.parts.summary...)), ctx.Err()
	})
	return err
}

type builder struct {
	parts   output
	triples []rows.Row // marked with their place in flips
	flips   flipTable
	ids     []uint32 // by the source's ID: 0 if unused, else 1 and later the new ID
}

func (b *builder) readTriples(ctx context.Context, source history.Session) error {
	return history.EachTriple(ctx, source, uint32(len(b.ids)-1), func(group []rows.Row) error {
		if len(b.triples) == maxTriples {
			return fmt.Errorf("the number of distinct triples is %w of %d for a frozen file", errs.ErrLimit, maxTriples)
		}
		key := group[0].Key
		b.ids[key.A], b.ids[key.B], b.ids[key.C] = 1, 1, 1
		b.triples = append(basics.Grow(b.triples, 1), rows.Row{Key: key, Mark: uint32(len(b.triples))})
		for _, r := range group {
			b.flips.flips = append(b.flips.flips, r.Mark)
		}
		b.flips.endTriple()
		return nil
	})
}

// putTerms writes the dictionary, and returns the number of terms.
func (b *builder) putTerms(ctx context.Context, source history.Session) (int, error) {
	type term struct {
		text []byte
		id   int
	}
	var text basics.Arena[byte]
	var terms []term
	for id, used := range b.ids {
		if used == 0 {
			continue
		}
		stored, err := source.Stored(uint32(id))
		if err == nil {
			err = ctx.Err()
		}
		if err != nil {
			return 0, err
		}
		terms = append(terms, term{text.Copy(stored), id})
	}
	slices.SortFunc(terms, func(x, y term) int { return bytes.Compare(x.text, y.text) })
	for i, t := range terms {
		b.ids[t.id] = uint32(i + 1)
	}
	b.parts.putDictionary(len(terms), func(i int) []byte { return terms[i].text })
	return len(terms), ctx.Err()
}

func (b *builder) putTriples(ctx context.Context, opts Options) error {
	for i, t := range b.triples {
		b.triples[i].Key = rows.Key{A: b.ids[t.A], B: b.ids[t.B], C: b.ids[t.C]}
	}
	var scratch []rows.Row
	rows.Sort(b.triples, &scratch)
	var best *output
	if opts.Encoding != TriplesPerVersion {
		best = encodeByTriple(b.triples, &b.flips, opts.Sampling)
	}
	if opts.Encoding != VersionsPerTriple {
		if other := encodeByVersion(b.triples, &b.flips); best == nil || other.size() < best.size() {
			best = other
		}
	}
	b.parts.add(best)
	b.ids, b.flips = nil, flipTable{}
	if ctx.Err() == nil {
		b.parts.putIndex(b.triples, &scratch, opts.Sampling)
	}
	return ctx.Err()
}
