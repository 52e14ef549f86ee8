package exec

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/cache"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// cell is the value of a variable in a solution, or 0 if it is unbound. Its ranges are:
//
//   - the IDs of the dataset;
//   - constants, which the dataset lacks and the run keeps;
//   - small integers, which are their own value;
//   - passing terms, which last until the batch that brought them has been pushed.
//
// Within the first two, equal terms have equal cells.
type cell = uint32

const (
	firstConstant cell = dataset.MaxID
	firstInteger  cell = 0xE000_0000
	firstPassing  cell = 0xF000_0000
	// nowhere stands for a term that no table and no graph has.
	nowhere = firstInteger - 1
)

// cells is the part of a Run that turns cells into terms and back.
type cells struct {
	known    *cache.Terms
	room     cache.Room
	termRoom int64
	missing  []cell

	constants   []rdf.Term
	byTerm      map[rdf.Term]cell // the constants, and terms of the dataset that are named
	lately      map[rdf.Term]cell // what idOf gave
	names       []cell            // of the versions, once needed
	counts      [128]rdf.Term     // the smallest integers, once needed
	passing     []rdf.Term
	passingSize int
}

// A term is small if keeping a few thousand needs no accounting.
const small = 256

func (r *Run) term(c cell) rdf.Term {
	switch t := r.known.Text(c); {
	case t != "" || c == 0:
		return t
	case c >= firstPassing:
		return r.passing[c-firstPassing]
	case c >= firstInteger+cell(len(r.counts)):
		return value.Integer(int64(c - firstInteger))
	case c >= firstInteger:
		if r.counts[c-firstInteger] == "" {
			r.counts[c-firstInteger] = value.Integer(int64(c - firstInteger))
		}
		return r.counts[c-firstInteger]
	case c >= firstConstant:
		return r.constants[c-firstConstant]
	}
	var t rdf.Term
	r.decode([]cell{c}, func(id cell, text []byte) {
		if r.known.SetText(&r.room, id, text); len(text) <= small || r.Allow(len(text)) {
			if t = r.known.Text(id); t == "" {
				t = rdf.Term(text)
			}
		}
	})
	return t
}

func (r *Run) summary(c cell) value.Summary {
	if s := r.known.Summary(c); s != 0 {
		return s
	}
	return r.summarise(c)
}

func (r *Run) summarise(c cell) value.Summary {
	if c >= firstInteger && c < firstPassing {
		return value.SummaryOfInteger(int64(c - firstInteger))
	}
	s := value.SummaryOf(r.term(c))
	if r.Tick() {
		r.known.SetSummary(c, s)
	}
	return s
}

// decode passes use the terms of some IDs, until they have filled a part of the cache.
func (r *Run) decode(ids []cell, use func(id cell, text []byte)) {
	if len(ids) == 0 {
		return
	}
	if r.known.Size() > r.termRoom {
		r.known, r.room = r.data.Cache.Terms(r.data.Terms(), r.termRoom), cache.Room{}
	}
	slices.Sort(ids)
	size := int64(0)
	r.Check(r.data.Decode(slices.Compact(ids), func(id cell, text []byte) bool {
		use(id, text)
		size += int64(len(text))
		return size < min(r.termRoom/4, 4<<20) && r.Tick()
	}))
}

// fetchTerms has the terms of a column cached. Together they are decoded much faster.
func (r *Run) fetchTerms(column []cell) {
	r.missing = r.missing[:0]
	for _, c := range column {
		if r.known.Text(c) == "" && c != 0 && r.known.Keeps(c) {
			r.missing = append(r.missing, c)
		}
	}
	r.decode(r.missing, func(id cell, text []byte) { r.known.SetText(&r.room, id, text) })
}

// fetchSummaries is fetchTerms for summaries.
func (r *Run) fetchSummaries(column []cell) {
	r.missing = r.missing[:0]
	for _, c := range column {
		if r.known.Summary(c) == 0 && c != 0 && r.known.Keeps(c) {
			r.missing = append(r.missing, c)
		}
	}
	r.decode(r.missing, func(id cell, text []byte) {
		r.known.SetSummary(id, value.SummaryOf(rdf.Term(unsafe.String(unsafe.SliceData(text), len(text)))))
	})
}

// idOf returns the dataset's ID for a term, or 0.
func (r *Run) idOf(t rdf.Term) cell {
	const mostKept = 1 << 12
	id, ok := r.lately[t]
	if ok || t == "" || len(t) > small && !r.OK() {
		return id
	}
	id, err := r.data.ID(t)
	if r.Check(err) && len(t) <= small {
		if r.lately == nil || len(r.lately) >= int(min(mostKept, r.Limit()/small/16)) {
			r.lately = map[rdf.Term]cell{}
		}
		r.lately[t] = id
	}
	return id
}

// constant returns the cell that a term has for the rest of the run.
func (r *Run) constant(t rdf.Term) cell {
	c, ok := r.byTerm[t]
	if ok || t == "" || !r.Charge(len(t)+meter.Entry) || !r.Tick() {
		return c
	}
	if c = r.idOf(t); c == 0 {
		if c, r.constants = firstConstant+cell(len(r.constants)), append(r.constants, t); c == nowhere {
			r.Check(fmt.Errorf("the terms that the query makes are %w of %d", errs.ErrLimit, nowhere-firstConstant))
		}
	}
	if r.byTerm == nil {
		r.byTerm = map[rdf.Term]cell{}
	}
	r.byTerm[t] = c
	return c
}

// lasting returns the ID or the constant of a cell's term. It makes a constant if needed.
func (r *Run) lasting(c cell) cell {
	if c < firstInteger {
		return c
	}
	return r.constant(r.term(c))
}

// sought is lasting for a cell that is only looked up, so it makes no constant.
func (r *Run) sought(c cell) cell {
	if c < firstInteger {
		return c
	}
	t := r.term(c)
	if c = r.byTerm[t]; c == 0 {
		c = r.idOf(t)
	}
	if c == 0 {
		return nowhere
	}
	return c
}

// allSought is sought for a column. It returns that column if it can, and else uses buffer.
func (r *Run) allSought(column []cell, buffer *[]cell) []cell {
	if len(column) == 0 || slices.Max(column) < firstInteger {
		return column
	}
	*buffer = (*buffer)[:0]
	for _, c := range column {
		*buffer = append(*buffer, r.sought(c))
	}
	return *buffer
}

// same reports whether two cells have the same term.
func (r *Run) same(a, b cell) bool {
	return a == b || max(a, b) >= firstInteger && r.Tick() && r.term(a) == r.term(b)
}

// nameOf returns the cell of a version's name.
func (r *Run) nameOf(n int) cell {
	if r.names == nil {
		r.names = make([]cell, r.data.Versions().Len())
	}
	if r.names[n] == 0 {
		name := r.data.Versions().Name(n)
		if r.names[n] = r.idOf(name); r.names[n] == 0 {
			r.names[n] = r.constant(name)
		}
	}
	return r.names[n]
}

func (r *Run) integer(n int64) cell {
	if uint64(n) < uint64(firstPassing-firstInteger) {
		return firstInteger + cell(n)
	}
	return r.pass(value.Integer(n))
}

const perPassing = 32

// pass returns a passing cell for a term.
func (r *Run) pass(t rdf.Term) cell {
	if t == "" || !r.Charge(len(t)+perPassing) {
		return 0
	}
	r.passing, r.passingSize = append(basics.Grow(r.passing, 1), t), r.passingSize+len(t)+perPassing
	return firstPassing + cell(len(r.passing)-1)
}

// passingMark says how many passing terms there were. They come and go as on a stack.
type passingMark struct{ count, size int }

func (r *Run) mark() passingMark { return passingMark{len(r.passing), r.passingSize} }

// heavy reports whether the passing terms since a mark should be pushed on.
func (r *Run) heavy(since passingMark) bool { return int64(r.passingSize-since.size) > r.Limit()/64 }

func (r *Run) forget(since passingMark) {
	clear(r.passing[since.count:])
	r.Refund(r.passingSize - since.size)
	r.passing, r.passingSize = r.passing[:since.count], since.size
}
