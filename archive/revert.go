package archive

import (
	"context"
	"fmt"
	"iter"

	"github.com/ostrichgo/ostrichgo/archive/internal/store"
	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// harmless passes on changes between two versions, for the last. A graph that they drop was
// empty, so it stays if it no longer is.
func (v *View) harmless(ctx context.Context, changes iter.Seq2[rdf.QuadChange, error]) Input {
	return DatasetPatch(func(yield func(rdf.QuadChange, error) bool) {
		changes(func(c rdf.QuadChange, err error) bool {
			var triples int64
			if err == nil && c.IsGraph() && c.Deleted {
				triples, err = v.Graph(c.Graph).At(v.Latest(), rdf.Pattern{}).Count(ctx)
			}
			return triples > 0 && err == nil || yield(c, err)
		})
	})
}

// Revert appends a version that undoes the changes of an earlier one. Those that later
// versions have undone count as already present or absent; if all are, it gives ErrNoChange.
func (a *Archive) Revert(ctx context.Context, version int, opts CommitOptions) (result Result, err error) {
	err = a.revise(ctx, func(b *Batch, r *store.Reader) error {
		v := a.viewOf(r)
		defer v.Close()
		ref, err := refOf(r, version)
		if err == nil && !r.Path().Has(ref) {
			err = fmt.Errorf("%w on %s: it is of another branch, so there is nothing to undo here", ErrUnknownVersion, a.opts.Branch)
		}
		if err != nil {
			return err
		}
		undo := basics.Map(v.byGraph(ctx, 0), func(q rdf.Quad) rdf.QuadChange { return rdf.QuadChange{Quad: q, Deleted: true} })
		if ref.Version > 0 {
			undo = v.Changes(ctx, ref.Version, ref.Version-1)
		}
		opts.SkipUnchanged = true
		result, err = b.Append(ctx, v.harmless(ctx, undo), opts)
		return err
	})
	if err != nil {
		return Result{}, err
	}
	return result, nil
}
