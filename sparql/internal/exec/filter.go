package exec

import (
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

func (r *Run) filter(condition *plan.Expr, sc scope, next stage) stage {
	ev, e := &evaluator{Run: r}, r.emitter(next)
	test := ev.test(condition, true)
	var kept []uint32
	r.buffers++
	general := ev.stage(condition, sc, func(in *batch) bool {
		kept = kept[:0]
		for ev.row = 0; ev.row < in.n && r.Tick(); ev.row++ {
			if test() {
				kept = append(kept, uint32(ev.row))
			}
		}
		return e.keep(in, kept)
	}, next)
	variable, sieve := ev.sieve(condition)
	return general.before(func(in *batch) bool {
		if kept == nil {
			kept = r.newBuffer()
		}
		if sieve != nil {
			if n, decided := sieve(in.column(variable), kept[:in.n]); decided {
				return e.keep(in, kept[:n])
			}
		}
		return general.push(in)
	})
}

// hashOf is the Function of an expression that gives no term, but a cell that is the same
// for equal values of its argument.
const hashOf = "hash of"

// compute returns what gives the cell of an expression.
func (ev *evaluator) compute(e *plan.Expr) func() cell {
	switch v, isVariable := e.Variable(); {
	case isVariable:
		ev.reads = ev.reads.With(v)
		return func() cell { return ev.cell(v) }
	case e.Function == "":
		c := ev.constant(e.Term)
		return func() cell { return c }
	case e.Function == hashOf:
		f := ev.formula(e.Args[0])
		return func() cell { return value.Hash(f())%(firstConstant-1) + 1 }
	}
	whole := ev.whole(e)
	if whole == nil {
		f := ev.formula(e)
		return func() cell { return ev.pass(f()) }
	}
	slowly := ev.unfetched(e)
	return func() cell {
		if n, ok := whole(); ok {
			return ev.integer(n)
		}
		return ev.pass(slowly())
	}
}

func (r *Run) bind(s plan.Bind, sc scope, next stage) stage {
	// Only within an EXISTS can the variable be bound already.
	if !next.needs.Has(s.Var) && sc.substituted == nil {
		return next
	}
	ev, e := &evaluator{Run: r}, r.emitter(next)
	compute := ev.compute(s.Expr)
	ev.reads = ev.reads.With(s.Var)
	return ev.stage(s.Expr, sc, func(in *batch) bool {
		more, values, before := e.begin(in, s.Var), e.buffer(s.Var), in.column(s.Var)
		return more && e.making(func(row int) bool {
			ev.row = row
			c := compute()
			values[e.n] = max(c, before[row])
			return r.compatible(c, before[row])
		})
	}, next)
}

// making is for a step that makes passing terms. After begin, it pushes the rows that fill accepts.
func (e *emitter) making(fill func(row int) bool) bool {
	since, more := e.mark(), true
	defer e.forget(since)
	for row, n := 0, e.in.n; row < n && more; row++ {
		if more = (!fill(row) || e.add(row)) && e.Tick() && (!e.heavy(since) || e.flush()); e.n == 0 {
			e.forget(since)
		}
	}
	return more && e.flush()
}

// computed returns a column for each of some expressions, and the steps that fill those
// that are not variables.
func (r *Run) computed(exprs ...*plan.Expr) (columns []column, steps plan.Steps) {
	for _, e := range exprs {
		c, isVariable := e.Variable()
		if !isVariable {
			c = r.newColumn()
			steps = append(steps, plan.Bind{Var: c, Expr: e})
		}
		columns = append(columns, c)
	}
	return columns, steps
}
