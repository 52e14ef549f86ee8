package exec

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/table"
	"github.com/ostrichgo/ostrichgo/sparql/internal/temp"
)

// numbering numbers the distinct keys of rows from 0, for GROUP BY and DISTINCT. A key
// is the first columns. Once memory is short, the rows of new keys are set aside on disk,
// in parts by their hash, and each part is numbered afresh in a later round.
type numbering struct {
	*Run
	width  int
	perKey int // bytes that the caller holds for each
	keys   *table.Tuples
	// Terms that the dataset lacks get cells of the numbering's own, from firstConstant on.
	cells  map[rdf.Term]cell
	terms  []rdf.Term
	text   int
	memory meter.Account
	aside  []*temp.List
	depth  uint64

	key, kept, buffers [][]cell
	numbers, rows      []uint32
	record             []byte
}

const partsAside = 16

func (r *Run) newNumbering(width, perKey int) *numbering {
	r.buffers += 2*width + 4
	return &numbering{
		Run: r, width: width, perKey: perKey, keys: table.NewTuples(max(width, 1)), cells: map[rdf.Term]cell{}, memory: r.Account(),
		key: make([][]cell, max(width, 1)), buffers: make([][]cell, width),
	}
}

// number returns the rows that it has not set aside, and their numbers.
func (k *numbering) number(columns [][]cell, n int) (_ [][]cell, numbers []uint32) {
	k.key[0] = zeros
	for i := range k.width {
		k.key[i] = k.own(columns[i][:n], &k.buffers[i])
	}
	if k.numbers = slices.Grow(k.numbers[:0], n)[:n]; k.aside != nil {
		k.keys.Find(k.key, k.numbers)
		return k.setAside(columns)
	}
	k.keys.Add(k.key, k.numbers)
	k.charge(k.keys.Size() + k.keys.Len()*k.perKey + k.text - k.memory.Used())
	if k.held > k.Limit()/4 && int64(k.memory.Used()) > k.Limit()/32 && k.width > 0 {
		for range partsAside {
			k.aside = append(k.aside, k.disk.List())
		}
	}
	return columns, k.numbers
}

func (k *numbering) charge(bytes int) {
	k.held += int64(bytes)
	k.memory.Charge(bytes)
}

// own returns a column in which equal terms have equal cells. It uses buffer if it must.
func (k *numbering) own(column []cell, buffer *[]cell) []cell {
	if slices.Max(column) < firstConstant {
		return column
	}
	*buffer = append((*buffer)[:0], column...)
	for i, c := range column {
		switch {
		case c < firstConstant:
		case i > 0 && c == column[i-1]:
			(*buffer)[i] = (*buffer)[i-1]
		default:
			(*buffer)[i] = k.cellOf(k.term(c))
		}
	}
	return *buffer
}

func (k *numbering) cellOf(t rdf.Term) cell {
	c, ok := k.cells[t]
	if !k.Tick() || ok {
		return c
	}
	if c = k.idOf(t); k.aside != nil {
		return cmp.Or(c, nowhere)
	} else if c == 0 {
		c, k.terms = firstConstant+cell(len(k.terms)), append(k.terms, t)
	}
	k.cells[t], k.text = c, k.text+len(t)+2*meter.Entry
	k.charge(len(t))
	return c
}

// keyOf sets the key with a number as the first cells of a builder's row.
func (k *numbering) keyOf(number int, b *builder) {
	for i, c := range k.keys.At(number)[:k.width] {
		if c >= firstConstant {
			c = k.pass(k.terms[c-firstConstant])
		}
		b.columns[i][b.n] = c
	}
}

func (k *numbering) setAside(columns [][]cell) (_ [][]cell, numbers []uint32) {
	k.rows, numbers = k.rows[:0], k.numbers[:0]
	for row, number := range k.numbers {
		if number != table.None {
			k.rows, numbers = append(k.rows, uint32(row)), append(numbers, number)
		} else if k.record = k.appendRecord(k.record[:0], columns, row); k.Tick() {
			k.aside[k.hash(columns, row)%partsAside].Add(k.record)
		}
	}
	k.kept = append(k.kept, make([][]cell, len(columns)-len(k.kept))...)
	for i, column := range columns {
		k.kept[i] = slices.Grow(k.kept[i][:0], len(k.rows))[:len(k.rows)]
		gather(k.kept[i], column, k.rows)
	}
	return k.kept, numbers
}

// hash differs from round to round.
func (k *numbering) hash(columns [][]cell, row int) uint64 {
	hash := k.depth
	for i, key := range k.key[:k.width] {
		part := uint64(key[row])
		if key[row] >= firstConstant {
			part = xxhash.Sum64String(string(k.term(columns[i][row])))
		}
		var b [16]byte
		binary.LittleEndian.PutUint64(b[:], hash)
		binary.LittleEndian.PutUint64(b[8:], part)
		hash = xxhash.Sum64(b[:])
	}
	return hash
}

// rounds calls end when all rows have come. For each part that was set aside it then
// starts afresh, passes again those rows of so many columns, and calls end.
func (k *numbering) rounds(columns int, again consumer, end func() bool) bool {
	aside, depth := k.aside, k.depth
	more := k.OK() && end()
	k.aside = nil
	for _, part := range aside {
		k.reset()
		k.depth = depth + 1
		more = more && k.build(columns, again, func(b *builder) bool {
			for record, ok := part.Next(); ok; record, ok = part.Next() {
				if !b.addRecord(record) {
					return false
				}
			}
			return true
		})
		part.Free()
		more = more && k.rounds(columns, again, end)
	}
	return more
}

// reset empties k, and gives back its memory.
func (k *numbering) reset() {
	for _, part := range k.aside {
		part.Free()
	}
	k.charge(-k.memory.Used())
	if k.keys.Len() > 0 {
		k.keys, k.cells = table.NewTuples(max(k.width, 1)), map[rdf.Term]cell{}
	}
	k.terms, k.text, k.aside, k.depth = nil, 0, nil, 0
}

// firsts passes on the first row of each key.
type firsts struct {
	*numbering
	use   consumer
	first []uint32
	out   [][]cell
}

func (r *Run) newFirsts(width int, use consumer) *firsts {
	return &firsts{numbering: r.newNumbering(width, 0), use: use}
}

func (f *firsts) add(columns [][]cell, n int) bool {
	next := uint32(f.keys.Len())
	columns, numbers := f.number(columns, n)
	f.first = f.first[:0]
	for row, number := range numbers {
		if number == next {
			f.first, next = append(f.first, uint32(row)), next+1
		}
	}
	if len(f.first) == 0 {
		return f.OK()
	}
	f.out = append(f.out, make([][]cell, len(columns)-len(f.out))...)
	for i, column := range columns {
		f.out[i] = slices.Grow(f.out[i][:0], len(f.first))[:len(f.first)]
		gather(f.out[i], column, f.first)
	}
	return f.OK() && f.use(f.out, len(f.first))
}

// finish passes on the first rows of what was set aside, which have so many columns.
func (f *firsts) finish(columns int) bool {
	defer f.reset()
	return f.rounds(columns, f.add, func() bool { return true })
}
