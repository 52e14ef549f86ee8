package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/table"
)

// solutions is rows in memory, to join with. They have no passing cells.
type solutions struct {
	*Run
	n       int
	columns [][]cell
	holes   []bool                  // a column is unbound in some row
	tables  map[uint64]*table.Table // by the columns of the key, as bits
	memory  meter.Account
}

func (r *Run) newSolutions(width int) *solutions {
	s := &solutions{Run: r, columns: make([][]cell, width), holes: make([]bool, width), tables: map[uint64]*table.Table{}, memory: r.Account()}
	s.memory.Charge(4*meter.Entry + 32*width)
	return s
}

func (s *solutions) add(columns [][]cell, n int) bool {
	if !s.memory.Charge(n * (8*len(columns) + 1)) {
		return false
	}
	for i, column := range columns {
		s.columns[i] = basics.Grow(s.columns[i], n)
		for _, c := range column[:n] {
			if s.holes[i] = s.holes[i] || c == 0; c >= firstPassing {
				c = s.lasting(c)
			}
			s.columns[i] = append(s.columns[i], c)
		}
	}
	s.n += n
	return s.Err() == nil
}

// table returns nil if the run has ended.
func (s *solutions) table(key []int) *table.Table {
	var name uint64
	for _, i := range key {
		name |= 1 << i
	}
	if s.tables[name] == nil && (key == nil || s.memory.Charge(table.BuildingSize(s.n, len(s.columns)+4))) {
		for _, i := range key {
			for row, c := range s.columns[i] {
				s.columns[i][row] = s.lasting(c)
			}
		}
		s.tables[name] = table.New(s.columns, s.n, key, s.OK)
	}
	return s.tables[name]
}

// joiner joins batches with solutions of some variables.
type joiner struct {
	*emitter
	scope
	variables []column
	from, to  []uint32
	lookedUp  [3][]cell
}

func (r *Run) joiner(variables []column, sc scope, next stage) *joiner {
	return &joiner{emitter: r.emitter(next), scope: sc, variables: variables}
}

func (j *joiner) stage(push func(*batch) bool) stage {
	return j.next.before(push, append(j.reads(), j.variables...)...)
}

func (j *joiner) join(in *batch, s *solutions) bool {
	var key, others []int
	var filled []column
	for i, v := range j.variables {
		if i < 64 && len(key) < len(j.lookedUp) && !s.holes[i] && !slices.Contains(in.column(v), 0) {
			key = append(key, i)
		} else if in.columns[v] != nil || j.next.needs.Has(v) {
			others, filled = append(others, i), append(filled, v)
		}
	}
	t := s.table(key)
	if !j.begin(in, filled...) || t == nil {
		return false
	}
	keys := make([][]cell, len(key))
	for n, i := range key {
		keys[n] = j.allSought(in.column(j.variables[i]), &j.lookedUp[n])
	}
	j.from, j.to = slices.Grow(j.from[:0], in.n)[:in.n], slices.Grow(j.to[:0], in.n)[:in.n]
	t.Find(keys, j.from, j.to)
	for row, first := range j.from {
		for at := first; at < j.to[row] && (j.probe == nil || !j.probe.isSettled(in, row)); at++ {
			agrees := true
			for n, i := range others {
				here, there := in.column(filled[n])[row], t.Columns[i][at]
				agrees, j.buffer(filled[n])[j.n] = agrees && j.compatible(here, there), max(here, there)
			}
			if !j.Tick() || agrees && !j.add(row) {
				return false
			}
		}
	}
	return j.flush()
}

func (r *Run) values(v *algebra.Values, sc scope, next stage) stage {
	s, row := r.newSolutions(len(v.Vars)), make([][]cell, len(v.Vars))
	for _, terms := range v.Rows {
		for i, term := range terms {
			row[i] = append(row[i][:0], r.constant(term))
		}
		if !s.add(row, 1) {
			break
		}
	}
	j := r.joiner(v.Vars, sc, next)
	return j.stage(func(in *batch) bool { return j.join(in, s) })
}

// subquery joins with the solutions of a SELECT, which it works out once for each graph.
// If they take too much memory, it works them out again for each batch.
func (r *Run) subquery(p *plan.Select, sc scope, next stage) stage {
	produce := r.selection(p)
	j := r.joiner(p.Project, sc, next)
	if p.Streamed {
		use := r.pushing(p.Project, next)
		return next.before(func(*batch) bool { return produce(use) })
	}
	kept, size := map[place]*solutions{}, int64(0)
	return j.stage(func(in *batch) bool {
		s, known := kept[r.place]
		if !known {
			if size > r.Limit()/4 && !p.Volatile {
				for _, other := range kept {
					other.release()
				}
				clear(kept)
				size = 0
			}
			s = r.newSolutions(len(p.Project))
			if !produce(func(columns [][]cell, n int) bool {
				return s.add(columns, n) && (p.Volatile || int64(s.memory.Used()) < r.Limit()/8)
			}) {
				s.release()
				s = nil
			} else {
				size += 3 * int64(s.memory.Used())
			}
			kept[r.place] = s
		}
		if s != nil || r.Err() != nil {
			return r.Err() == nil && j.join(in, s)
		}
		return produce(func(columns [][]cell, n int) bool {
			some := r.newSolutions(len(columns))
			defer some.release()
			return some.add(columns, n) && j.join(in, some)
		})
	})
}

// release may be called on nil.
func (s *solutions) release() {
	if s != nil {
		s.memory.Release()
	}
}

// match is a subquery with one more variable on both sides, for the hash of a value.
func (r *Run) match(m *plan.Match, sc scope, next stage) stage {
	key, right := r.newColumn(), *m.Select
	hash := func(e *plan.Expr) plan.Bind {
		return plan.Bind{Var: key, Expr: &plan.Expr{Function: hashOf, Args: []*plan.Expr{e}, Pure: true}}
	}
	right.After, right.Project = append(slices.Clip(right.After), hash(m.Right)), append([]column{key}, right.Project...)
	return r.compile(plan.Steps{hash(m.Left), &right}, sc, next)
}
