package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/formula"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// evaluator works out one expression for the rows of a batch.
type evaluator struct {
	*Run
	in  *batch
	row int

	reads            algebra.Vars
	terms, summaries []column     // to fetch for each batch
	patterns         []*plan.Expr // its EXISTS, whose values are in marks
	marks            []column
	numbered         bool // BNODE must tell solutions apart
}

func (ev *evaluator) cell(c column) cell {
	if column := ev.in.columns[c]; column != nil {
		return column[ev.row]
	}
	return 0
}

func (ev *evaluator) fetch(list *[]column, c column) {
	if ev.reads = ev.reads.With(c); !slices.Contains(*list, c) {
		*list = append(*list, c)
	}
}

// stage returns what prepares each batch for the expression, and then calls push.
func (ev *evaluator) stage(e *plan.Expr, sc scope, push func(*batch) bool, next stage) stage {
	next.needs = next.needs.Union(ev.reads)
	if !e.Pure && uses(e, value.Volatile) {
		next.repeats = listed
	}
	s := next.before(func(in *batch) bool {
		for _, c := range ev.terms {
			ev.fetchTerms(in.column(c))
		}
		for _, c := range ev.summaries {
			ev.fetchSummaries(in.column(c))
		}
		ev.in = in
		return push(in)
	})
	if ev.numbered {
		s = ev.numbering(s)
	}
	for i, exists := range ev.patterns {
		s = ev.marking(exists.Steps, ev.marks[i], sc, s)
	}
	return s
}

func uses(e *plan.Expr, wanted func(function string) bool) bool {
	return wanted(e.Function) || slices.ContainsFunc(e.Args, func(arg *plan.Expr) bool { return uses(arg, wanted) })
}

// numbering gives each solution a serial number, unless it has one.
func (ev *evaluator) numbering(next stage) stage {
	var serials []cell
	push := ev.replacing(next, ev.serial)
	return next.before(func(in *batch) bool {
		if in.columns[ev.serial] != nil {
			return next.push(in)
		}
		for serials = serials[:0]; len(serials) < in.n; ev.serials++ {
			serials = append(serials, ev.serials)
		}
		return push(in, serials)
	}, ev.serial)
}

// formula returns what gives the term of an expression. A function of at most one
// variable is worked out once for each value.
func (ev *evaluator) formula(e *plan.Expr) formula.Formula {
	once := formula.Compiler{Env: ev.Env, Own: ev.leaf}
	return formula.Compiler{Env: ev.Env, Own: func(e *plan.Expr) formula.Formula {
		if f := ev.leaf(e); f != nil || e.Function == "" || !e.Pure {
			return f
		}
		switch reads := slices.Collect(e.Reads.All()); len(reads) {
		case 0:
			return ev.rememberingTerms(once.Standard(e), func() cell { return 0 })
		case 1:
			return ev.rememberingTerms(once.Standard(e), func() cell { return ev.cell(reads[0]) })
		}
		return nil
	}}.Compile(e)
}

func (ev *evaluator) leaf(e *plan.Expr) formula.Formula {
	if v, ok := e.Variable(); ok {
		ev.fetch(&ev.terms, v)
		return func() rdf.Term { return ev.term(ev.cell(v)) }
	}
	switch e.Function {
	case "BOUND":
		ev.reads = ev.reads.With(e.Args[0].Var)
		return func() rdf.Term { return value.Bool(ev.cell(e.Args[0].Var) != 0) }
	case algebra.Exists:
		i := slices.Index(ev.patterns, e)
		if i < 0 {
			i, ev.patterns, ev.marks = len(ev.marks), append(ev.patterns, e), append(ev.marks, ev.newColumn())
		}
		ev.reads = ev.reads.With(ev.marks[i])
		return func() rdf.Term { return ev.term(ev.cell(ev.marks[i])) }
	case "BNODE":
		ev.numbered = true
		f := formula.Compiler{Env: ev.Env, Own: ev.leaf}.Standard(e)
		return func() rdf.Term {
			ev.solution = ev.cell(ev.serial)
			return f()
		}
	}
	return nil
}

// remembering keeps the results of a function by a cell, in slots that grow with use.
func remembering[T ~string | ~uint64](ev *evaluator, key func() cell, perSlot int, f func() (result T, keep bool)) func() T {
	const mostSlots = 1 << 14
	type slot struct {
		key    cell // plus one
		result T
	}
	slots, misses := make([]slot, 1), 0
	return func() T {
		c := key()
		s := &slots[int(c)&(len(slots)-1)]
		if s.key == c+1 {
			return s.result
		}
		result, keep := f()
		if keep && c < firstPassing {
			*s = slot{c + 1, result}
		}
		if misses++; misses > 2*len(slots) && len(slots) < mostSlots && ev.Used()+int64(4*len(slots)*perSlot) < ev.Limit()/8 {
			ev.Charge(3 * len(slots) * perSlot)
			slots, misses = make([]slot, 4*len(slots)), 0
		}
		return result
	}
}

func (ev *evaluator) rememberingTerms(f formula.Formula, key func() cell) formula.Formula {
	return remembering(ev, key, 32+small/2, func() (rdf.Term, bool) {
		t := f()
		return t, len(t) <= small
	})
}
