package algebra

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// Vars is a set of variables. Its methods do not change it.
type Vars []uint64

// Has reports whether v is in s.
func (s Vars) Has(v Var) bool { return int(v/64) < len(s) && s[v/64]>>(v%64)&1 == 1 }

func (s Vars) widened(words int) Vars {
	return append(slices.Clone(s), make(Vars, max(words-len(s), 0))...)
}

// With returns s and some more variables.
func (s Vars) With(vars ...Var) Vars {
	if len(vars) > 0 {
		s = s.widened(int(slices.Max(vars)/64) + 1)
	}
	for _, v := range vars {
		s[v/64] |= 1 << (v % 64)
	}
	return s
}

// Without returns s less some variables.
func (s Vars) Without(vars ...Var) Vars { return s.Minus(Vars{}.With(vars...)) }

// Union returns the variables of either set.
func (s Vars) Union(other Vars) Vars {
	s = s.widened(len(other))
	for i, word := range other {
		s[i] |= word
	}
	return s
}

// Minus returns the variables that other lacks.
func (s Vars) Minus(other Vars) Vars {
	s = slices.Clone(s)
	for i := range min(len(s), len(other)) {
		s[i] &^= other[i]
	}
	return s
}

// Intersect returns the variables of both sets.
func (s Vars) Intersect(other Vars) Vars { return s.Minus(s.Minus(other)) }

// HasAll reports whether s has every variable of other.
func (s Vars) HasAll(other Vars) bool {
	for i, word := range other {
		if i < len(s) {
			word &^= s[i]
		}
		if word != 0 {
			return false
		}
	}
	return true
}

// Empty reports whether s has no variable.
func (s Vars) Empty() bool {
	return !slices.ContainsFunc(s, func(word uint64) bool { return word != 0 })
}

// All yields the variables in order.
func (s Vars) All() iter.Seq[Var] {
	return func(yield func(Var) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(Var(64*i + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Scope says what a pattern does with variables.
type Scope struct {
	Certain   Vars // bound in every solution
	Possible  Vars // bound in some; the specification calls these in scope
	Mentioned Vars // those too that only its expressions and MINUS read
}

func scopeOfNodes(nodes ...Node) Scope {
	var vars Vars
	for _, n := range nodes {
		if n.IsVar() {
			vars = vars.With(n.Var)
		}
	}
	return Scope{vars, vars, vars}
}

// Join returns the scope of the join of two patterns.
func (s Scope) Join(other Scope) Scope {
	return Scope{s.Certain.Union(other.Certain), s.Possible.Union(other.Possible), s.Mentioned.Union(other.Mentioned)}
}

// Scopes works out scopes, and remembers them so that nesting stays cheap.
type Scopes map[Op]Scope

// Of returns the scope of a pattern.
func (known Scopes) Of(op Op) (s Scope) {
	switch op := op.(type) {
	case Triple:
		return scopeOfNodes(op[:]...)
	case Join:
		for _, part := range op {
			s = s.Join(known.Of(part))
		}
		return s
	case Union:
		for i, part := range op {
			other := known.Of(part)
			if i > 0 {
				other.Certain = other.Certain.Intersect(s.Certain)
			}
			s = s.Join(other)
			s.Certain = other.Certain
		}
		return s
	}
	s, ok := known[op]
	if !ok {
		s = known.compute(op)
		known[op] = s
	}
	return s
}

func (known Scopes) compute(op Op) (s Scope) {
	switch op := op.(type) {
	case TripleTerm:
		return scopeOfNodes(append(op.Parts[:], Node{Var: op.Var})...)
	case *Walk:
		return scopeOfNodes(op.From, op.To)
	case *LeftJoin:
		right := known.Of(op.Right)
		return known.Of(op.Left).Join(Scope{nil, right.Possible, right.Mentioned.Union(known.Reads(op.Conditions...))})
	case *Minus:
		return known.Of(op.Left).Join(Scope{Mentioned: known.Of(op.Right).Mentioned})
	case *Filter:
		return known.Of(op.Of).Join(Scope{Mentioned: known.Reads(op.Conditions...)})
	case *Extend:
		return known.Of(op.Of).Join(Scope{nil, Vars{}.With(op.Var), known.Reads(op.Expr).With(op.Var)})
	case *Graph:
		if s = known.Of(op.Of); op.Silent {
			s.Certain = nil
		}
		return s.Join(scopeOfNodes(op.Name))
	case *Values:
		for i, v := range op.Vars {
			if !slices.ContainsFunc(op.Rows, func(row []rdf.Term) bool { return row[i] == "" }) {
				s.Certain = s.Certain.With(v)
			}
		}
		s.Possible = s.Possible.With(op.Vars...)
	case *Solutions:
		if s.Possible = s.Possible.With(op.Project...); !op.Grouped {
			s.Certain = s.Possible.Intersect(known.Of(op.Where).Certain)
		}
	}
	s.Mentioned = s.Possible
	return s
}

// Reads returns the variables that some expressions mention.
func (known Scopes) Reads(exprs ...*Expr) (vars Vars) {
	for _, e := range exprs {
		switch {
		case e.Pattern != nil:
			vars = vars.Union(known.Of(e.Pattern).Mentioned)
		case e.Function != "":
			vars = vars.Union(known.Reads(e.Args...))
		case e.IsVar():
			vars = vars.With(e.Var)
		}
	}
	return vars
}
