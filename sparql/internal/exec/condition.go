package exec

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/formula"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// whole returns what gives the value of an expression, as long as that is made of
// small integers by +, - and *. It returns nil for any other expression.
func (ev *evaluator) whole(e *plan.Expr) func() (n int64, ok bool) {
	if v, ok := e.Variable(); ok {
		ev.fetch(&ev.summaries, v)
		return func() (int64, bool) { return ev.summary(ev.cell(v)).Integer() }
	} else if n, ok := value.SummaryOf(e.Term).Integer(); ok {
		return func() (int64, bool) { return n, true }
	}
	operator := strings.Index("+-*", e.Function)
	if operator < 0 || len(e.Function) != 1 || len(e.Args) != 2 {
		return nil
	}
	left, right := ev.wholeOperand(e.Args[0]), ev.wholeOperand(e.Args[1])
	if left == nil || right == nil {
		return nil
	}
	return func() (int64, bool) {
		a, ok := left()
		b, both := right()
		size := func(n int64) int { return bits.Len64(uint64(max(n, -n))) }
		return [...]int64{a + b, a - b, a * b}[operator], ok && both && size(a)+size(b) < 62
	}
}

var givesInteger = []string{string(vocab.Integer), "STRLEN", "YEAR", "MONTH", "DAY", "HOURS", "MINUTES"}

// wholeOperand is whole, and also takes a function of one variable that gives an integer.
func (ev *evaluator) wholeOperand(e *plan.Expr) func() (n int64, ok bool) {
	reads := slices.Collect(e.Reads.All())
	if !e.Pure || len(reads) != 1 || !slices.Contains(givesInteger, e.Function) {
		return ev.whole(e)
	}
	f := formula.Compiler{Env: ev.Env, Own: ev.leaf}.Standard(e)
	summary := remembering(ev, func() cell { return ev.cell(reads[0]) }, 16, func() (value.Summary, bool) { return value.SummaryOf(f()), true })
	return func() (int64, bool) { return summary().Integer() }
}

// unfetched is formula for the rare rows that a quicker way cannot decide.
func (ev *evaluator) unfetched(e *plan.Expr) formula.Formula {
	defer func(terms []column) { ev.terms = terms }(ev.terms)
	return ev.formula(e)
}

// test returns what tells whether the effective boolean value of an expression is the wanted one.
func (ev *evaluator) test(e *plan.Expr, wanted bool) func() bool {
	switch e.Function {
	case "!":
		return ev.test(e.Args[0], !wanted)
	case "&&", "||":
		a, b := ev.test(e.Args[0], wanted), ev.test(e.Args[1], wanted)
		if wanted == (e.Function == "&&") {
			return func() bool { return a() && b() }
		}
		return func() bool { return a() || b() }
	}
	if v, ok := kinds[e.Function]; ok && e.Args[0].Function == "" && e.Args[0].IsVar() {
		ev.fetch(&ev.summaries, e.Args[0].Var)
		return func() bool {
			kind := ev.summary(ev.cell(e.Args[0].Var)).Kind()
			return kind != rdf.KindVariable && (kind == v) == wanted
		}
	}
	if test := ev.comparison(e, wanted); test != nil {
		return test
	}
	return ev.holds(ev.formula(e), wanted)
}

func (ev *evaluator) holds(f formula.Formula, wanted bool) func() bool {
	result := value.Bool(wanted)
	return func() bool { return ev.Truth(f()) == result }
}

var (
	kinds = map[string]rdf.Kind{"ISIRI": rdf.KindIRI, "ISURI": rdf.KindIRI, "ISBLANK": rdf.KindBlank, "ISLITERAL": rdf.KindLiteral, "ISTRIPLE": rdf.KindTriple}
	// outcomes has a bit for each order that makes a comparison true: less, equal and greater.
	outcomes = map[string]uint8{"<": 1, "=": 2, "<=": 3, ">": 4, "!=": 5, ">=": 6}
)

// operand is a variable or a constant.
type operand struct {
	variable column // or -1
	cell     cell
	summary  value.Summary
}

func (ev *evaluator) operand(e *plan.Expr) (_ operand, ok bool) {
	if v, ok := e.Variable(); ok {
		return operand{variable: v}, true
	} else if !e.Pure || !e.Reads.Empty() || uses(e, func(f string) bool { return f == "REGEX" || f == "REPLACE" }) {
		return operand{}, false
	}
	t := formula.Compiler{Env: ev.Env, Own: ev.leaf}.Compile(e)()
	return operand{-1, ev.constant(t), value.SummaryOf(t)}, true
}

func (ev *evaluator) load(o *operand) {
	if o.variable >= 0 {
		o.cell = ev.cell(o.variable)
		o.summary = ev.summary(o.cell)
	}
}

// comparison is test by cells and summaries, for most rows. It returns nil if it is of no use.
func (ev *evaluator) comparison(e *plan.Expr, wanted bool) func() bool {
	accepted, ok := outcomes[e.Function]
	if !ok {
		return nil
	} else if !wanted {
		accepted ^= 7
	}
	equality := e.Function == "=" || e.Function == "!="
	a, simple := ev.operand(e.Args[0])
	b, both := ev.operand(e.Args[1])
	if !simple || !both {
		return ev.wholeComparison(e, accepted, wanted)
	}
	slowly := ev.holds(ev.unfetched(e), wanted)
	if equality && b.summary.Kind() == rdf.KindIRI && a.variable >= 0 {
		return func() bool {
			c := ev.cell(a.variable)
			return c != 0 && ev.same(c, b.cell) == (accepted == 2)
		}
	}
	for _, o := range [...]operand{a, b} {
		if o.variable >= 0 {
			ev.fetch(&ev.summaries, o.variable)
		}
	}
	return func() bool {
		ev.load(&a)
		ev.load(&b)
		if order, known := a.summary.Compare(b.summary); known {
			return accepted>>(order+1)&1 == 1
		} else if equality && max(a.cell, b.cell) < firstInteger && a.summary.Distinct(b.summary) {
			return (a.cell == b.cell) == (accepted == 2)
		}
		return slowly()
	}
}

// sieve is for the comparison of a variable with a constant, and else nil. It lists the rows
// of that column that pass, if the summaries that are cached decide them all.
func (ev *evaluator) sieve(e *plan.Expr) (variable column, _ func(values []cell, kept []uint32) (n int, decided bool)) {
	accepted, ok := outcomes[e.Function]
	if !ok || e.Args[1].Function != "" || e.Args[1].IsVar() {
		return 0, nil
	} else if variable, ok = e.Args[0].Variable(); !ok {
		return 0, nil
	}
	constant := value.SummaryOf(e.Args[1].Term)
	return variable, func(values []cell, kept []uint32) (n int, decided bool) {
		terms, last, passes := ev.known, nowhere, 0
		for row, c := range values {
			if c != last {
				order, known := terms.Summary(c).Compare(constant)
				if !known {
					return 0, false
				}
				last, passes = c, int(accepted>>(order+1)&1)
			}
			kept[n], n = uint32(row), n+passes
		}
		return n, true
	}
}

func (ev *evaluator) wholeComparison(e *plan.Expr, accepted uint8, wanted bool) func() bool {
	left, right := ev.wholeOperand(e.Args[0]), ev.wholeOperand(e.Args[1])
	if left == nil || right == nil {
		return nil
	}
	slowly := ev.holds(ev.unfetched(e), wanted)
	return func() bool {
		a, ok := left()
		if b, both := right(); ok && both {
			return accepted>>(cmp.Compare(a, b)+1)&1 == 1
		}
		return slowly()
	}
}
