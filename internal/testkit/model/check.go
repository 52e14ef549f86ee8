package model

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Mismatch is a wrong answer, as opposed to an error of the archive.
type Mismatch string

func (m Mismatch) Error() string { return "wrong answer: " + string(m) }

// CheckAll compares the log, every version and the whole history.
func (h History) CheckAll(ctx context.Context, view *archive.View) error {
	if view.Len() != len(h) {
		return Mismatch(fmt.Sprintf("%d versions, want %d", view.Len(), len(h)))
	}
	for v, err := range view.Log() {
		if err != nil {
			return err
		}
		now, before := h[v.Number], h.At(v.Number-1)
		if int(v.Triples) != len(now) || int(v.Added) != len(now.Minus(before)) || int(v.Deleted) != len(before.Minus(now)) {
			return Mismatch(fmt.Sprintf("log entry %+v", v))
		}
		got, err := must.Collect(view.At(v.Number, rdf.Pattern{}).All(ctx))
		if err != nil {
			return err
		}
		if len(got) != len(now) || len(now.Minus(NewSet(got))) > 0 {
			return Mismatch(fmt.Sprintf("version %d has %d triples, want %d, or they differ", v.Number, len(got), len(now)))
		}
	}
	return h.checkHistory(ctx, view, h.Union(), rdf.Pattern{}, rand.New(rand.NewPCG(0, 0)))
}

// Graph is a View, or one of its graphs.
type Graph interface {
	At(version int, pattern rdf.Pattern) archive.Query[rdf.Triple]
	Diff(from, to int, pattern rdf.Pattern) archive.Query[rdf.Change]
	History(pattern rdf.Pattern) archive.Query[archive.TripleVersions]
}

// pair returns two versions, which are often neighbours.
func pair(versions int, rng *rand.Rand) (from, to int) {
	if from, to = rng.IntN(versions), rng.IntN(versions); rng.IntN(2) == 0 {
		from = min(max(to+1-2*rng.IntN(2), 0), versions-1)
	}
	return from, to
}

// CheckPatterns compares the three kinds of query, with counts, bounds and
// pages, for every shape of some sample triples, at random versions.
func (h History) CheckPatterns(ctx context.Context, view Graph, rng *rand.Rand, samples int) error {
	union := h.Union()
	all := append(union.Minus(nil), rdf.Triple{Subject: "ex:no", Predicate: "ex:no", Object: `"no"`})
	patterns := slices.Clone(must.Repeats)
	for range samples {
		t := all[rng.IntN(len(all))]
		if rng.IntN(4) == 0 {
			t.Predicate = all[rng.IntN(len(all))].Predicate
		}
		patterns = append(patterns, must.Shapes(t)...)
	}
	for _, p := range patterns {
		from, to := pair(len(h), rng)
		var at, diff []string
		for t := range union {
			if !p.Matches(t) {
				continue
			}
			if h[to][t] {
				at = append(at, t.String())
			}
			if h[to][t] != h[from][t] {
				diff = append(diff, rdf.Change{Triple: t, Deleted: h[from][t]}.String())
			}
		}
		if err := check(ctx, view.At(to, p), at, rng); err != nil {
			return fmt.Errorf("%v at %d: %w", p, to, err)
		}
		if err := check(ctx, view.Diff(from, to, p), diff, rng); err != nil {
			return fmt.Errorf("%v from %d to %d: %w", p, from, to, err)
		}
		if err := h.checkHistory(ctx, view, union, p, rng); err != nil {
			return err
		}
	}
	return nil
}

func (h History) checkHistory(ctx context.Context, view Graph, union Set, p rdf.Pattern, rng *rand.Rand) error {
	var want []string
	for t := range union {
		if p.Matches(t) {
			want = append(want, t.String()+" # versions "+h.Versions(t))
		}
	}
	if err := check(ctx, view.History(p), want, rng); err != nil {
		return fmt.Errorf("history of %v: %w", p, err)
	}
	return nil
}

// Listing returns the results of a query as text, in their order.
func Listing[T fmt.Stringer](ctx context.Context, q archive.Query[T]) (lines []string, err error) {
	for result, err := range q.All(ctx) {
		if err != nil {
			return nil, err
		}
		lines = append(lines, result.String())
	}
	return lines, nil
}

func check[T fmt.Stringer](ctx context.Context, q archive.Query[T], want []string, rng *rand.Rand) error {
	got, err := Listing(ctx, q)
	if err != nil {
		return err
	}
	if slices.Sort(want); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
		return Mismatch(fmt.Sprintf("got %d results %.300s, want %d %.300s", len(got), fmt.Sprint(got), len(want), fmt.Sprint(want)))
	}
	count, err := q.Offset(1).Limit(1).Count(ctx)
	if err != nil {
		return err
	}
	bound, err := q.Bound()
	if err != nil {
		return err
	}
	if int(count) != len(want) || bound < count {
		return Mismatch(fmt.Sprintf("count %d and bound %d for %d results", count, bound, len(want)))
	}
	for _, offset := range []int{0, rng.IntN(len(got) + 1), rng.IntN(len(got) + 1), max(len(got)-1, 0), len(got), len(got) + 200} {
		limit := rng.IntN(1 << rng.IntN(10))
		page, err := Listing(ctx, q.Offset(int64(offset)).Limit(int64(limit)))
		if err != nil {
			return err
		}
		if !slices.Equal(page, got[min(offset, len(got)):min(offset+limit, len(got))]) {
			return Mismatch(fmt.Sprintf("wrong page at offset %d, limit %d, of %d", offset, limit, len(got)))
		}
	}
	return nil
}
