package commit

import (
	"context"
	"time"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
)

// Progress describes the chain after an Append that took so long, for a strategy.
func (w *Writer) Progress(took time.Duration) catalog.Progress {
	if w.span.Growth.FirstDuration == 0 { // at its first step, or the first since a compaction
		w.span.Growth.FirstDuration = took
	}
	growth := w.span.Growth
	growth.Added, growth.Deleted = max(growth.Added, 0), max(growth.Deleted, 0)
	return catalog.Progress{
		Growth: growth, Version: w.Len() - 1, Snapshot: w.span.Snapshot.Version,
		Triples: w.latest.Triples, SnapshotTriples: w.index.Statements(), Duration: took,
	}
}

// Snapshot ends the chain at the version just appended, and starts a new one there.
func (w *Writer) Snapshot(ctx context.Context) error {
	w.latest.Snapshot = true
	w.catalog.PutEntry(w.Len()-1, w.latest)
	return w.guard(func() error { return w.takeSnapshot(ctx) })
}

func (w *Writer) takeSnapshot(ctx context.Context) error {
	if err := w.storeSpan(ctx, true); err != nil {
		return err
	}
	if w.Flags()&history.OneHDT == 0 {
		if err := w.terms.Flush(ctx); err != nil {
			return err
		}
	}
	at := w.last(&w.span.Forward)
	return w.startSpan(ctx, w.Len()-1, func(order rows.Order, use func(rows.Stream) error) error {
		triples, err := at.Sorted(order)
		if err != nil {
			return err
		}
		return use(triples)
	})
}

// startSpan writes a snapshot, and enters it. For an HDT file, the terms must have been flushed.
func (w *Writer) startSpan(ctx context.Context, number int, source runfile.Source) error {
	if err := w.beginFiles(); err != nil {
		return err
	}
	files, form := w.files(number), snapshot.WithHDT
	write := func(triples rows.Stream) error {
		return files.WriteHDT(ctx, w.space, &w.terms, w.terms.Writer.Last(), triples)
	}
	if w.Flags()&history.OneHDT != 0 {
		form = snapshot.IndexOnly
	} else if err := source(rows.SPO, write); err != nil {
		return err
	}
	var err error
	ref := catalog.SnapshotRef{Version: number, Form: form}
	if ref.Identity, err = files.WriteIndex(ctx, w.space, form, source); err == nil && files.Dataset {
		ref.Graphs, err = files.WriteGraphs(ctx, w.space, source)
	}
	if err != nil {
		return err
	}
	return w.enter(&catalog.Span{Snapshot: ref})
}

// files names those of a new snapshot.
func (w *Writer) files(version int) snapshot.Files {
	files := w.generation.Files(w.Ref(version))
	files.Dataset = w.Flags()&history.Dataset != 0
	return files
}

// baseGraphs gives the base, before its chains have a step, the keys of its named graphs.
func (w *Writer) baseGraphs(ctx context.Context, keys *spill.Buffer) (err error) {
	base := &w.catalog.Head.Base
	if base.Graphs, err = w.files(base.Version).WriteGraphs(ctx, w.space, snapshot.Sorting(ctx, w.space, keys)); err != nil {
		return err
	}
	return w.enter(&catalog.Span{Snapshot: *base})
}

// startHistory makes the HDT file of a version the base of the archive.
func (w *Writer) startHistory(ctx context.Context, number int) error {
	identity, err := w.files(number).WriteIndex(ctx, w.space, snapshot.WithHDT, nil)
	if err != nil {
		return err
	}
	base := catalog.SnapshotRef{Version: number, Identity: identity, Form: snapshot.WithHDT}
	layout, err := w.generation.Layout(base)
	if err != nil {
		return err
	}
	var terms snapshot.Terms
	if terms.Reset(layout); terms.Len() > rows.MaxID {
		return stage.ErrTooManyTerms
	}
	w.catalog.Head.Versions, w.catalog.Head.Base, w.catalog.Head.Dictionary = number+1, base, delta.NewDictionary(uint32(terms.Len()))
	if err := w.terms.Open(w.generation, w.catalog.Tx, &w.catalog.Head, w.space); err != nil {
		return err
	}
	return w.enter(&catalog.Span{Snapshot: base})
}
