package plain

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// proc does its work on the current solution, and passes each that comes of it
// to the next proc. It leaves the run as it found it, and returns false to stop.
type proc func() bool

func (r *Run) compile(steps plan.Steps, next proc) proc {
	for _, s := range slices.Backward(steps) {
		next = r.step(s, next)
	}
	return next
}

func (r *Run) step(s plan.Step, next proc) proc {
	switch s := s.(type) {
	case *plan.Scan:
		return r.scan(s, next)
	case plan.TripleTerm:
		return r.tripleTerm(s, next)
	case plan.Walk:
		return r.walk(s.Walk, next)
	case plan.Values:
		return r.values(s.Values, next)
	case plan.Filter:
		condition := r.expression(s.Condition)
		return func() bool {
			holds := r.Truth(condition()) == value.True
			return r.Tick() && (!holds || next())
		}
	case plan.Bind:
		return r.bind(s, next)
	case plan.Union:
		branches := make([]proc, len(s))
		for i := range s {
			branches[i] = r.compile(s[i], next)
		}
		return func() bool {
			return !slices.ContainsFunc(branches, func(branch proc) bool { return !r.Tick() || !branch() })
		}
	case plan.Optional:
		return r.optional(s, next)
	case *plan.Minus:
		return r.minus(s, next)
	case *plan.Hide:
		return r.hide(s, next)
	case *plan.Graph:
		return r.inGraph(s, next)
	case *plan.Select:
		return r.subquery(s, next)
	}
	return next
}

// joiner binds variables where the solution agrees, and goes on.
type joiner struct {
	*Run
	vars  []algebra.Var
	next  proc
	bound []algebra.Var
}

func (j *joiner) with(values []id) bool {
	row, agrees := j.row, true
	j.bound = j.bound[:0]
	for i := 0; i < len(j.vars) && agrees; i++ {
		if v := j.vars[i]; row[v] == 0 {
			row[v], j.bound = values[i], append(j.bound, v)
		} else {
			agrees = values[i] == 0 || values[i] == row[v]
		}
	}
	more := j.Tick() && (!agrees || j.next())
	for _, v := range j.bound {
		row[v] = 0
	}
	return more
}

// solution is with, for values that make the solution another one.
func (j *joiner) solution(values []id) bool {
	j.serial++
	return j.with(values)
}

type triple = dataset.Triple

func (r *Run) scan(s *plan.Scan, next proc) proc {
	var constants triple
	var values []id
	j := &joiner{Run: r, next: next}
	for i, node := range s.Pattern {
		if constants[i] = r.id(node.Term); node.IsVar() {
			j.vars = append(j.vars, node.Var)
		}
	}
	return func() bool {
		pattern := constants
		for i, node := range s.Pattern {
			if node.IsVar() {
				pattern[i] = r.row[node.Var]
			}
		}
		return r.matches(pattern, func(t triple) bool {
			values = values[:0]
			for i, node := range s.Pattern {
				if node.IsVar() {
					values = append(values, t[i])
				}
			}
			return j.solution(values)
		})
	}
}

// tripleTerm only takes terms apart, since these plans have bound them by now.
func (r *Run) tripleTerm(s plan.TripleTerm, next proc) proc {
	j := &joiner{Run: r, next: next}
	for _, node := range s.Parts {
		if node.IsVar() {
			j.vars = append(j.vars, node.Var)
		}
	}
	var values []id
	return func() bool {
		parts, matches := value.Parts(r.Meter, r.term(r.row[s.Var]))
		values = values[:0]
		for i, node := range s.Parts {
			if node.IsVar() {
				values = append(values, r.id(parts[i]))
			} else if node.Term != parts[i] {
				matches = false
			}
		}
		return r.Tick() && (!matches || j.with(values))
	}
}

func (r *Run) bind(s plan.Bind, next proc) proc {
	j, compute, values := &joiner{Run: r, vars: []algebra.Var{s.Var}, next: next}, r.identifier(s.Expr), make([]id, 1)
	return func() bool {
		values[0] = compute()
		return j.with(values)
	}
}

func (r *Run) values(s *algebra.Values, next proc) proc {
	t := &table{joiner: joiner{Run: r, vars: s.Vars, next: next}, budget: r.budget()}
	row := make([]id, len(s.Vars))
	for _, terms := range s.Rows {
		for i, term := range terms {
			row[i] = r.id(term)
		}
		t.add(row)
	}
	return t.join
}

func (r *Run) optional(s plan.Optional, next proc) proc {
	var found bool
	inner := r.compile(s.Steps, func() bool {
		found = true
		return next()
	})
	return func() bool {
		found = false
		return inner() && (found || next())
	}
}

// probe returns what tells whether steps match, with the solution's values as constants.
func (r *Run) probe(steps plan.Steps) func() bool {
	var found bool
	inner := r.compile(steps, func() bool {
		found = true
		return false
	})
	var constant []bool
	return func() bool {
		outer, serial := r.constant, r.serial
		constant = constant[:0]
		for _, n := range r.row {
			constant = append(constant, n != 0)
		}
		found, r.constant = false, constant
		inner()
		r.constant, r.serial = outer, serial
		return found
	}
}

func (r *Run) isConstant(v algebra.Var) bool { return r.constant != nil && r.constant[v] }

// without runs inner with some variables unbound, and their values in saved.
func (r *Run) without(vars []algebra.Var, saved []id, inner proc) bool {
	for i, v := range vars {
		if saved[i] = r.row[v]; !r.isConstant(v) {
			r.row[v] = 0
		}
	}
	more := inner()
	for i, v := range vars {
		r.row[v] = saved[i]
	}
	return more
}

func (r *Run) hide(s *plan.Hide, next proc) proc {
	j, saved := &joiner{Run: r, vars: s.Vars, next: next}, make([]id, len(s.Vars))
	inner := r.compile(s.Steps, func() bool { return j.with(saved) })
	return func() bool { return r.without(s.Vars, saved, inner) }
}

func (r *Run) minus(s *plan.Minus, next proc) proc {
	saved, hidden, removed := make([]id, len(s.Vars)), make([]id, len(s.Hidden)), false
	inner := r.compile(s.Steps, func() bool {
		shared := false
		for i, v := range s.Vars {
			if saved[i] != 0 && r.row[v] != 0 && (!r.isConstant(v) || slices.Contains(s.Binds, v)) {
				if shared = true; saved[i] != r.row[v] {
					return r.Tick()
				}
			}
		}
		removed = shared
		return !removed
	})
	return func() bool {
		removed = false
		for i, v := range s.Vars {
			saved[i] = r.row[v]
		}
		r.without(s.Hidden, hidden, inner)
		return r.Err() == nil && (removed || next())
	}
}
