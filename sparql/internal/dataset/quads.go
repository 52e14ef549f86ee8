package dataset

import (
	"cmp"
	"context"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// Quads implements Dataset.
func (d *Data) Quads() bool { return d.quads }

// quadsOf returns the stored graphs that go with a default graph, or nil.
func (d *Data) quadsOf(g Graph) Quads {
	stored, ok := g.(storedGraph)
	if !ok || !d.quads {
		return nil
	}
	stored.scope = history.NamedGraphs
	return storedQuads{stored}
}

type storedQuads struct{ storedGraph }

func (q storedQuads) At(version int) Graph { return storedQuads{q.at(version)} }
func (q storedQuads) Names() Graph         { return graphNames{q.storedGraph} }

func (q storedQuads) In(name ID) Graph {
	q.name = name
	return q.storedGraph
}

// graphNames is Quads.Names. A diff has the graphs that it creates or adds to.
type graphNames struct{ of storedGraph }

func (graphNames) Tight() bool            { return false }
func (g graphNames) Timed() bool          { return g.of.Timed() }
func (g graphNames) Key() string          { return "names " + g.of.Key() }
func (g graphNames) At(version int) Graph { return graphNames{g.of.at(version)} }

func (g graphNames) Match(ctx context.Context, pattern Triple, offset int64, use func([]rows.Row) bool) (err error) {
	d, q := g.of.data, g.of.query()
	if d.lacks(pattern) {
		return nil
	} else if q.Kind == history.Diff {
		q = d.version(q.To).query()
	}
	use = skipping(offset, use)
	failed := d.direct.Graphs(ctx, q, slices.Max(pattern[:]), func(batch []rows.Row) bool {
		if g.of.kind == history.Diff {
			batch = slices.DeleteFunc(batch, func(r rows.Row) bool {
				gains, failed := g.gains(ctx, r.D)
				err = cmp.Or(err, failed)
				return !gains
			})
		}
		for i, r := range batch {
			batch[i].Key = rows.Key{A: r.D, B: r.D, C: r.D}
		}
		return err == nil && use(batch)
	})
	return cmp.Or(err, failed)
}

// gains reports whether a diff adds to a graph that exists at its end, or creates it.
func (g graphNames) gains(ctx context.Context, name ID) (found bool, err error) {
	note := func([]rows.Row) bool {
		found = true
		return false
	}
	if err = g.of.data.direct.Graphs(ctx, g.of.query(), name, note); found || err != nil {
		return found, err
	}
	err = storedQuads{g.of}.In(name).Match(ctx, Triple{}, 0, note)
	return found, err
}

// Count remembers whether a graph exists, which planning asks again and again.
func (g graphNames) Count(ctx context.Context, pattern Triple) (int64, error) {
	if pattern == (Triple{}) {
		return count(ctx, g, pattern)
	}
	return g.of.data.estimate(g, pattern, func() (int64, error) {
		if versions := g.of.data.versions; g.Timed() && versions.Len() > 0 { // its revisions need not be read if it still exists
			if n, err := count(ctx, g.At(versions.Latest()), pattern); n > 0 || err != nil {
				return n, err
			}
		}
		return count(ctx, g, pattern)
	})
}

func (g graphNames) Estimate(pattern Triple) (int64, error) {
	if pattern != (Triple{}) {
		return 1, nil
	}
	// The latest version has a state for every graph that there has been.
	return g.of.data.estimate(g, pattern, g.of.data.view.Graphs(g.of.data.view.Latest()).Bound)
}
