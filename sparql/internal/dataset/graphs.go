package dataset

import (
	"context"
	"slices"
	"strconv"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

func (t Triple) stored() archive.IDTriple {
	return archive.IDTriple{Subject: archive.ID(t[0]), Predicate: archive.ID(t[1]), Object: archive.ID(t[2])}
}

// lacks reports whether a pattern has a term that is in no version.
func (d *Data) lacks(pattern Triple) bool { return max(pattern[0], pattern[1], pattern[2]) > d.stored }

// storedGraph is a graph of the archive, or all its named ones. It is that of the version to, or
// of all at once, or has the triples that the version to has and from lacks.
type storedGraph struct {
	data     *Data
	kind     history.Kind
	from, to int
	scope    history.Scope
	name     ID // under history.NamedGraphs; 0 for all
}

func (d *Data) version(n int) storedGraph {
	return storedGraph{data: d, kind: history.At, from: n, to: n}
}
func (d *Data) history() storedGraph { return storedGraph{data: d, kind: history.Across} }
func (d *Data) added(from, to int) storedGraph {
	return storedGraph{data: d, kind: history.Diff, from: from, to: to}
}

func (g storedGraph) query() history.Query {
	return history.Query{Kind: g.kind, From: g.from, To: g.to, Scope: g.scope, AnyOrder: g.kind == history.Across}
}

func (g storedGraph) Tight() bool { return g.kind != history.Diff }
func (g storedGraph) Timed() bool { return g.kind == history.Across }

func (g storedGraph) Key() string {
	key := make([]byte, 0, 32)
	for _, n := range [...]uint64{uint64(g.kind), uint64(g.from), uint64(g.to), uint64(g.scope), uint64(g.name)} {
		key = append(strconv.AppendUint(key, n, 10), '.')
	}
	return string(key)
}

func (g storedGraph) At(version int) Graph { return g.at(version) }

func (g storedGraph) at(version int) storedGraph {
	if g.Timed() {
		g.kind, g.from, g.to = history.At, version, version
	}
	return g
}

func (g storedGraph) Match(ctx context.Context, pattern Triple, offset int64, use func([]rows.Row) bool) error {
	if g.data.lacks(pattern) || g.name > g.data.stored {
		return nil
	} else if g.kind != history.Diff {
		return g.data.direct.Match(ctx, g.query(), pattern.key(g.name), offset, use)
	}
	additions := skipping(offset, use)
	return g.data.direct.Match(ctx, g.query(), pattern.key(g.name), 0, func(batch []rows.Row) bool {
		return additions(slices.DeleteFunc(batch, func(r rows.Row) bool { return r.Mark != rows.Plus }))
	})
}

func (g storedGraph) Count(ctx context.Context, pattern Triple) (int64, error) {
	switch {
	case g.data.lacks(pattern) || g.name > g.data.stored:
		return 0, nil
	case g.isStep() && pattern == (Triple{}) && !g.data.view.IsDataset():
		return g.logged()
	case g.kind != history.At:
	case g.scope == history.DefaultGraph:
		return g.data.countAt(ctx, g.to, pattern)
	default:
		if _, exact := rows.MatchingQuads(pattern.key(g.name)); exact {
			return g.data.direct.Bound(g.query(), pattern.key(g.name))
		}
	}
	return count(ctx, g, pattern)
}

func (g storedGraph) Estimate(pattern Triple) (int64, error) {
	if g.name > g.data.stored {
		return 0, nil
	}
	return g.data.estimate(g, pattern, func() (int64, error) {
		n, err := g.data.direct.Bound(g.query(), pattern.key(g.name))
		if !g.isStep() || err != nil {
			return n, err
		}
		all, err := g.logged()
		return min(n, all), err
	})
}

// isStep reports whether g is a half of the changes of one version.
func (g storedGraph) isStep() bool {
	return g.kind == history.Diff && max(g.from-g.to, g.to-g.from) == 1
}

// logged returns the size of a step in all graphs together.
func (g storedGraph) logged() (int64, error) {
	later, err := g.data.versions.Version(max(g.from, g.to))
	if g.from > g.to {
		return later.Deleted, err
	}
	return later.Added, err
}

// skipping returns what passes use the rows from an offset on, but no empty batch.
func skipping(offset int64, use func([]rows.Row) bool) func([]rows.Row) bool {
	return func(batch []rows.Row) bool {
		n := min(offset, int64(len(batch)))
		offset -= n
		return n == int64(len(batch)) || use(batch[n:])
	}
}

func count(ctx context.Context, g Graph, pattern Triple) (n int64, err error) {
	timed := g.Timed()
	err = g.Match(ctx, pattern, 0, func(batch []rows.Row) bool {
		for ; timed && len(batch) > 0; n++ {
			batch = batch[rows.GroupLen(batch):]
		}
		n += int64(len(batch))
		return true
	})
	return n, err
}
