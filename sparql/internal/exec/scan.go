package exec

import (
	"math/bits"
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/table"
)

// scan joins with the matches of a triple pattern.
type scan struct {
	*emitter
	scope
	step      *plan.Scan
	constants dataset.Triple
	nodes     []algebra.Node // of the pattern, and then that of the graph if there may be several
	variables []column       // of the pattern, that later steps need

	// Of the rows that it is working on.
	shape    shape
	places   []algebra.Node // of nodes, those that the matches have
	keys     [fromColumn][]cell
	timed    bool     // the matches have stretches of versions
	merged   bool     // only their number matters
	matches  [][]cell // where positions point
	gathered int      // solutions so far that have their variables

	positions, from, to []uint32
	lookedUp            [fromColumn][]cell
	found               matches
}

func (r *Run) scan(step *plan.Scan, sc scope, next stage) stage {
	s := &scan{emitter: r.emitter(next), scope: sc, step: step}
	s.complete = func() {
		s.gather()
		s.gathered = 0
	}
	reads := sc.reads()
	if s.nodes = step.Pattern[:]; sc.graph != 0 {
		s.nodes = append(s.nodes, algebra.Node{Var: sc.graph})
	}
	for i, node := range s.nodes {
		if !node.IsVar() {
			s.constants[i] = r.constant(node.Term)
		} else if reads = append(reads, node.Var); next.needs.Has(node.Var) && !slices.Contains(s.variables, node.Var) {
			s.variables = append(s.variables, node.Var)
		}
	}
	return next.before(s.push, reads...)
}

func (s *scan) push(in *batch) bool {
	if s.positions == nil {
		s.positions, s.from, s.to = s.newBuffer(), s.newBuffer(), s.newBuffer()
	}
	uniform := true
	if s.places, s.keys[graphColumn] = s.nodes[:graphColumn], nil; len(s.nodes) > graphColumn {
		if _, together := s.active.(dataset.Quads); together {
			s.places = s.nodes
		}
	}
	for place, node := range s.places {
		if s.keys[place] = nil; node.IsVar() && in.columns[node.Var] != nil {
			s.keys[place] = s.allSought(in.column(node.Var), &s.lookedUp[place])
			uniform = uniform && !slices.Contains(s.keys[place], 0)
		}
	}
	for start := 0; start < in.n; {
		end := in.n
		if !uniform {
			for end = start + 1; end < in.n && s.boundIn(end) == s.boundIn(start); {
				end++
			}
		}
		if !s.join(in, start, end) {
			return false
		}
		start = end
	}
	return true
}

func (s *scan) boundIn(row int) (bound uint8) {
	for place, key := range s.keys {
		if key != nil && key[row] != 0 {
			bound |= 1 << place
		}
	}
	return bound
}

// free reports whether a place has a variable that is not bound.
func (s *scan) free(place int) bool { return s.places[place].IsVar() && s.shape.bound>>place&1 == 0 }

// prepare starts on rows that have the same places bound as this one.
func (s *scan) prepare(in *batch, row int) bool {
	s.shape, s.timed, s.gathered = shape{constants: s.constants, bound: s.boundIn(row)}, s.active.Timed(), 0
	var room [matchColumns]column
	filled := room[:0]
	for place, node := range s.places {
		if s.free(place) && place < graphColumn && node == s.places[(place+1)%3] {
			s.shape.same |= 1 << place
		}
		if s.free(place) && slices.Contains(s.variables, node.Var) {
			filled = append(filled, node.Var)
		}
	}
	if s.merged = len(filled) == 0 && !s.timed && s.next.repeats != listed; s.timed {
		filled = append(filled, s.stretch.from, s.stretch.to)
	} else if s.merged && s.next.repeats != ignored {
		filled = append(filled, s.weight)
	}
	return s.begin(in, filled...)
}

// join joins the rows [start, end) of a batch, which have the same places bound.
func (s *scan) join(in *batch, start, end int) bool {
	if !s.prepare(in, start) {
		return false
	}
	if t, variable := s.tally(); t != nil {
		return s.joinTally(t, variable, start, end) && s.flush()
	}
	source, lookups := s.source(s.shape), end-start
	if s.shape.bound == 0 {
		lookups--
	}
	if t := s.tableFor(source, lookups); t != nil {
		return s.joinTable(t, start, end) && s.flush()
	}
	for row := start; row < end; row++ {
		if !s.settled(row) && !s.joinArchive(source, row) {
			return false
		}
	}
	return s.flush()
}

func (s *scan) settled(row int) bool { return s.probe != nil && s.probe.isSettled(s.in, row) }

func (s *scan) joinTable(t *table.Table, start, end int) bool {
	var room [fromColumn][]cell
	keys, from, to := room[:0], s.from[:end-start], s.to[:end-start]
	for place, key := range s.keys {
		if s.shape.bound>>place&1 == 1 {
			keys = append(keys, key[start:])
		}
	}
	t.Find(keys, from, to)
	s.matches, from[0] = t.Columns, from[0]+uint32(min(s.step.Offset, int64(to[0]-from[0])))
	for i, first := range from {
		if first < to[i] && !s.settled(start+i) && !s.expand(start+i, first, to[i]) {
			return false
		}
	}
	return true
}

func (s *scan) joinArchive(source *source, row int) bool {
	pattern, name := s.constants, cell(0)
	for place, key := range s.keys[:graphColumn] {
		if key != nil {
			pattern[place] = key[row]
		}
	}
	if names := s.keys[graphColumn]; names != nil {
		name = names[row]
	}
	if s.merged && s.next.repeats != ignored && s.shape.same == 0 {
		n, err := source.in(name).Count(s.Context(), pattern)
		return s.Check(err) && s.OK() && s.addTimes(row, uint64(n))
	}
	more := true
	whole := s.lookUp(source, pattern, name, s.step.Offset, &s.found, func(n int) bool {
		more = n == 0 || s.expandFrom(row, n)
		return more && !s.settled(row) && (n == 0 || !s.merged || s.next.repeats != ignored)
	})
	if whole && s.shape.bound == 0 && s.step.Offset == 0 {
		s.data.Cache.Table(source.key, 1)
	}
	return more && s.Err() == nil
}

// expandFrom is expand for all of the buffer, which is then used again.
func (s *scan) expandFrom(row, n int) bool {
	s.matches = s.found[:]
	more := s.expand(row, 0, uint32(n))
	s.gather()
	return more
}

func (s *scan) addTimes(row int, n uint64) bool {
	return s.addWeighed(row, n*uint64(s.weights(s.in)[row]), nil)
}

// expand makes the solutions of a row and the matches [first, end), of which there are some.
func (s *scan) expand(row int, first, end uint32) bool {
	switch {
	case s.timed:
		return s.expandTimed(row, first, end)
	case s.merged && s.next.repeats == ignored:
		return s.add(row)
	case s.merged:
		return s.addTimes(row, uint64(end-first))
	}
	for {
		n := min(int(end-first), s.size-s.n)
		rows, positions := s.rows[s.n:][:n], s.positions[s.n:][:n]
		for i := range rows {
			rows[i], positions[i] = uint32(row), first+uint32(i)
		}
		if first, s.n = first+uint32(n), s.n+n; s.n < s.size {
			return true
		} else if more := s.flush(); !more || s.settled(row) {
			return more
		}
	}
}

func (s *scan) expandTimed(row int, first, end uint32) bool {
	outer := s.stretch.of(s.in, row)
	froms, tos := s.matches[fromColumn][first:end], s.matches[toColumn][first:end]
	outFrom, outTo := s.buffer(s.stretch.from), s.buffer(s.stretch.to)
	rows, positions, n, size := s.rows, s.positions, s.n, s.size
	for i := range froms {
		from, to := max(outer.from, froms[i]), min(outer.to, tos[i])
		if outFrom[n], outTo[n], positions[n], rows[n] = from, to, first+uint32(i), uint32(row); from < to {
			n++
		}
		if n == size {
			s.n = n
			if more := s.flush(); !more || s.settled(row) {
				return more
			}
			n, size = 0, s.size
		}
	}
	s.n = n
	return s.Tick()
}

// gather gives the solutions since the last call their variables.
func (s *scan) gather() {
	for place, node := range s.places {
		if s.free(place) && s.matches != nil && slices.Contains(s.variables, node.Var) {
			gather(s.buffer(node.Var)[s.gathered:], s.matches[place], s.positions[s.gathered:s.n])
		}
	}
	s.gathered = s.n
}

// tally returns a table keyed by the one variable that is needed, if nothing is bound and
// the matches of each of its values need only be counted.
func (s *scan) tally() (_ *table.Table, variable column) {
	if s.shape.bound|s.shape.same != 0 || s.timed || len(s.filled) != 1 || s.merged || s.next.repeats == listed || !s.next.unordered {
		return nil, 0
	}
	keyed := s.shape
	for place, node := range s.places {
		if s.free(place) && node.Var == s.filled[0] {
			keyed.bound |= 1 << place
		}
	}
	if bits.OnesCount8(keyed.bound) != 1 {
		return nil, 0
	}
	return s.tableFor(s.source(keyed), mostLookups), s.filled[0]
}

func (s *scan) joinTally(t *table.Table, variable column, start, end int) bool {
	s.matches, s.filled = nil, append(s.filled, s.weight)
	values, weights := s.buffer(variable), s.buffer(s.weight)
	for row := start; row < end; row++ {
		weight := uint64(s.weights(s.in)[row])
		for id, n := range t.Keys() {
			if all := weight * uint64(n); all <= uint64(mostWeight) {
				if values[s.n], weights[s.n] = id, cell(all); !s.add(row) {
					return false
				}
			} else if !s.addWeighed(row, all, func() { values[s.n] = id }) {
				return false
			}
		}
	}
	return true
}
