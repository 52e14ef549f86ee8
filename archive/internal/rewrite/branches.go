package rewrite

import (
	"context"

	"github.com/ostrichgo/ostrichgo/archive/internal/commit"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// changeRow marks a key with the flat number of a version, times two and plus one if that has it.
func changeRow(number int, present bool, key rows.Key) rows.Row {
	r := rows.Row{Key: key, Mark: uint32(number) << 1}
	if present {
		r.Mark++
	}
	return r
}

// writeBranches adds the lines other than main, version by version, with forward chains.
func (r *rewrite) writeBranches(ctx context.Context, w *commit.Writer, opts Options) error {
	sorter := r.space.Sorter()
	defer sorter.Free()
	sorted, err := r.sortChanges(ctx, sorter)
	changes := rows.Queue{Source: sorted}
	for line := 1; line < len(r.copy.Tree) && err == nil; line++ {
		l := r.copy.Tree[line]
		if err = w.Continue(ctx, history.Ref{Line: l.Parent, Version: l.First - 1}); err == nil {
			err = w.Rename(line, l.Name)
		}
		for version := l.First; version < l.End && err == nil; version++ {
			err = r.writeStep(ctx, w, &changes, r.copy.Number(history.Ref{Line: line, Version: version}), opts)
		}
	}
	return err
}

// sortChanges returns them by version, in their new IDs.
func (r *rewrite) sortChanges(ctx context.Context, sorter *spill.Sorter) (rows.Stream, error) {
	err := rows.Each(ctx, r.branches.Reader(), func(batch []rows.Row) error {
		for i, change := range batch {
			batch[i] = change.Rename(r.ids).After(change.Mark)
		}
		return sorter.Add(batch)
	})
	if r.branches.Free(); err != nil {
		return nil, err
	}
	return sorter.Sorted()
}

func (r *rewrite) writeStep(ctx context.Context, w *commit.Writer, changes *rows.Queue, number int, opts Options) error {
	e, err := r.copy.Entry(number)
	if err != nil {
		return err
	}
	keys := r.space.Buffer()
	defer keys.Free()
	err = changes.Through(ctx, changeRow(number, true, rows.Key{}).Mark, func(change rows.Row) {
		keys.PutRows(rows.Row{Key: change.Rest(), Mark: [...]uint32{rows.Minus, rows.Plus}[change.A%2]})
	})
	if err == nil {
		err = r.space.Sorted(ctx, keys.Reader(), rows.SPOG.Arrange, func(sorted rows.Stream) error { return r.to.Step(ctx, e, sorted) })
	}
	if err == nil && (opts.Snapshot == nil && e.Snapshot || opts.Snapshot != nil && opts.Snapshot(w.Progress(0))) {
		err = w.Snapshot(ctx)
	}
	if err != nil {
		return err
	}
	return r.writeTags(w, number)
}
