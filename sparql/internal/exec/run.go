package exec

import (
	"fmt"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/temp"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// Run is one run of a query, on one goroutine.
type Run struct {
	*value.Env
	data  *dataset.Data
	query *algebra.Query
	disk  *temp.Disk

	place

	columns        int // the variables, and those that steps have added
	weight, serial column
	buffers        int // that the steps may fill
	batchSize      int
	borrowed       []*[largestBatch]cell
	solution       cell // the value of serial that BNODE sees
	serials        cell
	held           int64 // bytes of the tables that can go on on disk

	cells
	sources
}

// place is the graph that patterns are matched in, and the named graphs that GRAPH reaches
// from there. Either may be timed, and the graph may be all stored ones at once.
type place struct {
	active dataset.Graph
	set    dataset.Set
}

// New returns a run.
func New(env *value.Env, q *algebra.Query, data *dataset.Data, disk *temp.Disk) *Run {
	r := &Run{Env: env, data: data, query: q, disk: disk, place: place{data.Default(), data.Set()}, columns: len(q.Names)}
	r.weight, r.serial = r.newColumn(), r.newColumn()
	r.tableRoom, r.termRoom = env.Limit()/2, env.Limit()/4
	r.known = data.Cache.Terms(data.Terms(), r.termRoom)
	env.Solution = func() string { return fmt.Sprint(r.solution) }
	// What the query holds comes before what is merely cached.
	env.Crowded = func() {
		r.tableRoom, r.termRoom = 0, r.termRoom/8
		r.dropTables(func(*source) bool { return true })
		data.Cache.Trim(0)
		r.known = data.Cache.Terms(data.Terms(), r.termRoom)
	}
	return r
}

func (r *Run) newColumn() column {
	r.columns++
	return column(r.columns - 1)
}

// start runs what has been compiled, in batches whose columns take a small part of the memory.
func (r *Run) start(solutions producer, use consumer) {
	r.batchSize = int(min(max(r.Limit()/8/int64(4*(r.buffers+8)), 1), largestBatch))
	if r.OK() {
		solutions(use)
	}
	r.returnBuffers()
}

// Rows yields the solutions of a plan. The slice is reused.
func (r *Run) Rows(s *plan.Select, yield func([]rdf.Term) bool) {
	r.start(r.selection(s), r.decoding(len(s.Project), yield))
}

// decoding returns what passes yield each row as terms.
func (r *Run) decoding(width int, yield func([]rdf.Term) bool) consumer {
	terms, held := make([]rdf.Term, width), r.Account()
	return func(columns [][]cell, n int) bool {
		for _, c := range columns {
			r.fetchTerms(c[:n])
		}
		for i := range n {
			for j, c := range columns {
				if terms[j] = r.known.Text(c[i]); terms[j] == "" && r.Err() == nil {
					if terms[j] = r.term(c[i]); c[i] < firstConstant {
						held.Charge(len(terms[j]))
					}
				}
			}
			more := r.Tick() && yield(terms)
			if held.Release(); !more {
				return false
			}
		}
		return true
	}
}
