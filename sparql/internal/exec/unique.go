package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// unique lets through each combination of some values once in each version. It gives up, with
// no error, if memory is short, a value is computed, or the steps have bound the graph's name.
func (r *Run) unique(s plan.Unique, sc scope, next stage) stage {
	e, width := r.emitter(next), max(len(s.Vars), 1)
	seen, keys := r.newVisited(width), make([][]cell, width)
	var numbers []uint32
	*sc.release = seen.reset
	next.repeats, next.needs = ignored, next.needs.Without(r.weight)
	return next.before(func(in *batch) bool {
		if keys[0] = zeros; slices.Max(in.column(s.Name)) != 0 {
			return false
		}
		for i, v := range s.Vars {
			if keys[i] = in.column(v); slices.Max(keys[i]) >= firstInteger {
				return false
			}
		}
		numbers = slices.Grow(numbers[:0], in.n)[:in.n]
		seen.keys.Add(keys, numbers)
		more := e.begin(in, sc.stretch.list()...) && int64(seen.memory.Used()) < r.Limit()/8
		for row := 0; row < in.n && more; row++ {
			more = seen.visit(numbers[row], sc.stretch.of(in, row), func(part stretch) bool { return e.addDuring(row, sc.stretch, part) })
		}
		return more && e.flush()
	}, append(append(sc.stretch.list(), s.Name), s.Vars...)...)
}
