package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/sparql/internal/table"
)

// exit is the end of GRAPH ?v, where a solution with a stretch stands for one in each version.
type exit struct {
	*emitter
	name     column
	versions *stretchColumns
	open     bool // the name has not been bound

	// If solutions are only counted, those that agree in the other columns are added
	// up first. For each such group, changes has how its number changes at each version.
	others  []column
	groups  *table.Tuples
	changes []int64
	all     int64 // no change is larger
	numbers []uint32
	keys    [][]cell
	sums    consumer
}

func (r *Run) exit(name column, versions *stretchColumns, next stage) *exit {
	const mostOthers = 4
	x := &exit{emitter: r.emitter(next), name: name, versions: versions}
	x.others = slices.Collect(next.needs.Without(name, r.weight).All())
	if next.repeats == counted && next.needs.Has(name) && len(x.others) <= mostOthers {
		x.groups, x.keys = table.NewTuples(max(len(x.others), 1)), make([][]cell, max(len(x.others), 1))
		x.sums = r.pushing(append([]column{name, r.weight}, x.others...), next)
	}
	return x
}

func (x *exit) begin(open bool) {
	if x.open = open; x.groups != nil {
		x.groups.Reset()
		x.changes, x.all = x.changes[:0], 0
	}
}

func (x *exit) push(in *batch) bool {
	unnamed := slices.Max(in.column(x.name)) == 0
	switch needed := x.next.needs.Has(x.name); {
	case !x.open, unnamed && !needed && x.next.repeats == ignored:
		return x.next.push(in)
	case unnamed && !needed && x.next.repeats != listed:
		return x.weigh(in)
	case unnamed && x.groups != nil && x.fits(in.n) && !slices.ContainsFunc(x.others, func(c column) bool { return slices.Max(in.column(c)) >= firstPassing }):
		return x.addUp(in)
	}
	return x.list(in)
}

func (x *exit) weigh(in *batch) bool {
	more := x.emitter.begin(in, x.weight)
	for row, weight := range x.weights(in) {
		s := x.versions.of(in, row)
		more = more && x.addWeighed(row, uint64(weight)*uint64(s.to-s.from), nil)
	}
	return more && x.flush()
}

func (x *exit) list(in *batch) bool {
	more, names := x.emitter.begin(in, x.name), x.buffer(x.name)
	for row, name := range in.column(x.name) {
		s := x.versions.of(in, row)
		if name != 0 { // the steps have bound it too
			n := cell(x.data.Versions().Number(x.term(name)))
			s = stretch{max(s.from, n), min(s.to, n+1)}
		}
		for version := s.from; version < s.to && more; version++ {
			names[x.n] = x.nameOf(int(version))
			more = x.add(row)
		}
	}
	return more && x.flush()
}

// room is the most changes that are held.
func (x *exit) room() int { return int(min(x.Limit()/256, 1<<20)) }

// fits reports whether there is room to add up so many rows, at least some at a time.
func (x *exit) fits(n int) bool { return (x.data.Versions().Len()+1)*min(n, 8) <= x.room() }

func (x *exit) addUp(in *batch) bool {
	width, weights := x.data.Versions().Len()+1, x.weights(in)
	for start := 0; start < in.n; {
		n := min(in.n-start, (x.room()-len(x.changes))/width)
		if n == 0 {
			if !x.end() {
				return false
			}
			continue
		}
		x.keys[0] = zeros
		for i, c := range x.others {
			x.keys[i] = in.column(c)[start:]
		}
		x.numbers = slices.Grow(x.numbers[:0], n)[:n]
		x.groups.Add(x.keys, x.numbers)
		more := x.groups.Len()*width - len(x.changes)
		x.changes = append(basics.Grow(x.changes, more), make([]int64, more)...)
		from, to, changes, all := in.column(x.versions.from)[start:][:n], in.column(x.versions.to)[start:][:n], x.changes, x.all
		for i, group := range x.numbers[:n] {
			at, weight := int(group)*width, int64(weights[start+i])
			changes[at+int(from[i])] += weight
			changes[at+int(to[i])] -= weight
			all += weight
		}
		start, x.all = start+n, all
	}
	return x.countable(x.all)
}

// end pushes what has been added up.
func (x *exit) end() bool {
	if len(x.changes) == 0 {
		return true
	}
	defer x.begin(true)
	width := x.data.Versions().Len() + 1
	return x.build(2+len(x.others), x.sums, func(b *builder) bool {
		var total int64
		for i, change := range x.changes {
			total += change
			for left := total; left > 0; left -= int64(mostWeight) {
				b.columns[0][b.n], b.columns[1][b.n] = x.nameOf(i%width), cell(min(left, int64(mostWeight)))
				for j := range x.others {
					b.columns[2+j][b.n] = x.groups.At(i / width)[j]
				}
				if !b.add() {
					return false
				}
			}
		}
		return true
	})
}
