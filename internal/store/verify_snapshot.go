package store

import (
	"context"
	"errors"

	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/runfile"
	"github.com/ostrichgo/ostrichgo/internal/stage"
)

// snapshot checks both files of a snapshot, mapped anew, and returns the open
// index and the digest of its triples.
func (v *verifier) snapshot(ctx context.Context, ref snapshotRef) (index *runfile.File, triples rows.Digest, err error) {
	files := v.generation.files(ref.version)
	if index, err = files.OpenIndex(ref.identity); err != nil {
		return nil, triples, err
	}
	if triples, err = verifyIndex(ctx, index); err == nil {
		var layout *hdtfile.Layout
		if layout, err = files.OpenHDT(index); err == nil {
			err = errors.Join(v.hdt(ctx, layout, triples), layout.Region.Close())
		}
	}
	if err != nil {
		return nil, triples, errors.Join(err, index.Close())
	}
	return index, triples, nil
}

func verifyIndex(ctx context.Context, index *runfile.File) (triples rows.Digest, err error) {
	if err := index.Verify(ctx); err != nil {
		return triples, err
	}
	for order := range rows.Order(rows.Orders) {
		digest, err := index.Lists[order].Verify(ctx, order)
		if err != nil {
			return triples, err
		}
		if order > rows.SPO && digest != triples {
			return triples, index.Corrupt(0, "its "+order.String()+" order does not hold the triples that its SPO order does")
		}
		triples = digest
	}
	return triples, nil
}

func (v *verifier) hdt(ctx context.Context, layout *hdtfile.Layout, want rows.Digest) error {
	if err := layout.Region.Verify(ctx); err != nil {
		return err
	}
	if err := layout.CheckCRCs(); err != nil {
		return err
	}
	translate, err := translation(ctx, layout, &v.terms)
	if err != nil {
		return err
	}
	var got rows.Digest
	err = rows.EachRow(ctx, layout.Triples(), func(r rows.Row) error {
		got.Add(translate(r.Key), 0)
		return nil
	})
	if err == nil && got != want {
		err = layout.Region.Corrupt(layout.Z.Offset(), "it does not hold the triples that its index does")
	}
	return err
}

// translation looks up every term of an HDT file, and returns what turns a
// triple of its IDs into the archive's. It takes four bytes a term.
func translation(ctx context.Context, layout *hdtfile.Layout, terms *dictionary) (func(rows.Key) rows.Key, error) {
	var ids [hdtfile.SectionCount][]uint32
	for i := range layout.Sections {
		var cursor hdtfile.TermCursor
		var last []byte
		cursor.Reset(&layout.Sections[i])
		for n := range layout.Sections[i].Len {
			term, err := cursor.Term(n)
			if err != nil {
				return nil, err
			}
			id, err := terms.Find(term)
			if err = errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			if id == 0 || string(term) <= string(last) || !stage.ValidStored(term) {
				return nil, layout.Region.Corrupt(layout.HeaderAt+layout.HeaderLen, "the dictionary has a term that is invalid, out of order or unknown to the archive")
			}
			ids[i], last = append(ids[i], id), append(last[:0], term...)
		}
	}
	node := func(section int, id uint32) uint32 {
		if shared := ids[hdtfile.Shared]; int(id) <= len(shared) {
			return shared[id-1]
		}
		return ids[section][int(id)-len(ids[hdtfile.Shared])-1]
	}
	return func(k rows.Key) rows.Key {
		return rows.Key{A: node(hdtfile.Subjects, k.A), B: ids[hdtfile.Predicates][k.B-1], C: node(hdtfile.Objects, k.C)}
	}, nil
}
