package plain

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

// table is solutions in memory, to join with.
type table struct {
	joiner
	budget  budget
	cells   []id
	len     int
	indexes map[int]map[id][]int32 // by column: the rows of each value, and of 0
}

func (t *table) add(row []id) bool {
	t.cells, t.len = append(t.cells, row...), t.len+1
	return t.budget.charge(16 * len(row))
}

func (t *table) at(i int) []id { return t.cells[i*len(t.vars):][:len(t.vars)] }

// join goes on with each row that agrees with the solution.
func (t *table) join() bool {
	const worthAnIndex = 8
	column := slices.IndexFunc(t.vars, func(v algebra.Var) bool { return t.row[v] != 0 })
	if column < 0 || t.len < worthAnIndex {
		for i := range t.len {
			if !t.solution(t.at(i)) {
				return false
			}
		}
		return true
	}
	index := t.index(column)
	for _, rows := range [...][]int32{index[t.row[t.vars[column]]], index[0]} {
		for _, i := range rows {
			if !t.solution(t.at(int(i))) {
				return false
			}
		}
	}
	return t.Err() == nil
}

func (t *table) index(column int) map[id][]int32 {
	if t.indexes == nil {
		t.indexes = map[int]map[id][]int32{}
	}
	if t.indexes[column] == nil && t.budget.charge(t.len*meter.Entry) {
		index := map[id][]int32{}
		for i := range t.len {
			key := t.at(i)[column]
			index[key] = append(index[key], int32(i))
		}
		t.indexes[column] = index
	}
	return t.indexes[column]
}
