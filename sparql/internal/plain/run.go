package plain

import (
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/formula"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

type id = dataset.ID

// Run is one run of a query, on one goroutine.
type Run struct {
	*value.Env
	data  *dataset.Data
	query *algebra.Query

	ids    map[rdf.Term]id
	locals []rdf.Term // those that the dataset lacks, from dataset.MaxID on

	frame
}

// frame is the state that a subquery has its own of.
type frame struct {
	row      []id   // the solution; 0 is unbound
	constant []bool // the variables that an EXISTS has substituted; may be nil
	serial   int    // changes with the solution, but for BIND
	place
}

// place is the active graph, and the named graphs that GRAPH reaches from there.
type place struct {
	graph dataset.Graph
	set   dataset.Set
}

// New returns a run.
func New(env *value.Env, q *algebra.Query, data *dataset.Data) *Run {
	r := &Run{Env: env, data: data, query: q, ids: map[rdf.Term]id{}}
	r.place, env.Solution = place{data.Default(), data.Set()}, func() string { return fmt.Sprint(r.serial) }
	return r
}

// budget is memory that is given back together.
type budget struct {
	meter.Account
	run *Run
}

func (r *Run) budget() budget { return budget{r.Account(), r} }

// charge counts an entry of a map or a list.
func (b *budget) charge(bytes int) bool { return b.Charge(bytes + meter.Entry) }

// id returns the one ID that a term has in this run, or 0 for the empty term.
func (r *Run) id(t rdf.Term) id {
	known, ok := r.ids[t]
	if ok || t == "" || !r.Charge(len(t)+2*meter.Entry) {
		return known
	}
	known, err := r.data.ID(t)
	if t = t.Clone(); r.Check(err) && known == 0 {
		known, r.locals = dataset.MaxID+id(len(r.locals)), append(r.locals, t)
	}
	r.ids[t] = known
	return known
}

func (r *Run) term(n id) rdf.Term {
	switch {
	case n == 0:
		return ""
	case n >= dataset.MaxID:
		return r.locals[n-dataset.MaxID]
	}
	t, err := r.data.Term(n)
	r.Check(err)
	return t
}

// matches passes use the triples of the active graph that match a pattern.
func (r *Run) matches(pattern triple, use func(triple) bool) bool {
	more := true
	return r.Check(r.graph.Match(r.Context(), pattern, 0, func(batch []rows.Row) bool {
		for i := 0; i < len(batch) && more; i++ {
			more = use(triple{batch[i].A, batch[i].B, batch[i].C})
		}
		return more
	})) && more && r.Tick()
}

// identifier is expression for a caller that wants the ID.
func (r *Run) identifier(e *plan.Expr) func() id {
	compute := r.expression(e)
	return func() id { return r.id(compute()) }
}

func (r *Run) expression(e *plan.Expr) formula.Formula {
	return formula.Compiler{Env: r.Env, Own: func(e *plan.Expr) formula.Formula {
		switch {
		case e.Function == "" && e.IsVar():
			return func() rdf.Term { return r.term(r.row[e.Var]) }
		case e.Function == "BOUND":
			return func() rdf.Term { return value.Bool(r.row[e.Args[0].Var] != 0) }
		case e.Function == algebra.Exists:
			probe := r.probe(e.Steps)
			return func() rdf.Term { return value.Bool(probe()) }
		}
		return nil
	}}.Compile(e)
}

// Rows yields the solutions of a plan. The slice is reused.
func (r *Run) Rows(s *plan.Select, yield func([]rdf.Term) bool) {
	terms := make([]rdf.Term, len(s.Project))
	r.selection(s)(func(row []id) bool {
		held := r.Account()
		defer held.Release()
		for i := 0; i < len(row) && r.Err() == nil; i++ {
			terms[i] = r.term(row[i])
			held.Charge(len(terms[i]))
		}
		return r.Err() == nil && yield(terms)
	})
}
