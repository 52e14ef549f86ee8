package commit

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/ostrichgo/ostrichgo/archive/internal/dictionary"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// Version describes the version that has been staged.
type Version struct {
	// Dump says that the additions are the whole default graph, and with AllGraphs the
	// whole data set.
	Dump, AllGraphs bool
	// Strict refuses a change that changes nothing.
	Strict  bool
	Time    time.Time
	Message string
	history.Origin
	// SkipEmpty refuses a version that changes nothing with ErrNoChange.
	SkipEmpty bool
}

// Result describes an appended version.
type Result struct {
	history.Entry
	// Present and Absent count the additions and deletions that changed nothing.
	Present, Absent int64
	// Created and Dropped count named graphs, and so does Kept for a dump.
	Created, Dropped, Kept int64
}

// Stage returns an empty stage for the additions and deletions of the next version.
// For each triple, the last counts.
func (w *Writer) Stage() (*stage.Stage, error) {
	if w.broken != nil {
		return nil, w.broken
	}
	if w.Len() == history.MaxVersions {
		return nil, fmt.Errorf("the number of versions is %w of %d", errs.ErrLimit, history.MaxVersions)
	}
	w.stage.Reset()
	return w.stage, nil
}

// Append adds what has been staged as a version: it numbers the terms, compares the
// triples with the last version, and adds the real changes to the chain. The first
// version becomes the base snapshot instead.
func (w *Writer) Append(ctx context.Context, in Version) (Result, error) {
	if w.broken != nil {
		return Result{}, w.broken
	}
	defer w.stage.Reset()
	c := changes{events: w.space.Buffer()}
	defer c.events.Free()
	add := w.appendNext
	if w.Len() == 0 {
		add = w.appendFirst
	}
	if err := errs.Catching(func() error { return add(ctx, &in, &c) }); err != nil {
		return Result{}, err
	}
	w.latest = history.Entry{
		Time: in.Time, Message: in.Message, Origin: in.Origin, Snapshot: w.chain.Steps() == 0,
		Triples: w.latest.Triples + c.added - c.deleted, Added: c.added, Deleted: c.deleted,
	}
	w.catalog.PutEntry(w.Len()-1, w.latest)
	return Result{w.latest, c.present, c.absent, c.graphs.created, c.graphs.dropped, c.graphs.existed - c.graphs.dropped}, nil
}

func (w *Writer) appendFirst(ctx context.Context, in *Version, c *changes) error {
	terms := stage.Numbering{Terms: w.space.Buffer()}
	defer terms.Terms.Free()
	input, err := w.stage.Resolve(ctx, terms.Assign)
	if err == nil && w.stage.HasGraphs() {
		input, err = c.graphs.read(ctx, input)
	}
	if err == nil {
		err = c.play(ctx, input, 1, func(rows.Key) (_, _ bool, _ error) { return false, false, nil })
	}
	if err != nil {
		return err
	}
	if in.Strict && c.absent > 0 {
		return c.refuse(func(id uint32) ([]byte, error) { return dictionary.Nth(terms.Terms, id) })
	}
	if in.SkipEmpty && c.added == 0 && !slices.ContainsFunc(c.graphs.list, func(g graphChange) bool { return g.kept }) {
		return ErrNoChange
	}
	w.stage.Reset()
	return w.change(func() error {
		if err := w.beginFiles(); err != nil {
			return err
		}
		triples := c.events
		if len(c.graphs.list) > 0 {
			triples = w.space.Buffer()
			defer triples.Free()
			if err := triples.PutAll(ctx, &rows.Only{Source: c.events.Reader(), Class: rows.Triples}); err != nil {
				return err
			}
		}
		number := w.catalog.Head.Base.Version
		files := w.files(number)
		err := vfs.WriteSynced(files.FS, files.HDT, func(out io.Writer) error {
			return hdtfile.Build(ctx, out, w.space, files.Title(), terms, triples)
		})
		if err != nil {
			return err
		}
		if triples.Free(); len(c.graphs.list) == 0 {
			terms.Terms.Free()
		}
		if err := w.startHistory(ctx, number); err != nil || !files.Dataset {
			return err
		}
		return w.firstGraphs(ctx, terms, c)
	})
}

func (w *Writer) appendNext(ctx context.Context, in *Version, c *changes) error {
	input, err := w.terms.Resolve(ctx, w.stage)
	if err == nil && w.stage.HasGraphs() {
		input, err = c.graphs.read(ctx, input)
	}
	if err != nil {
		return err
	}
	if allGraphs := in.AllGraphs && w.Flags()&history.Dataset != 0; in.Dump {
		if err = w.compare(ctx, input, allGraphs, c); err == nil && allGraphs {
			err = w.dropAll(ctx, &c.graphs)
		}
	} else {
		err = w.play(ctx, input, c)
	}
	if err == nil {
		err = w.revise(ctx, c)
	}
	if err != nil {
		return err
	}
	if in.Strict && c.present+c.absent > 0 {
		if err := w.guard(func() error { return w.terms.Flush(ctx) }); err != nil {
			return err
		}
		return c.refuse(w.terms.OnTrial)
	}
	if in.SkipEmpty && c.added+c.deleted == 0 && len(c.states) == 0 {
		return ErrNoChange
	}
	w.stage.Reset()
	return w.change(func() error {
		w.catalog.SetLen(w.Len() + 1)
		return w.withTerms(w.terms.Fresh(), func() error { return w.terms.Accept(ctx) }, func() error { return w.extend(ctx, c) })
	})
}

// extend adds a step to the chain.
func (w *Writer) extend(ctx context.Context, c *changes) error {
	g := &w.span.Growth
	g.Added, g.Deleted, g.Entries = g.Added+c.growth.Added, g.Deleted+c.growth.Deleted, g.Entries+c.growth.Entries
	g.EndStep(w.index.Statements())
	if len(c.states) == 0 {
		return w.chain.Append(ctx, c.added+c.deleted, func() rows.Stream { return c.events.Reader() })
	}
	err := w.chain.Append(ctx, c.added+c.deleted+int64(len(c.states)), func() rows.Stream {
		states := rows.Slice(slices.Clone(c.states))
		return &rows.Joined{&states, c.events.Reader()}
	})
	if err != nil {
		return err
	}
	return w.remember(ctx, c.states)
}
