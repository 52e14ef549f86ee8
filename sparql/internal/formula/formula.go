// Package formula turns planned expressions into functions of the current solution.
// Both evaluators use it, so every call of a function passes its meter here.
package formula

import (
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// Formula gives a term for the current solution, or "" for an error.
type Formula func() rdf.Term

// Compiler makes the formulas of one run.
type Compiler struct {
	Env *value.Env
	// Own returns the formula of a variable, of BOUND and of EXISTS. It may return
	// one for any other expression, and else returns nil.
	Own func(e *plan.Expr) Formula
}

// Compile returns the formula of an expression.
func (c Compiler) Compile(e *plan.Expr) Formula {
	if f := c.Own(e); f != nil {
		return f
	}
	return c.Standard(e)
}

// Standard is Compile, but asks Own only about the arguments.
func (c Compiler) Standard(e *plan.Expr) Formula {
	args := make([]Formula, len(e.Args))
	for i, arg := range e.Args {
		args[i] = c.Compile(arg)
	}
	switch e.Function {
	case "":
		return func() rdf.Term { return e.Term }
	case "||":
		return func() rdf.Term { return c.decide(value.True, args, c.Env.Truth) }
	case "&&":
		return func() rdf.Term { return c.decide(value.False, args, c.Env.Truth) }
	case "IN":
		return func() rdf.Term {
			sought := args[0]()
			defer c.Env.Refund(c.hold(sought))
			return c.decide(value.True, args[1:], func(t rdf.Term) rdf.Term { return value.Equal(sought, t) })
		}
	case "IF":
		return func() rdf.Term {
			switch c.Env.Truth(args[0]()) {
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
			for i := 0; i < len(args) && t == "" && c.Env.Tick(); i++ {
				t = args[i]()
			}
			return t
		}
	}
	return c.call(value.Lookup(e.Function, len(args)), args)
}

// A term is small if a function of it takes no time and no memory worth counting.
const small = 256

// hold charges for a term that waits while others are worked out, and returns how much.
func (c Compiler) hold(t rdf.Term) int {
	if len(t) <= small {
		return 0
	}
	c.Env.Charge(len(t))
	return len(t)
}

// decide is three-valued logic: one decisive operand outweighs errors.
func (c Compiler) decide(decisive rdf.Term, args []Formula, test func(rdf.Term) rdf.Term) rdf.Term {
	result := value.Not(decisive)
	for _, arg := range args {
		if t := test(arg()); t == decisive || !c.Env.OK() {
			return t
		} else if t == "" {
			result = ""
		}
	}
	return result
}

// call applies a function. An unknown one is an error of the expression.
func (c Compiler) call(f value.Function, args []Formula) Formula {
	values, env := make([]rdf.Term, len(args)), c.Env
	return func() (result rdf.Term) {
		held, ok := 0, f != nil
		for i := 0; i < len(args) && ok; i++ {
			values[i] = args[i]()
			held += c.hold(values[i])
			ok = values[i] != "" && env.Err() == nil
		}
		// A result is about as large as the arguments, unless its function asks for more.
		if ok && (held == 0 && env.Tick() || held > 0 && env.Allow(held)) {
			result = f(env, values)
			for i := 0; i < len(values) && result == ""; i++ {
				env.Check(value.CheckRange(values[i]))
			}
		}
		if held > 0 {
			clear(values)
			env.Refund(held)
			env.Fits(len(result))
		}
		return result
	}
}
