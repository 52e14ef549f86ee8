package exec

import (
	"encoding/binary"
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// selection returns what gives the projected solutions of a SELECT, in the active graph.
func (r *Run) selection(p *plan.Select) producer {
	keys := make([]*plan.Expr, len(p.OrderBy))
	for i, key := range p.OrderBy {
		keys[i] = key.Expr
	}
	sorted, computing := r.computed(keys...)
	width, columns, wanted := len(p.Project), slices.Concat(p.Project, sorted), int64(-1)
	early := p.Distinct && (p.Sifted || len(keys) == 0)
	if p.Limit >= 0 && (early || !p.Distinct) {
		wanted = p.Offset + p.Limit
	}
	rows := r.solutionsOf(p, computing, columns, early)
	if early {
		rows = r.distinct(rows, width, len(columns))
	}
	if len(keys) > 0 {
		rows = r.ordered(rows, width, p.OrderBy, wanted)
	}
	if p.Distinct && !early {
		rows = r.distinct(rows, width, width)
	}
	return r.page(rows, p.Offset, p.Limit)
}

// solutionsOf gives some columns of the solutions before they are ordered.
func (r *Run) solutionsOf(p *plan.Select, computing plan.Steps, columns []column, distinct bool) producer {
	var use consumer
	end := consuming(columns, func(columns [][]cell, n int) bool { return use(columns, n) })
	if distinct {
		end.repeats = ignored
	}
	after := r.compile(slices.Concat(p.After, computing), scope{}, end)
	var run func() bool
	if p.Grouped {
		run = r.grouping(p, after)
	} else {
		run = r.starting(r.compile(p.Where, scope{}, after))
	}
	return func(c consumer) bool {
		use = c
		return run()
	}
}

// starting returns what pushes the one empty solution.
func (r *Run) starting(first stage) func() bool {
	push := r.pushing(nil, first)
	return func() bool { return r.OK() && push(nil, 1) }
}

// page applies OFFSET and LIMIT.
func (r *Run) page(rows producer, offset, limit int64) producer {
	if offset == 0 && limit < 0 {
		return rows
	}
	var some [][]cell
	return func(use consumer) bool {
		skip, left, more := offset, limit, true
		if limit != 0 {
			rows(func(columns [][]cell, n int) bool {
				from := min(skip, int64(n))
				count := int64(n) - from
				if skip -= from; limit > 0 {
					count = min(count, left)
					left -= count
				}
				some = some[:0]
				for _, column := range columns {
					some = append(some, column[from:])
				}
				more = count == 0 || use(some, int(count))
				return more && left != 0
			})
		}
		return more && r.Err() == nil
	}
}

// distinct keeps the first of the rows that agree in the first columns, in their order.
func (r *Run) distinct(rows producer, width, columns int) producer {
	const low = 1<<31 - 1
	f := r.newFirsts(width, nil)
	var positions [2][]cell
	var numbered [][]cell
	return func(use consumer) bool {
		defer f.reset()
		position := uint64(0)
		f.use = func(numbered [][]cell, n int) bool { return use(numbered[:columns], n) }
		positions = [2][]cell{zeros, zeros}
		more := rows(func(values [][]cell, n int) bool {
			// What is set aside comes after all else, and its position restores its order.
			if f.aside != nil {
				positions = [2][]cell{make([]cell, n), make([]cell, n)}
				for i := range n {
					positions[0][i], positions[1][i], position = cell(position>>31), cell(position&low), position+1
				}
			}
			numbered = append(append(numbered[:0], values...), positions[:]...)
			return f.add(numbered, n)
		})
		if !more || f.aside == nil {
			return more
		}
		sorter := r.disk.Sorter(-1)
		defer sorter.Free()
		var key, record []byte
		f.use = func(numbered [][]cell, n int) bool {
			for i := 0; i < n && r.Tick(); i++ {
				key = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(key[:0], numbered[columns][i]), numbered[columns+1][i])
				record = r.appendRecord(record[:0], numbered[:columns], i)
				sorter.Add(key, record)
			}
			return r.Err() == nil
		}
		return f.finish(columns+len(positions)) && r.build(columns, use, func(b *builder) bool { return sorter.Each(b.addRecord) })
	}
}
