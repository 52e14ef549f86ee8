package store

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/backend"
	"github.com/ostrichgo/ostrichgo/internal/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/runfile"
	"github.com/ostrichgo/ostrichgo/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/internal/stage"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// Input is one version to append.
type Input struct {
	// Fill stages the additions and deletions. For each triple, the last counts.
	Fill func(*stage.Stage) error
	// Dump says that the additions are the whole version.
	Dump    bool
	Strict  bool
	Time    time.Time
	Message string
	// Snapshot decides whether the version starts a new chain.
	Snapshot func(Progress) bool
}

// Progress describes a chain that has just been given a version.
type Progress struct {
	Growth
	Version, Snapshot        int
	Triples, SnapshotTriples int64
	Duration                 time.Duration
}

// Result describes an appended version.
type Result struct {
	backend.Entry
	// Present and Absent count the additions and deletions that changed nothing.
	Present, Absent int64
}

// Append adds a version.
func (w *Writer) Append(ctx context.Context, in Input) (Result, error) {
	if w.broken != nil {
		return Result{}, w.broken
	}
	if w.head.versions == backend.MaxVersions {
		return Result{}, fmt.Errorf("the number of versions is %w of %d", errs.ErrLimit, backend.MaxVersions)
	}
	defer w.stage.Reset()
	c := changes{events: w.space.Buffer()}
	defer c.events.Free()
	started, add := time.Now(), w.appendNext
	if w.head.versions == 0 {
		add = w.appendFirst
	}
	err := in.Fill(w.stage)
	if err == nil {
		err = catching(func() error { return add(ctx, &in, &c) })
	}
	if err != nil {
		return Result{}, err
	}
	w.latest = backend.Entry{Time: in.Time, Message: in.Message, Triples: w.latest.Triples + c.added - c.deleted, Added: c.added, Deleted: c.deleted}
	if w.latest.Snapshot = w.chain.Steps() == 0; !w.latest.Snapshot && in.Snapshot(w.progress(time.Since(started))) {
		w.latest.Snapshot = true
		if err := w.guard(func() error { return w.takeSnapshot(ctx) }); err != nil {
			return Result{}, err
		}
	}
	w.put(versionKey(logKeys, w.head.versions-1), w.latest.Append(nil))
	return Result{w.latest, c.present, c.absent}, nil
}

func (w *Writer) appendFirst(ctx context.Context, in *Input, c *changes) error {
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
		return c.refuse((&trialTerms{Buffer: terms.Terms}).nth)
	}
	w.stage.Reset()
	return w.change(func() error {
		if err := w.beginFiles(); err != nil {
			return err
		}
		files := w.generation.files(w.head.base.version)
		err := vfs.WriteSynced(files.FS, files.HDT, func(out io.Writer) error {
			return hdtfile.Build(ctx, out, w.space, hdtfile.DefaultDataset, terms, c.events)
		})
		if err != nil {
			return err
		}
		terms.Terms.Free()
		c.events.Free()
		return w.startHistory(ctx, w.head.base.version)
	})
}

// startHistory makes the HDT file of a version the base of the archive.
func (w *Writer) startHistory(ctx context.Context, number int) error {
	identity, err := w.generation.files(number).WriteIndex(ctx, w.space, nil)
	if err != nil {
		return err
	}
	base := snapshotRef{number, identity}
	layout, err := w.generation.layout(base)
	if err != nil {
		return err
	}
	var terms snapshot.Terms
	if terms.Reset(layout); terms.Len() > rows.MaxID {
		return stage.ErrTooManyTerms
	}
	w.head.versions, w.head.base, w.head.dictionary = number+1, base, delta.NewDictionary(uint32(terms.Len()))
	if err := w.terms.open(w.generation, w.tx, &w.head, w.space); err != nil {
		return err
	}
	return w.enter(&span{snapshot: base})
}

func (w *Writer) appendNext(ctx context.Context, in *Input, c *changes) error {
	input, err := w.stage.Resolve(ctx, w.terms.begin(w.stage.Len()))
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
		if err := w.guard(func() error { return w.terms.flush(ctx) }); err != nil {
			return err
		}
		return c.refuse(w.terms.onTrial)
	}
	w.stage.Reset()
	return w.change(func() error {
		if err := w.terms.accept(ctx); err != nil {
			return err
		}
		w.head.versions++
		return w.extend(ctx, c)
	})
}

// extend adds a step to the chain.
func (w *Writer) extend(ctx context.Context, c *changes) error {
	g := &w.span.growth
	g.Added, g.Deleted, g.Entries = g.Added+c.growth.Added, g.Deleted+c.growth.Deleted, g.Entries+c.growth.Entries
	g.endStep(w.index.Lists[rows.SPO].Len)
	return w.chain.Append(ctx, c.added+c.deleted, func() rows.Stream { return c.events.Reader() })
}

func (w *Writer) progress(took time.Duration) Progress {
	if w.span.growth.FirstDuration == 0 { // at its first step, or the first since a compaction
		w.span.growth.FirstDuration = took
	}
	return Progress{
		Growth: w.span.growth, Version: w.head.versions - 1, Snapshot: w.span.snapshot.version,
		Triples: w.latest.Triples, SnapshotTriples: w.index.Lists[rows.SPO].Len, Duration: took,
	}
}

// takeSnapshot ends the chain at the last version, and starts a new one there.
func (w *Writer) takeSnapshot(ctx context.Context) error {
	if err := w.storeSpan(ctx, true); err != nil {
		return err
	}
	if err := w.terms.flush(ctx); err != nil {
		return err
	}
	at := version{w.tx, w.index, &w.span.forward, w.span.forward.Steps()}
	return w.startSpan(ctx, w.head.versions-1, func(order rows.Order, use func(rows.Stream) error) error {
		triples, err := at.sorted(order)
		if err != nil {
			return err
		}
		return use(triples)
	})
}

// startSpan writes a snapshot, whose terms must have been flushed, and enters it.
func (w *Writer) startSpan(ctx context.Context, number int, source runfile.Source) error {
	if err := w.beginFiles(); err != nil {
		return err
	}
	files := w.generation.files(number)
	hdt := hdtWriter{files, w.space, &w.terms.dictionary, w.terms.writer.Last()}
	if err := source(rows.SPO, func(triples rows.Stream) error { return hdt.write(ctx, triples) }); err != nil {
		return err
	}
	identity, err := files.WriteIndex(ctx, w.space, source)
	if err != nil {
		return err
	}
	return w.enter(&span{snapshot: snapshotRef{number, identity}})
}
