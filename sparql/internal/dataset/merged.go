package dataset

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// mergedGraph has each triple of its parts once.
type mergedGraph struct {
	parts []Graph
	// If there are many parts, and all are stored graphs of one version, one lookup in quads
	// tells which have a triple. Places has the number of the part for each name.
	quads  Quads
	places map[ID]int
}

// merge returns the graph for FROM.
func (s Set) merge(parts []Graph) Graph {
	const few = 4
	if len(parts) == 1 {
		return parts[0]
	} else if len(parts) <= few || s.Quads == nil {
		return &mergedGraph{parts: parts}
	}
	g := &mergedGraph{parts, s.Quads, map[ID]int{}}
	for i, part := range parts {
		stored, _ := part.(storedGraph)
		if stored.name == 0 {
			return &mergedGraph{parts: parts}
		}
		g.places[stored.name] = i
	}
	return g
}

// before reports whether a part before some other has a triple.
func (g *mergedGraph) before(ctx context.Context, part int, t Triple) (found bool, err error) {
	if g.quads != nil && part > 0 {
		err = g.quads.Match(ctx, t, 0, func(batch []rows.Row) bool {
			found = slices.ContainsFunc(batch, func(r rows.Row) bool {
				i, listed := g.places[r.D]
				return listed && i < part
			})
			return !found
		})
		return found, err
	}
	var n int64
	for i := 0; i < part && n == 0 && err == nil; i++ {
		n, err = g.parts[i].Count(ctx, t)
		err = cmp.Or(err, ctx.Err())
	}
	return n > 0, err
}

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
				found, failed := g.before(ctx, i, Triple{r.A, r.B, r.C})
				err = cmp.Or(err, failed)
				return found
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
