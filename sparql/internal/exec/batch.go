package exec

import (
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

// column is a variable, or a number beyond those that a step has made up.
type column = algebra.Var

// batch is some solutions. A column that is nil is unbound in all, or is needed by no
// later step. Whoever is given a batch leaves it as it was.
type batch struct {
	n       int
	columns [][]cell
}

const (
	largestBatch = 1024
	// Batches start small, so that a LIMIT or an ASK ends early.
	firstBatch = 16
	// mostWeight keeps a weight among the cells that stand for themselves.
	mostWeight = firstConstant - 1
)

var (
	zeros = make([]cell, largestBatch)
	ones  = slices.Repeat([]cell{1}, largestBatch)
)

// column returns a column, which is zeros if it is nil.
func (b *batch) column(c column) []cell {
	if b.columns[c] == nil {
		return zeros[:b.n]
	}
	return b.columns[c][:b.n]
}

// replacing returns what pushes a batch with other values for some columns.
func (r *Run) replacing(next stage, columns ...column) func(in *batch, values ...[]cell) bool {
	var out *batch
	return func(in *batch, values ...[]cell) bool {
		if out == nil {
			out = r.newBatch()
		}
		out.n = in.n
		copy(out.columns, in.columns)
		for i, c := range columns {
			out.columns[c] = values[i]
		}
		return next.push(out)
	}
}

func (r *Run) newBatch() *batch {
	r.Charge(24 * r.columns)
	return &batch{columns: make([][]cell, r.columns)}
}

func (r *Run) weights(b *batch) []cell {
	if b.columns[r.weight] == nil {
		return ones[:b.n]
	}
	return b.columns[r.weight][:b.n]
}

// repeats says what a stage makes of a solution that comes several times.
type repeats uint8

const (
	listed  repeats = iota // it needs each
	weighed                // it takes one with their number as its weight
	counted                // as weighed, and it only adds up the weights of each group
	ignored                // one is as good as many
)

// stage is what takes the batches of a step. Its push returns false to stop.
type stage struct {
	push  func(*batch) bool
	needs algebra.Vars
	repeats
	// unordered says that all solutions are read, and that their order is of no account.
	unordered bool
}

// before returns a stage that hands its solutions on to s, and reads some more columns.
func (s stage) before(push func(*batch) bool, reads ...column) stage {
	s.push, s.needs = push, s.needs.With(reads...)
	return s
}

// emitter makes the batches of a step. Each solution comes from a row of the input, and
// has that row's values but for the columns that the step fills.
type emitter struct {
	*Run
	next   stage
	needed []column
	// complete, if set, is called to fill the rest just before a batch is pushed.
	complete func()

	in, out *batch
	filled  []column
	rows    []uint32 // of in
	n, size int
	buffers [][]cell // by column
}

func (r *Run) emitter(next stage) *emitter {
	e := &emitter{Run: r, next: next, needed: slices.Collect(next.needs.All())}
	r.buffers += len(e.needed) + 4
	r.Charge(8 * len(e.needed))
	return e
}

// begin starts on an input. End with flush.
func (e *emitter) begin(in *batch, filled ...column) bool {
	if e.out == nil {
		e.out, e.buffers, e.size = e.newBatch(), e.newBatch().columns, min(firstBatch, e.batchSize)
		e.rows = e.newBuffer()
	}
	e.in, e.n, e.filled = in, 0, append(e.filled[:0], filled...)
	return e.OK()
}

// Fresh memory costs a short query more than its work does.
var spareBuffers = sync.Pool{New: func() any { return new([largestBatch]cell) }}

func (r *Run) newBuffer() []cell {
	if r.Charge(4 * r.batchSize); r.batchSize < largestBatch {
		return make([]cell, r.batchSize)
	}
	buffer, _ := spareBuffers.Get().(*[largestBatch]cell)
	clear(buffer[:])
	r.borrowed = append(r.borrowed, buffer)
	return buffer[:]
}

func (r *Run) returnBuffers() {
	for _, buffer := range r.borrowed {
		spareBuffers.Put(buffer)
	}
	r.borrowed = nil
}

// buffer returns where the step fills a column.
func (e *emitter) buffer(c column) []cell {
	if e.buffers[c] == nil {
		e.buffers[c] = e.newBuffer()
	}
	return e.buffers[c]
}

// add ends a solution, whose filled columns have their values at e.n.
func (e *emitter) add(row int) bool {
	e.rows[e.n] = uint32(row)
	e.n++
	return e.n < e.size || e.flush()
}

// addWeighed is add for a solution with a weight, which must be a filled column.
func (e *emitter) addWeighed(row int, weight uint64, fill func()) bool {
	for ; weight > 0; weight -= min(weight, uint64(mostWeight)) {
		if e.buffer(e.weight)[e.n] = cell(min(weight, uint64(mostWeight))); fill != nil {
			fill()
		}
		if !e.add(row) {
			return false
		}
	}
	return true
}

func gather(dst, from []cell, rows []uint32) {
	for i, row := range rows {
		dst[i] = from[row]
	}
}

// flush pushes the solutions so far.
func (e *emitter) flush() bool {
	if e.n == 0 {
		return e.Err() == nil
	}
	if e.complete != nil {
		e.complete()
	}
	rows := e.rows[:e.n]
	for _, c := range e.needed {
		e.out.columns[c] = nil
	}
	for _, c := range e.filled {
		e.out.columns[c] = e.buffer(c)[:e.n]
	}
	for _, c := range e.needed {
		if from := e.in.columns[c]; from != nil && e.out.columns[c] == nil {
			e.out.columns[c] = e.buffer(c)[:e.n]
			gather(e.out.columns[c], from, rows)
		}
	}
	if e.n == e.size {
		e.size = min(2*e.size, e.batchSize)
	}
	e.out.n, e.n = e.n, 0
	return e.OK() && e.next.push(e.out)
}

// keep pushes some rows of a batch, which ascend.
func (e *emitter) keep(in *batch, rows []uint32) bool {
	if len(rows) == in.n {
		return e.OK() && e.next.push(in)
	}
	ok := e.begin(in)
	e.n = copy(e.rows, rows)
	return ok && e.flush()
}

// consumer takes n rows as columns that are not nil. It returns false to stop.
type consumer func(columns [][]cell, n int) bool

// producer passes rows to a consumer. It reports whether that wants more, and the run goes on.
type producer func(consumer) bool

// builder makes rows from nothing. It owns the passing terms that are made meanwhile.
type builder struct {
	*Run
	columns [][]cell
	n       int
	since   passingMark
	use     consumer
}

// build lets fill make rows of a width for a consumer.
func (r *Run) build(width int, use consumer, fill func(*builder) bool) bool {
	b, size := &builder{Run: r, columns: make([][]cell, width), since: r.mark(), use: use}, 4*width*r.batchSize
	defer r.Refund(size)
	defer r.forget(b.since)
	if !r.Charge(size) {
		return false
	}
	for i := range b.columns {
		b.columns[i] = make([]cell, r.batchSize)
	}
	return fill(b) && b.flush()
}

// add ends a row, which has its values at b.n.
func (b *builder) add() bool {
	b.n++
	return b.n < b.batchSize && !b.heavy(b.since) && b.Err() == nil || b.flush()
}

func (b *builder) flush() bool {
	n := b.n
	b.n = 0
	defer b.forget(b.since)
	return b.OK() && (n == 0 || b.use(b.columns, n))
}

// consuming returns the stage that passes some columns to a consumer.
func consuming(columns []column, use consumer) stage {
	picked := make([][]cell, len(columns))
	return stage{needs: algebra.Vars{}.With(columns...), push: func(b *batch) bool {
		for i, c := range columns {
			picked[i] = b.column(c)
		}
		return use(picked, b.n)
	}}
}

// pushing returns the consumer that makes its rows solutions of some columns.
func (r *Run) pushing(columns []column, next stage) consumer {
	var b *batch
	return func(values [][]cell, n int) bool {
		if b == nil {
			b = r.newBatch()
		}
		for i, c := range slices.Backward(columns) {
			b.columns[c] = values[i][:n]
		}
		b.n = n
		return next.push(b)
	}
}
