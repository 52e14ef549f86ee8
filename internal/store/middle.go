package store

import (
	"context"
	"slices"
)

// AppendFromMiddle gives a Writer with no versions the versions 0 to middle, out
// of order: that one as the snapshot, and then those before it, newest first, as
// its reverse chain. Each input must be a dump. Any failure breaks the Writer.
func (w *Writer) AppendFromMiddle(ctx context.Context, middle int, next func() (Input, error)) (results []Result, err error) {
	w.head.base.version = middle
	for len(results) <= middle && err == nil {
		var in Input
		var r Result
		if in, err = next(); err == nil {
			in.Snapshot = func(Progress) bool { return false }
			r, err = w.Append(ctx, in)
			results = append(results, r)
		}
	}
	err = w.guard(func() error {
		if err != nil {
			return err
		}
		return w.turn(ctx)
	})
	if err != nil {
		return nil, err
	}
	// What was logged are the steps back, under numbers that count on from the middle.
	clear(w.edits)
	slices.Reverse(results)
	for version := middle; version >= 0; version-- {
		r := &results[version]
		if r.Added, r.Deleted = r.Triples, 0; version > 0 {
			r.Added, r.Deleted = results[version-1].Deleted, results[version-1].Added
		}
		w.put(versionKey(logKeys, version), r.Append(nil))
	}
	w.head.versions, w.latest = middle+1, results[middle].Entry
	return results, nil
}

// turn makes the chain so far the reverse chain of its snapshot, and starts the forward one.
func (w *Writer) turn(ctx context.Context) error {
	reverse, err := w.chain.Finish(ctx, true)
	if err != nil {
		return err
	}
	return w.enter(&span{snapshot: w.span.snapshot, reverse: reverse})
}
