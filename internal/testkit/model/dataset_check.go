package model

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func differ(what string, got, want []string) error {
	if !slices.Equal(got, want) {
		return Mismatch(fmt.Sprintf("%s: got %.400s, want %.400s", what, fmt.Sprint(got), fmt.Sprint(want)))
	}
	return nil
}

// CheckAll compares the log, the graphs and the log of each, and the whole history.
func (h DatasetHistory) CheckAll(ctx context.Context, view *archive.View) error {
	return h.checkAll(ctx, view, func(int, rdf.Term) bool { return false })
}

// checkAll is told which versions have a revision of a named graph whether they change it or not.
func (h DatasetHistory) checkAll(ctx context.Context, view *archive.View, revised func(int, rdf.Term) bool) error {
	if view.Len() != len(h) {
		return Mismatch(fmt.Sprintf("%d versions, want %d", view.Len(), len(h)))
	} else if len(h) == 0 {
		return nil
	}
	listed, totals := make([][]string, len(h)), make([][3]int, len(h))
	for _, name := range append(h.Names(), rdf.DefaultGraph, rdf.UnionGraph) {
		var want, got []string
		graph, existed := h.Graph(name), false
		for v, now := range graph {
			_, exists := h[v][name]
			exists = exists || name == rdf.DefaultGraph || name == rdf.UnionGraph
			counts := [...]int{len(now), len(now.Minus(graph.At(v - 1))), len(graph.At(v - 1).Minus(now))}
			if exists != existed || counts[1]+counts[2] > 0 || revised(v, name) {
				want = append(want, fmt.Sprint(len(want), v, !exists, counts))
			}
			if existed = exists; h[v][name] != nil {
				listed[v] = append(listed[v], fmt.Sprint(archive.NamedGraph{Name: name, Triples: int64(len(now)), Revision: len(want) - 1}))
			}
			for i := 0; i < len(counts) && name != rdf.UnionGraph; i++ {
				totals[v][i] += counts[i]
			}
		}
		log, err := must.Collect(view.Graph(name).Log(ctx))
		for _, r := range log {
			got = append(got, fmt.Sprint(r.Revision, r.Number, r.Dropped, [...]int64{r.Triples, r.Added, r.Deleted}))
		}
		if err := cmp.Or(err, differ("the log of "+string(name), got, want)); err != nil {
			return err
		}
	}
	for v := range h {
		var got []string
		graphs, err := must.Collect(view.Graphs(v).All(ctx))
		for _, g := range graphs {
			got = append(got, fmt.Sprint(g))
		}
		slices.Sort(got)
		slices.Sort(listed[v])
		e, failed := view.Version(v)
		err = cmp.Or(err, failed, differ(fmt.Sprint("the graphs of ", v), got, listed[v]),
			differ(fmt.Sprint("log entry ", v), []string{fmt.Sprint([...]int64{e.Triples, e.Added, e.Deleted})}, []string{fmt.Sprint(totals[v])}))
		if err != nil {
			return err
		}
	}
	return h.checkQuads(ctx, view, h.quads(), rdf.QuadPattern{}, 0, len(h)-1, rand.New(rand.NewPCG(0, 0)))
}

// quads returns each that any version has, with its versions.
func (h DatasetHistory) quads() map[rdf.Quad]string {
	all := map[rdf.Quad]string{}
	for _, name := range append(h.Names(), "") {
		graph := h.Graph(cmp.Or(name, rdf.DefaultGraph))
		for t := range graph.Union() {
			all[rdf.Quad{Triple: t, Graph: name}] = graph.Versions(t)
		}
	}
	return all
}

// CheckPatterns compares the three kinds of query for all sixteen shapes of some sample quads,
// for the default graph and the union, and that Changes leads from one version to another.
func (h DatasetHistory) CheckPatterns(ctx context.Context, view *archive.View, rng *rand.Rand, samples int) error {
	all := h.quads()
	stock := append(slices.SortedFunc(maps.Keys(all), func(a, b rdf.Quad) int { return cmp.Or(compare(a.Triple, b.Triple), cmp.Compare(a.Graph, b.Graph)) }),
		rdf.Quad{Triple: rdf.Triple{Subject: "ex:no", Predicate: "ex:no", Object: `"no"`}, Graph: "ex:no"})
	for range samples {
		q := stock[rng.IntN(len(stock))]
		for _, shape := range append(must.Shapes(q.Triple), rdf.Pattern{Subject: "?g"}, rdf.Pattern{Object: "?g"}, rdf.Pattern{Subject: "?x", Object: "?x"}) {
			for _, graph := range []rdf.Term{"", "?g", cmp.Or(q.Graph, rdf.DefaultGraph)} {
				from, to := pair(len(h), rng)
				if err := h.checkQuads(ctx, view, all, rdf.QuadPattern{Pattern: shape, Graph: graph}, from, to, rng); err != nil {
					return err
				}
			}
		}
		from, to := rng.IntN(len(h)), rng.IntN(len(h))
		changes, err := must.Collect(view.Changes(ctx, from, to))
		if err != nil {
			return err
		} else if !slices.Equal(h[from].Patched(changes).Quads(), h[to].Quads()) {
			return Mismatch(fmt.Sprintf("the changes do not lead from %d to %d", from, to))
		}
	}
	return cmp.Or(
		h.Graph(rdf.DefaultGraph).CheckPatterns(ctx, view, rng, 1),
		h.Graph(rdf.UnionGraph).CheckPatterns(ctx, view.Graph(rdf.UnionGraph), rng, samples),
		h.Graph("ex:no").CheckPatterns(ctx, view.Graph("ex:no"), rng, 1))
}

func (h DatasetHistory) checkQuads(ctx context.Context, view *archive.View, all map[rdf.Quad]string, p rdf.QuadPattern, from, to int, rng *rand.Rand) error {
	var at, diff, across []string
	for q, versions := range all {
		if !p.Matches(q) {
			continue
		}
		was, is := h[from][q.Graph][q.Triple], h[to][q.Graph][q.Triple]
		if across = append(across, q.String()+" # versions "+versions); is {
			at = append(at, q.String())
		}
		if was != is {
			diff = append(diff, rdf.QuadChange{Quad: q, Deleted: was}.String())
		}
	}
	if err := cmp.Or(check(ctx, view.QuadsAt(to, p), at, rng), check(ctx, view.QuadDiff(from, to, p), diff, rng), check(ctx, view.QuadHistory(p), across, rng)); err != nil {
		return fmt.Errorf("%v from %d to %d: %w", p, from, to, err)
	}
	return nil
}
