package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// scope is what the steps within some other steps need to know of those.
type scope struct {
	stretch     *stretchColumns // under GRAPH ?v
	graph       column          // under GRAPH ?g among stored graphs, has the name once it is known; else 0
	probe       *probe          // whose steps these are, if they only decide whether rows match
	substituted *substitution   // within an EXISTS
	release     *func()         // a Unique sets it to what frees its memory
}

// compile returns the stage that runs steps, and hands their solutions on.
func (r *Run) compile(steps plan.Steps, sc scope, next stage) stage {
	for _, s := range slices.Backward(steps) {
		if !r.Tick() {
			break
		}
		if sc.graph == 0 {
			next = r.step(s, sc, next)
		} else {
			next = r.stepInGraphs(s, sc, next)
		}
	}
	return next
}

func (r *Run) step(s plan.Step, sc scope, next stage) stage {
	switch s := s.(type) {
	case plan.Filter:
		return r.filter(s.Condition, sc, next)
	case plan.Bind:
		return r.bind(s, sc, next)
	}
	// Only those two leave a solution the one that it was, for BNODE.
	next.needs = next.needs.Without(r.serial)
	switch s := s.(type) {
	case *plan.Scan:
		return r.scan(s, sc, next)
	case plan.TripleTerm:
		return r.tripleTerm(s, next)
	case plan.Walk:
		return r.walk(s, sc, next)
	case plan.Values:
		return r.values(s.Values, sc, next)
	case plan.Union:
		return r.union(s, sc, next)
	case plan.Optional:
		return r.optional(s, sc, next)
	case plan.Exists:
		return r.exists(s, sc, next)
	case *plan.Minus:
		return r.minus(s, sc, next)
	case *plan.Hide:
		return r.hide(s, sc, next)
	case *plan.Graph:
		return r.graph(s, sc, next)
	case *plan.EachVersion:
		return r.eachVersion(s, sc, next)
	case plan.Unique:
		return r.unique(s, sc, next)
	case *plan.Match:
		return r.match(s, sc, next)
	case *plan.Select:
		return r.subquery(s, sc, next)
	}
	return next
}

func (r *Run) union(s plan.Union, sc scope, next stage) stage {
	branches, all := make([]stage, len(s)), next
	for i := range s {
		branches[i] = r.compile(s[i], sc, next)
		all = either(all, branches[i])
	}
	all.push = func(b *batch) bool {
		return !slices.ContainsFunc(branches, func(branch stage) bool { return !r.OK() || !branch.push(b) })
	}
	return all
}

// either returns what a stage must be told that pushes to one of two.
func either(a, b stage) stage {
	if a.needs = a.needs.Union(b.needs); a.repeats != b.repeats {
		a.repeats = listed
	}
	return a
}

// substitution has, for some variables, a column with the value that each had when an
// EXISTS began. Such a value counts as a constant there.
type substitution struct{ variables, columns []column }

// constants returns the column for a variable.
func (r *Run) constantsOf(s *substitution, v column) column {
	i := slices.Index(s.variables, v)
	if i < 0 {
		i, s.variables, s.columns = len(s.variables), append(s.variables, v), append(s.columns, r.newColumn())
	}
	return s.columns[i]
}

// copying returns a stage that sets some columns to what others have. A source of -1 is unbound.
func (r *Run) copying(columns, sources []column, next stage) stage {
	values := make([][]cell, len(columns))
	next.needs = next.needs.Without(columns...)
	push := r.replacing(next, columns...)
	return next.before(func(b *batch) bool {
		for i, c := range sources {
			if values[i] = nil; c >= 0 {
				values[i] = b.columns[c]
			}
		}
		return push(b, values...)
	}, slices.DeleteFunc(slices.Clone(sources), func(c column) bool { return c < 0 })...)
}

// hiding returns a stage that saves some variables in other columns, and then unbinds
// those of them that are hidden and no constants.
func (r *Run) hiding(variables, saved, hidden []column, sc scope, next stage) stage {
	constants := slices.Repeat([]column{-1}, len(hidden))
	for i := 0; i < len(hidden) && sc.substituted != nil; i++ {
		constants[i] = r.constantsOf(sc.substituted, hidden[i])
	}
	return r.copying(slices.Concat(saved, hidden), slices.Concat(variables, constants), next)
}

func (r *Run) newColumns(n int) (columns []column) {
	for range n {
		columns = append(columns, r.newColumn())
	}
	return columns
}

func (r *Run) hide(s *plan.Hide, sc scope, next stage) stage {
	saved := r.newColumns(len(s.Vars))
	return r.hiding(s.Vars, saved, s.Vars, sc, r.compile(s.Steps, sc, r.rejoining(s.Vars, saved, next)))
}

// rejoining returns a stage that joins some variables with their values in other columns.
func (r *Run) rejoining(variables, saved []column, next stage) stage {
	e := r.emitter(next)
	return next.before(func(in *batch) bool {
		more := e.begin(in, variables...)
		for i := 0; i < in.n && more; i++ {
			agrees := true
			for j, v := range variables {
				inner, outer := in.column(v)[i], in.column(saved[j])[i]
				agrees, e.buffer(v)[e.n] = agrees && r.compatible(inner, outer), max(inner, outer)
			}
			more = !agrees || e.add(i)
		}
		return more && e.flush()
	}, slices.Concat(variables, saved)...)
}

// compatible reports whether two values of a variable can be joined. Then the greater cell will do.
func (r *Run) compatible(a, b cell) bool { return a == 0 || b == 0 || r.same(a, b) }
