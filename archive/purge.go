package archive

import (
	"cmp"
	"context"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// PurgeOptions tunes Purge.
type PurgeOptions struct {
	// DryRun only counts. It needs no right to write.
	DryRun bool
}

// PurgeResult says what Purge erased.
type PurgeResult struct {
	// Erased counts distinct triples and quads.
	Erased int64
	// Unreachable counts those that only deleted branches had. They are erased too.
	Unreachable int64
	// Remaining has the paths in the archive's folder that may still hold them: files that a
	// view had open, which the next writer removes, and copies that AcceptLoss set aside.
	Remaining []string
}

// Purge erases what matches a pattern from every version of every branch, by a compaction.
// No file that the archive then uses has a term that only those triples did. Versions and
// revisions keep their numbers, and graphs, messages and tags stay.
//
// Close all views first: an open one keeps the old files.
func (a *Archive) Purge(ctx context.Context, pattern rdf.QuadPattern, opts PurgeOptions) (result PurgeResult, err error) {
	if !opts.DryRun {
		a.take() // the IDs must not change in between
		defer a.give()
	}
	v, err := a.View()
	if err != nil {
		return result, err
	}
	defer v.Close()
	erase, err := v.matcher(pattern)
	if err != nil {
		return result, err
	} else if a.frozen != nil && !opts.DryRun {
		return result, a.frozen.refusal()
	}
	err = v.hold(func() (err error) {
		result.Erased, result.Unreachable, err = history.CountPicked(ctx, v.history, erase)
		return err
	})
	if err = cmp.Or(err, v.Close()); err != nil || a.frozen != nil {
		return result, err
	}
	if !opts.DryRun {
		rewriting := a.rewriting(CompactOptions{})
		rewriting.Erase = erase
		if err := a.store.Compact(ctx, rewriting); err != nil {
			return PurgeResult{}, err
		} else if err := a.store.Sync(); err != nil { // what was removed must stay so
			return result, err
		}
	}
	result.Remaining, err = a.store.Remnants()
	return result, err
}

// matcher returns rdf.QuadPattern.Matches for keys. It does not need v.
func (v *View) matcher(p rdf.QuadPattern) (func(rows.Key) bool, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	var want [4]uint32
	var same [][2]int
	terms, possible := [...]rdf.Term{p.Subject, p.Predicate, p.Object, p.Graph}, true
	for i, term := range terms {
		if term.Kind() != rdf.KindVariable && term != rdf.DefaultGraph {
			id, err := v.ID(term)
			if want[i], possible = uint32(id), possible && id != 0; err != nil {
				return nil, err
			}
		} else if first := slices.Index(terms[:], term); first < i && term.Value() != "" {
			same = append(same, [2]int{first, i})
		}
	}
	return func(k rows.Key) bool {
		ids := [...]uint32{k.A, k.B, k.C, k.D}
		matches := possible && (p.Graph.Value() == "" || (p.Graph == rdf.DefaultGraph) == (k.D == 0))
		for i, id := range want {
			matches = matches && (id == 0 || id == ids[i])
		}
		for _, pair := range same {
			matches = matches && ids[pair[0]] == ids[pair[1]]
		}
		return matches
	}, nil
}
