package eval

import (
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// expression gives a term for the current solution, or "" for an error.
type expression func() rdf.Term

// identifier is expression for a caller that wants the ID.
func (r *Run) identifier(e *plan.Expr) func() id {
	if e.Function == "" && e.IsVar() {
		return func() id { return r.row[e.Var] }
	}
	compute := r.expression(e)
	return func() id { return r.id(compute()) }
}

func (r *Run) expression(e *plan.Expr) expression {
	args := make([]expression, len(e.Args))
	for i, arg := range e.Args {
		args[i] = r.expression(arg)
	}
	switch e.Function {
	case "":
		if !e.IsVar() {
			return func() rdf.Term { return e.Term }
		}
		return func() rdf.Term { return r.term(r.row[e.Var]) }
	case "BOUND":
		return func() rdf.Term { return value.Bool(r.row[e.Args[0].Var] != 0) }
	case algebra.Exists:
		probe := r.probe(e.Steps, true)
		return func() rdf.Term { return value.Bool(probe().found) }
	case "||":
		return func() rdf.Term { return decide(value.True, args, value.Truth) }
	case "&&":
		return func() rdf.Term { return decide(value.False, args, value.Truth) }
	case "IN":
		return func() rdf.Term {
			sought := args[0]()
			return decide(value.True, args[1:], func(t rdf.Term) rdf.Term { return value.Equal(sought, t) })
		}
	case "IF":
		return func() rdf.Term {
			switch value.Truth(args[0]()) {
			case value.True:
				return args[1]()
			case value.False:
				return args[2]()
			default:
				return ""
			}
		}
	case "COALESCE":
		return func() (t rdf.Term) {
			for i := 0; i < len(args) && t == ""; i++ {
				t = args[i]()
			}
			return t
		}
	}
	return r.call(value.Lookup(e.Function, len(args)), args)
}

// decide is three-valued logic: one decisive operand outweighs errors.
func decide(decisive rdf.Term, args []expression, test func(rdf.Term) rdf.Term) rdf.Term {
	result := value.Not(decisive)
	for _, arg := range args {
		if t := test(arg()); t == decisive {
			return t
		} else if t == "" {
			result = ""
		}
	}
	return result
}

// call applies a function. An unknown one is an error of the expression.
func (r *Run) call(f value.Function, args []expression) expression {
	const large = 4 << 10
	values := make([]rdf.Term, len(args))
	return func() rdf.Term {
		defer clear(values)
		size := 0
		for i, arg := range args {
			if values[i] = arg(); values[i] == "" {
				return ""
			}
			if size += len(values[i]); size > large && !r.env.Allow(size) {
				return ""
			}
		}
		if f == nil {
			return ""
		}
		return f(&r.env, values)
	}
}
