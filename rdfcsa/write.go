package rdfcsa

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

// Write writes the frozen file of a history for package archive.
func Write(ctx context.Context, w io.Writer, h history.History, opts Options) (err error) {
	if err := opts.Validate(); err != nil {
		return err
	}
	opts.Sampling = cmp.Or(opts.Sampling, DefaultSampling)
	space := spill.New(opts.FS, opts.TempDir, opts.Memory)
	defer func() { err = errors.Join(err, space.Close()) }()

	o, terms := &output{space: space}, &dictionaryWriter{pieces: space.Buffer()}
	source, err := readSource(ctx, space, h, terms)
	if err != nil {
		return err
	}
	o.note(uint64(source.triples), uint64(terms.count))
	o.summary = wire.AppendBytes(o.summary, h.Strategy())
	o.note(uint64(h.Flags()))
	if err := o.putLog(h); err != nil {
		return err
	}
	if err := o.putDictionary(ctx, terms); err != nil {
		return err
	}
	if err := o.putTriples(ctx, source, h.Len(), opts); err != nil {
		return err
	}
	_, err = sealed.Write(w, format, func(body *sealed.Summer) ([]byte, error) {
		return o.summary, cmp.Or(o.writeTo(body), ctx.Err())
	})
	return err
}

// putTriples writes the membership and the sections. It sorts the triples against
// the direction of Ψ, from SPO to OSP, POS and SPO again. Each then arrives with its
// position in the section that it came from, which is its Ψ.
func (o *output) putTriples(ctx context.Context, source *source, versions int, opts Options) error {
	from, to := o.space.Sorter(), o.space.Sorter()
	if err := source.renumber(ctx, from); err != nil {
		return err
	}
	members := newMembership(o.space, opts)
	var sections [rows.Orders]*sectionWriter
	for i := range sections {
		sections[i] = newSection(o.space, source.triples, versions, opts.Sampling)
	}
	// The rows of a triple are its flips, and after the first sort one with its Ψ before those.
	for _, order := range [...]rows.Order{rows.SPO, rows.OSP, rows.POS} {
		section := sections[order]
		err := drain(ctx, from, func(flips []rows.Row) error {
			if order != rows.SPO {
				section.psi.add(flips[0].Mark)
				flips = flips[1:]
			} else if err := members.add(ctx, flips); err != nil {
				return err
			}
			link := rows.Row{Key: rows.OSP.Arrange(flips[0].Key), Mark: uint32(section.count)}
			if err := cmp.Or(section.add(ctx, flips), to.Add([]rows.Row{link})); err != nil || order == rows.POS {
				return err
			}
			for i := range flips {
				flips[i].Key = link.Key
			}
			return to.Add(flips)
		})
		if err != nil {
			return err
		}
		from, to = to, from
	}
	err := drain(ctx, from, func(link []rows.Row) error {
		sections[rows.SPO].psi.add(link[0].Mark)
		return nil
	})
	if err = cmp.Or(err, o.putMembership(ctx, members)); err != nil {
		return err
	}
	for _, section := range sections {
		o.putSection(section)
	}
	return nil
}

// drain passes use the rows of each key of a sorter in order, and empties it.
func drain(ctx context.Context, sorter *spill.Sorter, use func(group []rows.Row) error) error {
	defer sorter.Free()
	sorted, err := sorter.Sorted()
	if err != nil {
		return err
	}
	return rows.EachGroup(ctx, sorted, use)
}
