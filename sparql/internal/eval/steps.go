package eval

import (
	"slices"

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
	case plan.Walk:
		return r.walk(s.Walk, next)
	case plan.Values:
		return r.values(s.Values, next)
	case plan.Filter:
		condition := r.expression(s.Condition)
		return func() bool {
			holds := value.Truth(condition()) == value.True
			return r.tick() && (!holds || next())
		}
	case plan.Bind:
		return r.bind(s, next)
	case plan.Union:
		branches := make([]proc, len(s))
		for i := range s {
			branches[i] = r.compile(s[i], next)
		}
		return func() bool {
			return !slices.ContainsFunc(branches, func(branch proc) bool { return !r.tick() || !branch() })
		}
	case plan.Optional:
		return r.optional(s, next)
	case plan.Exists:
		return r.exists(s, next)
	case *plan.Minus:
		return r.minus(s, next)
	case *plan.Hide:
		return r.hide(s, next)
	case *plan.Graph:
		return r.inGraph(s, next)
	case *plan.EachVersion:
		return r.eachVersion(s, next)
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
	more := j.tick() && (!agrees || j.next())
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

func (r *Run) bind(s plan.Bind, next proc) proc {
	j, compute, values := &joiner{Run: r, vars: []algebra.Var{s.Var}, next: next}, r.identifier(s.Expr), make([]id, 1)
	return func() bool {
		values[0] = compute()
		return j.with(values)
	}
}

func (r *Run) values(s *algebra.Values, next proc) proc {
	t := &table{joiner: joiner{Run: r, vars: s.Vars, next: next}, budget: budget{run: r}}
	row := make([]id, len(s.Vars))
	for _, terms := range s.Rows {
		for i, term := range terms {
			row[i] = r.id(term)
		}
		t.add(row)
	}
	return t.join
}

// matcher runs steps to learn where they match: in which versions, or outside
// GRAPH ?v whether at all.
type matcher struct {
	found    bool
	versions *versionSet
}

func (m *matcher) note(r *Run) {
	m.found, m.versions = true, r.sets.combine(union, m.versions, r.versions)
}

// in goes on with the solution holding in a set of versions, unless that is empty.
func (r *Run) in(versions *versionSet, next proc) bool {
	if versions == nil {
		return r.err == nil
	}
	outer := r.versions
	r.versions = versions
	more := next()
	r.versions = outer
	return more
}

// where goes on where the steps matched, or else where they did not.
func (m matcher) where(r *Run, matched bool, next proc) bool {
	switch {
	case r.err != nil:
		return false
	case r.versions == nil:
		return m.found != matched || next()
	case matched:
		return r.in(m.versions, next)
	}
	return r.in(r.sets.combine(difference, r.versions, m.versions), next)
}

func (r *Run) optional(s plan.Optional, next proc) proc {
	var m matcher
	inner := r.compile(s.Steps, func() bool {
		m.note(r)
		return next()
	})
	return func() bool {
		m = matcher{}
		return inner() && m.where(r, false, next)
	}
}

// probe returns what runs steps until it knows where they match.
func (r *Run) probe(steps plan.Steps, substitute bool) func() matcher {
	var m matcher
	var all *versionSet
	inner := r.compile(steps, func() bool {
		m.note(r)
		return m.versions != all
	})
	var constant []bool
	return func() matcher {
		outer, serial := r.constant, r.serial
		if m, all = (matcher{}), r.versions; substitute {
			constant = constant[:0]
			for _, n := range r.row {
				constant = append(constant, n != 0)
			}
			r.constant = constant
		}
		inner()
		r.constant, r.serial = outer, serial
		return m
	}
}

func (r *Run) exists(s plan.Exists, next proc) proc {
	probe := r.probe(s.Steps, s.Substitute)
	return func() bool { return probe().where(r, !s.Negated, next) }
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
	saved, removed := make([]id, len(s.Vars)), false
	inner := r.compile(s.Steps, func() bool {
		shared := false
		for i, v := range s.Vars {
			if saved[i] != 0 && r.row[v] != 0 && (!r.isConstant(v) || slices.Contains(s.Binds, v)) {
				if shared = true; saved[i] != r.row[v] {
					return r.tick()
				}
			}
		}
		removed = shared
		return !removed
	})
	return func() bool {
		removed = false
		r.without(s.Vars, saved, inner)
		return r.err == nil && (removed || next())
	}
}
