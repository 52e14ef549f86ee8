package commit

import (
	"context"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
)

// BeginMiddle lets a Writer with no versions take the versions 0 to middle out of
// order: that one first, as the snapshot, and then those before it, newest first, as
// its reverse chain. Append each as a dump, and then call EndMiddle or Close.
func (w *Writer) BeginMiddle(middle int) { w.catalog.Head.Base.Version = middle }

// EndMiddle takes the results of those appends, and turns them into the log, in place.
func (w *Writer) EndMiddle(ctx context.Context, results []Result) error {
	if err := w.guard(func() error { return w.turn(ctx) }); err != nil {
		return err
	}
	middle := len(results) - 1
	// What was logged are the steps back, under numbers that count on from the middle.
	w.catalog.Discard()
	slices.Reverse(results)
	for version := middle; version >= 0; version-- {
		r := &results[version]
		if r.Added, r.Deleted = r.Triples, 0; version > 0 {
			r.Added, r.Deleted = results[version-1].Deleted, results[version-1].Added
		}
		w.catalog.PutEntry(version, r.Entry)
	}
	w.catalog.Head.Versions, w.latest = middle+1, results[middle].Entry
	return nil
}

// turn makes the chain so far the reverse chain of its snapshot, and starts the forward one.
func (w *Writer) turn(ctx context.Context) error {
	reverse, err := w.chain.Finish(ctx, true)
	if err != nil {
		return err
	}
	return w.enter(&catalog.Span{Snapshot: w.span.Snapshot, Reverse: reverse})
}
