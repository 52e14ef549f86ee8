package commit

import (
	"context"
	"fmt"
	"io"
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
	// Dump says that the additions are the whole version.
	Dump bool
	// Strict refuses a change that changes nothing.
	Strict  bool
	Time    time.Time
	Message string
}

// Result describes an appended version.
type Result struct {
	history.Entry
	// Present and Absent count the additions and deletions that changed nothing.
	Present, Absent int64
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
		Time: in.Time, Message: in.Message, Snapshot: w.chain.Steps() == 0,
		Triples: w.latest.Triples + c.added - c.deleted, Added: c.added, Deleted: c.deleted,
	}
	w.catalog.PutEntry(w.Len()-1, w.latest)
	return Result{w.latest, c.present, c.absent}, nil
}

func (w *Writer) appendFirst(ctx context.Context, in *Version, c *changes) error {
	terms := stage.Numbering{Terms: w.space.Buffer()}
	defer terms.Terms.Free()
	input, err := w.stage.Resolve(ctx, terms.Assign)
	if err == nil {
		err = c.play(ctx, input, 1, func(rows.Key) (_, _ bool, _ error) { return false, false, nil })
	}
	if err != nil {
		return err
	}
	if in.Strict && c.absent > 0 {
		return c.refuse(func(id uint32) ([]byte, error) { return dictionary.Nth(terms.Terms, id) })
	}
	w.stage.Reset()
	return w.change(func() error {
		if err := w.beginFiles(); err != nil {
			return err
		}
		files := w.generation.Files(w.catalog.Head.Base.Version)
		err := vfs.WriteSynced(files.FS, files.HDT, func(out io.Writer) error {
			return hdtfile.Build(ctx, out, w.space, hdtfile.DefaultDataset, terms, c.events)
		})
		if err != nil {
			return err
		}
		terms.Terms.Free()
		c.events.Free()
		return w.startHistory(ctx, w.catalog.Head.Base.Version)
	})
}

func (w *Writer) appendNext(ctx context.Context, in *Version, c *changes) error {
	input, err := w.terms.Resolve(ctx, w.stage)
	if err != nil {
		return err
	}
	if in.Dump {
		err = w.compare(ctx, input, c)
	} else {
		err = c.play(ctx, input, w.chain.Steps()+1, w.state)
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
	w.stage.Reset()
	return w.change(func() error {
		w.catalog.Head.Versions++
		return w.withTerms(w.terms.Fresh(), func() error { return w.terms.Accept(ctx) }, func() error { return w.extend(ctx, c) })
	})
}

// extend adds a step to the chain.
func (w *Writer) extend(ctx context.Context, c *changes) error {
	g := &w.span.Growth
	g.Added, g.Deleted, g.Entries = g.Added+c.growth.Added, g.Deleted+c.growth.Deleted, g.Entries+c.growth.Entries
	g.EndStep(w.index.Lists[rows.SPO].Len)
	return w.chain.Append(ctx, c.added+c.deleted, func() rows.Stream { return c.events.Reader() })
}
