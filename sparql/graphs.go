package sparql

import (
	"context"
	"iter"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
)

type matches = iter.Seq2[dataset.Triple, error]

type versionGraph struct {
	view    *archive.View
	version int
}

func (g versionGraph) Match(ctx context.Context, pattern dataset.Triple, offset int64) matches {
	return g.view.AtIDs(g.version, pattern).Offset(offset).All(ctx)
}

func (g versionGraph) Count(ctx context.Context, pattern dataset.Triple) (int64, error) {
	return g.view.AtIDs(g.version, pattern).Count(ctx)
}

func (g versionGraph) Estimate(pattern dataset.Triple) (int64, error) {
	return g.view.AtIDs(g.version, pattern).Bound()
}

// diffGraph is one half of a diff.
type diffGraph struct {
	view     *archive.View
	from, to int
	deleted  bool
}

func (g diffGraph) Match(ctx context.Context, pattern dataset.Triple, offset int64) matches {
	return func(yield func(dataset.Triple, error) bool) {
		for c, err := range g.view.DiffIDs(g.from, g.to, pattern).All(ctx) {
			if err == nil && c.Deleted != g.deleted {
				continue
			}
			if offset--; (offset < 0 || err != nil) && !yield(c.IDTriple, err) {
				return
			}
		}
	}
}

func (g diffGraph) Count(ctx context.Context, pattern dataset.Triple) (int64, error) {
	return count(g.Match(ctx, pattern, 0))
}

func (g diffGraph) Estimate(pattern dataset.Triple) (int64, error) {
	return g.view.DiffIDs(g.from, g.to, pattern).Bound()
}

func count(all matches) (n int64, _ error) {
	for _, err := range all {
		if err != nil {
			return 0, err
		}
		n++
	}
	return n, nil
}

// mergedGraph has each triple of its parts once.
type mergedGraph struct{ parts []dataset.Graph }

func (g *mergedGraph) Match(ctx context.Context, pattern dataset.Triple, offset int64) matches {
	return func(yield func(dataset.Triple, error) bool) {
		for i, part := range g.parts {
			for t, err := range part.Match(ctx, pattern, 0) {
				var earlier int64
				for j := 0; j < i && earlier == 0 && err == nil; j++ {
					earlier, err = g.parts[j].Count(ctx, t)
				}
				if err == nil && earlier > 0 {
					continue
				}
				if offset--; (offset < 0 || err != nil) && !yield(t, err) || err != nil {
					return
				}
			}
		}
	}
}

func (g *mergedGraph) Count(ctx context.Context, pattern dataset.Triple) (int64, error) {
	return count(g.Match(ctx, pattern, 0))
}

func (g *mergedGraph) Estimate(pattern dataset.Triple) (total int64, _ error) {
	for _, part := range g.parts {
		n, err := part.Estimate(pattern)
		if err != nil {
			return 0, err
		}
		total += n
	}
	return total, nil
}
