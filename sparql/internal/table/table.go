// Package table holds rows of IDs in memory, as columns, and finds them a batch at a time.
//
// A [Table] keeps the rows of each key together, in the order in which they came. IDs
// are dense, so a key of one ID is mostly found in a bitmap, with no hashing.
// [Tuples] numbers keys of any width, for tables and for grouping.
package table

import (
	"iter"
	"math/bits"
	"slices"
)

// Table never changes, and is safe for concurrent use.
type Table struct {
	Len int
	// Columns has nil for those of the key, and for those that were nil.
	Columns [][]uint32

	starts []uint32 // of the rows of each key, and then the end
	tuples *Tuples  // the keys, unless they are in words
	lowest uint32
	words  []word
}

// word has a bit for each of 32 IDs, and counts the keys below them.
type word struct{ bits, before uint32 }

// BuildingSize returns about the most bytes that New needs for some rows.
func BuildingSize(rows, columns int) int { return rows * (4*columns + 12) }

// New makes a table of n rows, of which some columns are the key. With no key it keeps
// the columns themselves. It returns nil as soon as goOn says no.
func New(columns [][]uint32, n int, key []int, goOn func() bool) *Table {
	t := &Table{Len: n, Columns: slices.Clone(columns)}
	if len(key) == 0 {
		return t
	}
	keys := make([][]uint32, len(key))
	for i, c := range key {
		keys[i], t.Columns[c] = columns[c][:n], nil
	}
	places, distinct := t.number(keys, goOn)
	t.starts = make([]uint32, distinct+2)
	for from, to := range pieces(n, goOn) {
		for _, number := range places[from:to] {
			t.starts[number+2]++
		}
	}
	for i := 1; i < len(t.starts); i++ {
		t.starts[i] += t.starts[i-1]
	}
	for from, to := range pieces(n, goOn) {
		for i, number := range places[from:to] {
			places[from+i] = t.starts[number+1]
			t.starts[number+1]++
		}
	}
	for c, column := range t.Columns {
		if column == nil || !goOn() {
			continue
		}
		moved := make([]uint32, n)
		for from, to := range pieces(n, goOn) {
			for i, place := range places[from:to] {
				moved[place] = column[from+i]
			}
		}
		t.Columns[c] = moved
	}
	if t.starts = t.starts[:distinct+1]; !goOn() {
		return nil
	}
	return t
}

// pieces cuts long work short of a few milliseconds.
func pieces(n int, goOn func() bool) iter.Seq2[int, int] {
	const size = 1 << 16
	return func(yield func(from, to int) bool) {
		for from := 0; from < n && goOn() && yield(from, min(from+size, n)); {
			from += size
		}
	}
}

// number returns the number of each row's key, and how many keys there are.
func (t *Table) number(keys [][]uint32, goOn func() bool) (numbers []uint32, distinct int) {
	numbers = make([]uint32, len(keys[0]))
	if len(keys) == 1 && len(numbers) > 0 {
		t.lowest = slices.Min(keys[0])
		if words := int((slices.Max(keys[0])-t.lowest)/32) + 1; words <= 2*len(numbers)+256 {
			t.words = make([]word, words)
			return numbers, t.numberDensely(keys[0], numbers, goOn)
		}
	}
	t.tuples = NewTuples(len(keys))
	some := make([][]uint32, len(keys))
	for from, to := range pieces(len(numbers), goOn) {
		for c := range keys {
			some[c] = keys[c][from:]
		}
		t.tuples.Add(some, numbers[from:to])
	}
	return numbers, t.tuples.Len()
}

func (t *Table) numberDensely(ids, numbers []uint32, goOn func() bool) (distinct int) {
	for from, to := range pieces(len(ids), goOn) {
		for _, id := range ids[from:to] {
			t.words[(id-t.lowest)/32].bits |= 1 << ((id - t.lowest) % 32)
		}
	}
	for i, w := range t.words {
		t.words[i].before = uint32(distinct)
		distinct += bits.OnesCount32(w.bits)
	}
	for from, to := range pieces(len(ids), goOn) {
		for i, id := range ids[from:to] {
			numbers[from+i] = t.rank(id)
		}
	}
	return distinct
}

func (t *Table) rank(id uint32) uint32 {
	if id -= t.lowest; int(id/32) < len(t.words) {
		if w := t.words[id/32]; w.bits>>(id%32)&1 == 1 {
			return w.before + uint32(bits.OnesCount32(w.bits&(1<<(id%32)-1)))
		}
	}
	return None
}

// Find sets the rows [from[i], to[i]) that have each of some keys, given as columns.
func (t *Table) Find(keys [][]uint32, from, to []uint32) {
	switch {
	case t.starts == nil:
		for i := range from {
			from[i], to[i] = 0, uint32(t.Len)
		}
		return
	case t.tuples != nil:
		t.tuples.Find(keys, from)
	default:
		for i, id := range keys[0][:len(from)] {
			from[i] = t.rank(id)
		}
	}
	for i, number := range from {
		if from[i], to[i] = 0, 0; number != None {
			from[i], to[i] = t.starts[number], t.starts[number+1]
		}
	}
}

// Keys yields each key of a table whose key is one column, with its number of rows.
func (t *Table) Keys() iter.Seq2[uint32, uint32] {
	return func(yield func(id, rows uint32) bool) {
		for n := 0; t.tuples != nil && n < t.tuples.Len(); n++ {
			if !yield(t.tuples.keys[n], t.starts[n+1]-t.starts[n]) {
				return
			}
		}
		for i, w := range t.words {
			for n := w.before; w.bits != 0; n, w.bits = n+1, w.bits&(w.bits-1) {
				if !yield(t.lowest+uint32(32*i+bits.TrailingZeros32(w.bits)), t.starts[n+1]-t.starts[n]) {
					return
				}
			}
		}
	}
}

// Size returns the bytes that t takes.
func (t *Table) Size() int {
	size := 256 + 4*len(t.starts) + 8*len(t.words)
	for _, column := range t.Columns {
		size += 4 * cap(column)
	}
	if t.tuples != nil {
		size += t.tuples.Size() / 2
	}
	return size
}
