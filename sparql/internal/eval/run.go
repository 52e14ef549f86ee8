package eval

import (
	"context"
	"fmt"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

type id = dataset.ID

// Terms that a query makes, and the dataset lacks, have IDs from here up.
const firstLocal id = 1 << 62

// Run is one run of a query, on one goroutine.
type Run struct {
	ctx   context.Context
	data  dataset.Dataset
	query *algebra.Query
	env   value.Env
	err   error
	ticks int

	used, limit int64 // bytes
	tables      int64 // of those, what hash tables take

	ids    map[rdf.Term]id
	locals []rdf.Term
	sets   setTable
	names  []id // of the named graphs, once needed

	frame
}

// frame is the state that a subquery has its own of.
type frame struct {
	row      []id   // the solution; 0 is unbound
	constant []bool // the variables that an EXISTS has substituted; may be nil
	serial   int    // changes with the solution, but for BIND
	active
}

// active is where triple patterns are matched: in one graph, or if that is nil
// in all versions at once. Versions is the set that the solution holds in, or
// nil outside GRAPH ?v.
type active struct {
	graph    dataset.Graph
	versions *versionSet
}

// New returns a run that may use so many bytes.
func New(ctx context.Context, q *algebra.Query, data dataset.Dataset, memory int64) *Run {
	r := &Run{ctx: ctx, data: data, query: q, limit: memory, ids: map[rdf.Term]id{}}
	r.graph = data.Default()
	r.env = value.Env{
		Base: q.Base, Now: time.Now(), Solution: func() string { return fmt.Sprint(r.serial) },
		Allow: func(bytes int) bool {
			defer r.refund(4 * int64(bytes))
			return r.charge(4*int64(bytes)) && r.check(ctx.Err())
		},
	}
	return r
}

// check notes the first error, and reports whether the run goes on.
func (r *Run) check(err error) bool {
	if r.err == nil {
		r.err = err
	}
	return r.err == nil
}

// tick is called in every loop that could be long.
func (r *Run) tick() bool {
	if r.ticks++; r.ticks%64 == 0 {
		return r.check(r.ctx.Err())
	}
	return r.err == nil
}

func (r *Run) charge(bytes int64) bool {
	if r.used += bytes; r.used > r.limit {
		return r.check(fmt.Errorf("the memory that the query needs is %w of %d MiB", errs.ErrLimit, r.limit>>20))
	}
	return r.err == nil
}

func (r *Run) refund(bytes int64) { r.used -= bytes }

// budget is memory that is given back together.
type budget struct {
	run  *Run
	used int64
}

// entryOverhead is about what a slice or a map spends on an entry, growth included.
const entryOverhead = 64

func (b *budget) charge(bytes int) bool {
	b.used += int64(bytes) + entryOverhead
	return b.run.charge(int64(bytes) + entryOverhead)
}

func (b *budget) release() {
	b.run.refund(b.used)
	b.used = 0
}

// id returns the one ID that a term has in this run, or 0 for the empty term.
func (r *Run) id(t rdf.Term) id {
	known, ok := r.ids[t]
	if ok || t == "" || !r.charge(int64(len(t))+2*entryOverhead) {
		return known
	}
	known, err := r.data.ID(t)
	if t = t.Clone(); r.check(err) && known == 0 {
		known, r.locals = firstLocal+id(len(r.locals)), append(r.locals, t)
	}
	r.ids[t] = known
	return known
}

func (r *Run) term(n id) rdf.Term {
	switch {
	case n == 0:
		return ""
	case n >= firstLocal:
		return r.locals[n-firstLocal]
	}
	t, err := r.data.Term(n)
	r.check(err)
	return t
}

// Rows yields the solutions of a plan. The slice is reused.
func (r *Run) Rows(s *plan.Select, yield func([]rdf.Term) bool) error {
	terms, last := make([]rdf.Term, len(s.Project)), make([]id, len(s.Project))
	r.selection(s)(func(row []id) bool {
		for i, n := range row {
			if n != last[i] {
				terms[i], last[i] = r.term(n), n
			}
		}
		return r.err == nil && yield(terms)
	})
	return r.err
}
