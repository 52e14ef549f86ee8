package dataset

import (
	"cmp"
	"context"
	"fmt"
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

// storedGraph is one version, or all at once.
type storedGraph struct {
	data    *Data
	version int
}

const allAtOnce = -1

func (d *Data) version(n int) Graph { return storedGraph{d, n} }

func (storedGraph) Tight() bool   { return true }
func (g storedGraph) Timed() bool { return g.version == allAtOnce }
func (g storedGraph) Key() string { return strconv.Itoa(g.version) }

func (g storedGraph) At(version int) Graph {
	if g.Timed() {
		g.version = version
	}
	return g
}

func (g storedGraph) Match(ctx context.Context, pattern Triple, offset int64, use func([]rows.Row) bool) error {
	q := history.Query{Kind: history.At, From: g.version, To: g.version}
	if g.data.lacks(pattern) {
		return nil
	} else if g.version == allAtOnce {
		q = history.Query{Kind: history.Across, AnyOrder: true}
	}
	return g.data.direct.Match(ctx, q, pattern.key(), offset, use)
}

func (g storedGraph) Count(ctx context.Context, pattern Triple) (int64, error) {
	if g.data.lacks(pattern) {
		return 0, nil
	} else if g.version == allAtOnce {
		return g.data.view.HistoryIDs(pattern.stored()).Count(ctx)
	}
	return g.data.view.AtIDs(g.version, pattern.stored()).Count(ctx)
}

func (g storedGraph) Estimate(pattern Triple) (int64, error) {
	return g.data.estimate(g, pattern, func() (int64, error) {
		if g.version == allAtOnce {
			return g.data.view.HistoryIDs(pattern.stored()).Bound()
		}
		return g.data.view.AtIDs(g.version, pattern.stored()).Bound()
	})
}

// addedGraph is the triples that one version has and another lacks.
type addedGraph struct {
	data     *Data
	from, to int
}

func (addedGraph) Tight() bool    { return false }
func (addedGraph) Timed() bool    { return false }
func (g addedGraph) At(int) Graph { return g }
func (g addedGraph) Key() string  { return fmt.Sprint(g.from, "..", g.to) }

func (g addedGraph) Match(ctx context.Context, pattern Triple, offset int64, use func([]rows.Row) bool) error {
	if g.data.lacks(pattern) {
		return nil
	}
	use = skipping(offset, use)
	return g.data.direct.Match(ctx, history.Query{Kind: history.Diff, From: g.from, To: g.to}, pattern.key(), 0, func(batch []rows.Row) bool {
		return use(slices.DeleteFunc(batch, func(r rows.Row) bool { return r.Mark != rows.Plus }))
	})
}

func (g addedGraph) Count(ctx context.Context, pattern Triple) (int64, error) {
	if pattern == (Triple{}) && max(g.from-g.to, g.to-g.from) == 1 {
		later, err := g.data.view.Version(max(g.from, g.to))
		if g.from > g.to {
			return later.Deleted, err
		}
		return later.Added, err
	}
	return count(ctx, g, pattern)
}

func (g addedGraph) Estimate(pattern Triple) (int64, error) {
	return g.data.estimate(g, pattern, func() (int64, error) {
		n, err := g.data.view.DiffIDs(g.from, g.to, pattern.stored()).Bound()
		if max(g.from-g.to, g.to-g.from) != 1 || err != nil {
			return n, err
		}
		all, err := g.Count(context.Background(), Triple{})
		return min(n, all), err
	})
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
	err = g.Match(ctx, pattern, 0, func(batch []rows.Row) bool {
		n += int64(len(batch))
		return true
	})
	return n, err
}

// mergedGraph has each triple of its parts once.
type mergedGraph struct{ parts []Graph }

func (*mergedGraph) Tight() bool    { return false }
func (*mergedGraph) Timed() bool    { return false }
func (g *mergedGraph) At(int) Graph { return g }

func (g *mergedGraph) Key() string {
	keys := make([]string, len(g.parts))
	for i, part := range g.parts {
		keys[i] = part.Key()
	}
	return fmt.Sprint(keys)
}

func (g *mergedGraph) Match(ctx context.Context, pattern Triple, offset int64, use func([]rows.Row) bool) (err error) {
	use, more := skipping(offset, use), true
	for i := 0; i < len(g.parts) && more && err == nil; i++ {
		failed := g.parts[i].Match(ctx, pattern, 0, func(batch []rows.Row) bool {
			batch = slices.DeleteFunc(batch, func(r rows.Row) bool {
				var earlier int64
				for j := 0; j < i && earlier == 0 && err == nil; j++ {
					earlier, err = g.parts[j].Count(ctx, Triple{r.A, r.B, r.C})
					err = cmp.Or(err, ctx.Err())
				}
				return earlier > 0
			})
			more = err == nil && use(batch)
			return more
		})
		err = cmp.Or(err, failed, ctx.Err())
	}
	return err
}

func (g *mergedGraph) Count(ctx context.Context, pattern Triple) (int64, error) {
	return count(ctx, g, pattern)
}

func (g *mergedGraph) Estimate(pattern Triple) (total int64, _ error) {
	for _, part := range g.parts {
		n, err := part.Estimate(pattern)
		if err != nil {
			return 0, err
		}
		total += n
	}
	return total, nil
}
