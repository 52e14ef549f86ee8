package exec

import (
	"cmp"
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// stretch is the versions [from, to) in which a solution holds. In one graph it is [0, 1).
type stretch struct{ from, to cell }

var always = stretch{0, 1}

type stretchColumns struct{ from, to column }

// of returns the stretch of a row. The columns may be nil.
func (c *stretchColumns) of(b *batch, row int) stretch {
	if c == nil {
		return always
	}
	return stretch{b.columns[c.from][row], b.columns[c.to][row]}
}

// list returns the columns, of which nil has none.
func (c *stretchColumns) list() []column {
	if c == nil {
		return nil
	}
	return []column{c.from, c.to}
}

// addDuring is emitter.add for a solution in a stretch, whose columns must be filled ones.
func (e *emitter) addDuring(row int, c *stretchColumns, s stretch) bool {
	if c != nil {
		e.buffer(c.from)[e.n], e.buffer(c.to)[e.n] = s.from, s.to
	}
	return e.add(row)
}

// reads returns the columns that any step in a scope may read.
func (sc scope) reads() []column {
	if sc.probe != nil {
		return append(sc.stretch.list(), sc.probe.origin)
	}
	return sc.stretch.list()
}

// stretches is a set of versions, as stretches that ascend and do not touch.
type stretches []stretch

func (set stretches) search(version cell) int {
	i, _ := slices.BinarySearchFunc(set, version, func(s stretch, version cell) int { return cmp.Compare(s.to, version) })
	return i
}

// with adds a stretch, in place.
func (set stretches) with(s stretch) stretches {
	first := set.search(s.from)
	end := first
	for ; end < len(set) && set[end].from <= s.to; end++ {
		s = stretch{min(s.from, set[end].from), max(s.to, set[end].to)}
	}
	return slices.Replace(set, first, end, s)
}

// cut passes use the parts of a stretch in order, and says of each whether the set has it.
func (set stretches) cut(s stretch, use func(part stretch, has bool) bool) bool {
	for i := set.search(s.from + 1); s.from < s.to; {
		part, has := s, i < len(set) && set[i].from <= s.from
		if has {
			part.to, i = min(s.to, set[i].to), i+1
		} else if i < len(set) {
			part.to = min(s.to, set[i].from)
		}
		if s.from = part.to; !use(part, has) {
			return false
		}
	}
	return true
}

// eachVersion runs steps in one version at a time, on the rows that hold in it.
func (r *Run) eachVersion(s *plan.EachVersion, sc scope, next stage) stage {
	var outer place
	versions, inner := sc.stretch, sc
	inner.stretch = nil
	e := r.emitter(r.compile(s.Steps, inner, r.within(&outer, next)))
	return e.next.before(func(in *batch) bool {
		if outer = r.place; !r.active.Timed() && !r.set.Timed() {
			return e.next.push(in)
		}
		defer func() { r.place = outer }()
		more := e.begin(in, versions.list()...)
		from, to := in.column(versions.from), in.column(versions.to)
		for version, end := slices.Min(from), slices.Max(to); version < end && more; version++ {
			r.place = place{outer.active.At(int(version)), outer.set.At(int(version))}
			for row := 0; row < in.n && more; row++ {
				more = version < from[row] || version >= to[row] || e.addDuring(row, versions, stretch{version, version + 1})
			}
			more = more && e.flush() && r.Tick()
		}
		return more
	}, versions.list()...)
}
