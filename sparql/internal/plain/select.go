package plain

import (
	"encoding/binary"
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/formula"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"

	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// selection is the state of one SELECT while it runs.
type selection struct {
	*Run
	plan      *plan.Select
	budget    budget
	yield     func([]id) bool
	stopped   bool // by yield, rather than by the limit
	projected []id
	key       []byte
	seen      map[string]bool
	position  int64
	sortKeys  []formula.Formula
	sorted    []sortedRow
}

type sortedRow struct {
	row  []id
	keys []value.Key
	size int
}

// selection returns what passes yield the projected solutions, in a frame of
// its own. It reports whether yield wants more.
func (r *Run) selection(p *plan.Select) func(yield func([]id) bool) bool {
	s := &selection{Run: r, plan: p, budget: r.budget(), projected: make([]id, len(p.Project))}
	sink := func() bool { return s.emit(s.project()) }
	if p.OrderBy != nil {
		sink = s.collect
	}
	for _, key := range p.OrderBy {
		s.sortKeys = append(s.sortKeys, r.expression(key.Expr))
	}
	source := r.compile(p.After, sink)
	if p.Grouped {
		source = r.grouping(p, &s.budget, source)
	} else {
		source = r.compile(p.Where, source)
	}
	row := make([]id, len(r.query.Names))
	r.Charge(8 * len(row))
	return func(yield func([]id) bool) bool {
		outer := r.frame
		s.stopped, s.position, s.seen = false, 0, map[string]bool{}
		s.yield = func(projected []id) bool {
			inner := r.frame
			r.row, r.constant, r.place = outer.row, outer.constant, outer.place
			s.stopped = !yield(projected)
			r.row, r.constant, r.place = inner.row, inner.constant, inner.place
			return !s.stopped
		}
		if r.row, r.constant = row, nil; p.Limit != 0 && source() {
			s.sort()
			for i := 0; i < len(s.sorted) && s.emit(s.sorted[i].row); {
				i++
			}
		}
		r.row, r.constant, s.seen, s.sorted = outer.row, outer.constant, nil, nil
		s.budget.Release()
		return !s.stopped && r.Err() == nil
	}
}

func (s *selection) project() []id {
	for i, v := range s.plan.Project {
		s.projected[i] = s.row[v]
	}
	return s.projected
}

func appendKey(key []byte, ids ...id) []byte {
	for _, n := range ids {
		key = binary.AppendUvarint(key, uint64(n))
	}
	return key
}

// emit applies DISTINCT, OFFSET and LIMIT.
func (s *selection) emit(row []id) bool {
	if s.plan.Distinct {
		if s.key = appendKey(s.key[:0], row...); s.seen[string(s.key)] {
			return s.Tick()
		}
		if s.seen[string(s.key)] = true; !s.budget.charge(len(s.key)) {
			return false
		}
	}
	if s.position++; s.position <= s.plan.Offset {
		return s.Tick()
	}
	return s.Tick() && s.yield(row) && (s.plan.Limit < 0 || s.position < s.plan.Offset+s.plan.Limit)
}

func (s *selection) collect() bool {
	const bytesPerKey = 160
	row := sortedRow{slices.Clone(s.project()), make([]value.Key, len(s.sortKeys)), 8*len(s.projected) + meter.Entry}
	for i, key := range s.sortKeys {
		t := key().Clone()
		s.Check(value.CheckRange(t))
		row.keys[i], row.size = value.NewKey(t), row.size+bytesPerKey+len(t)
	}
	s.sorted = append(s.sorted, row)
	more := s.budget.charge(row.size)
	// With a limit, only the best so far need be kept.
	if needed := s.plan.Offset + s.plan.Limit; s.plan.Limit >= 0 && !s.plan.Distinct && int64(len(s.sorted)) > 2*needed+256 {
		s.sort()
		for _, dropped := range s.sorted[needed:] {
			s.budget.charge(-dropped.size - 2*meter.Entry)
		}
		s.sorted = slices.Delete(s.sorted, int(needed), len(s.sorted))
	}
	return more
}

func (s *selection) sort() {
	slices.SortStableFunc(s.sorted, func(a, b sortedRow) int {
		for i := 0; i < len(a.keys) && s.Tick(); i++ {
			if order := value.Order(&a.keys[i], &b.keys[i]); order != 0 && s.plan.OrderBy[i].Descending {
				return -order
			} else if order != 0 {
				return order
			}
		}
		return 0
	})
}

// subquery joins with the solutions of a SELECT, which it works out once for each graph.
func (r *Run) subquery(p *plan.Select, next proc) proc {
	solutions := r.selection(p)
	newJoiner := func() joiner { return joiner{Run: r, vars: p.Project, next: next} }
	if p.Streamed {
		j := newJoiner()
		return func() bool { return solutions(j.solution) }
	}
	tables := map[place]*table{}
	return func() bool {
		t := tables[r.place]
		if t == nil {
			// Those of other graphs are only a cache.
			for graph, other := range tables {
				if r.Used() > r.Limit()/4 && !p.Volatile {
					other.budget.Release()
					delete(tables, graph)
				}
				break
			}
			t = &table{joiner: newJoiner(), budget: r.budget()}
			if tables[r.place] = t; !solutions(t.add) {
				return false
			}
		}
		return t.join()
	}
}
