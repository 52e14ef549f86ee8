package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// probe runs steps to learn for which rows they match, and in which of their versions.
type probe struct {
	*Run
	origin   column // says which row a solution of the steps comes from
	versions *stretchColumns
	steps    stage
	push     func(in *batch, origins ...[]cell) bool

	in      *batch
	rows    []cell      // 0, 1, 2, ...
	settled []bool      // the row has matched in all its versions
	matched []stretches // under GRAPH ?v
	left    int         // rows that are not settled
}

func (r *Run) newProbe(sc scope) *probe {
	r.buffers += 8
	return &probe{Run: r, origin: r.newColumn(), versions: sc.stretch}
}

// noting returns the stage that ends the steps.
func (p *probe) noting() stage {
	return stage{repeats: ignored}.before(func(b *batch) bool {
		p.note(b)
		return p.left > 0
	}, append(p.versions.list(), p.origin)...)
}

func (p *probe) note(b *batch) {
	for i, row := range b.column(p.origin) {
		if p.settled[row] {
			continue
		}
		if whole, s := p.versions.of(p.in, int(row)), p.versions.of(b, i); s != whole {
			if p.matched[row] = p.matched[row].with(s); p.matched[row][0] != whole {
				continue
			}
		}
		p.settled[row] = true
		p.left--
	}
}

func (p *probe) isSettled(b *batch, row int) bool { return p.settled[b.columns[p.origin][row]] }

// run reports whether the steps wanted more.
func (p *probe) run(in *batch) bool {
	if p.rows == nil {
		p.rows, p.settled, p.push = p.newBuffer(), make([]bool, p.batchSize), p.replacing(p.steps, p.origin)
		for i := range p.rows {
			p.rows[i] = cell(i)
		}
		if p.versions != nil {
			p.matched = make([]stretches, p.batchSize)
		}
	}
	p.in, p.left = in, in.n
	clear(p.settled[:in.n])
	for i := 0; i < in.n && p.versions != nil; i++ {
		p.matched[i] = p.matched[i][:0]
	}
	return p.push(in, p.rows[:in.n])
}

// each passes use the parts of a row's versions, and says of each whether the steps matched.
func (p *probe) each(row int, use func(part stretch, matched bool) bool) bool {
	whole := p.versions.of(p.in, row)
	if p.settled[row] || p.versions == nil {
		return use(whole, p.settled[row])
	}
	return p.matched[row].cut(whole, use)
}

// around returns the stage for a step that runs the probe, before the next.
func (p *probe) around(push func(*batch) bool, next stage) stage {
	next.needs = next.needs.Union(p.steps.needs.Without(p.origin))
	return next.before(push, p.versions.list()...)
}

// probing compiles steps that only decide whether rows match.
func (r *Run) probing(steps plan.Steps, substitute bool, sc scope) *probe {
	sc.probe = r.newProbe(sc)
	if substitute {
		sc.substituted = new(substitution)
	}
	if sc.probe.steps = r.compile(steps, sc, sc.probe.noting()); substitute {
		sc.probe.steps = r.copying(sc.substituted.columns, sc.substituted.variables, sc.probe.steps)
	}
	return sc.probe
}

// sifting returns the stage that keeps what a probe matches, or else what it does not.
func (p *probe) sifting(wanted bool, next stage) stage {
	e := p.emitter(next)
	return p.around(func(in *batch) bool {
		p.run(in)
		more := e.begin(in, p.versions.list()...)
		for row := 0; row < in.n && more; row++ {
			if p.versions == nil {
				more = p.settled[row] != wanted || e.add(row)
			} else {
				more = p.each(row, func(part stretch, matched bool) bool { return matched != wanted || e.addDuring(row, p.versions, part) })
			}
		}
		return more && e.flush()
	}, next)
}

func (r *Run) exists(s plan.Exists, sc scope, next stage) stage {
	return r.probing(s.Steps, s.Substitute, sc).sifting(!s.Negated, next)
}

// marking returns the stage that sets a column to the value of an EXISTS. It is in one graph.
func (r *Run) marking(steps plan.Steps, result column, sc scope, next stage) stage {
	sc.stretch = nil
	p, no, yes := r.probing(steps, true, sc), r.constant(value.False), r.constant(value.True)
	var marks []cell
	push := r.replacing(next, result)
	return p.around(func(in *batch) bool {
		p.run(in)
		marks = marks[:0]
		for _, found := range p.settled[:in.n] {
			if marks = append(marks, no); found {
				marks[len(marks)-1] = yes
			}
		}
		return r.OK() && push(in, marks)
	}, next)
}

// minus compares each row with all solutions of the steps.
func (r *Run) minus(s *plan.Minus, sc scope, next stage) stage {
	sc.probe = r.newProbe(sc)
	saved, e := r.newColumns(len(s.Vars)), r.emitter(sc.probe.noting())
	compared := slices.Clone(s.Vars)
	var constants []column
	for i := 0; i < len(s.Vars) && sc.substituted != nil; i++ {
		constants = append(constants, r.constantsOf(sc.substituted, s.Vars[i]))
	}
	removes := func(b *batch, row int) (shared bool) {
		for i, v := range compared {
			left, right := b.column(saved[i])[row], b.column(v)[row]
			if left == 0 || right == 0 || constants != nil && b.column(constants[i])[row] != 0 && !slices.Contains(s.Binds, v) {
				continue
			} else if !r.same(left, right) {
				return false
			}
			shared = true
		}
		return shared
	}
	sc.probe.steps = r.hiding(s.Vars, saved, s.Hidden, sc, r.compile(s.Steps, sc, e.next.before(func(b *batch) bool {
		more := e.begin(b)
		for row := 0; row < b.n && more; row++ {
			more = !removes(b, row) || e.add(row)
		}
		return more && e.flush()
	}, slices.Concat(compared, saved, constants)...)))
	return sc.probe.sifting(false, next)
}

// optional is OPTIONAL.
type optional struct {
	*emitter
	probe   *probe
	bound   []column // what the steps give
	inOrder bool     // the steps give their solutions in the order of the rows
	done    int      // rows that have been dealt with, if so
}

func (r *Run) optional(s plan.Optional, sc scope, next stage) stage {
	o := &optional{emitter: r.emitter(next), probe: r.newProbe(sc), inOrder: keepsOrder(s.Steps)}
	o.bound = append(slices.Collect(s.Binds.Intersect(next.needs).All()), sc.stretch.list()...)
	end := stage{push: o.extended, needs: algebra.Vars{}.With(o.bound...).With(o.probe.origin)}
	if sc.probe = nil; next.repeats == ignored {
		end.repeats = ignored
	}
	if o.probe.steps = r.compile(s.Steps, sc, end); o.probe.steps.repeats != end.repeats || next.repeats != ignored && volatile(s.Steps) {
		next.repeats = listed
	}
	return o.probe.around(o.push, next)
}

func keepsOrder(steps plan.Steps) bool {
	return !slices.ContainsFunc(steps, func(s plan.Step) bool {
		switch s := s.(type) {
		case plan.Union, *plan.EachVersion, *plan.Select, *plan.Match:
			return true
		case plan.Optional:
			return !keepsOrder(s.Steps)
		case *plan.Hide:
			return !keepsOrder(s.Steps)
		case *plan.Graph:
			return s.Name.IsVar() || !keepsOrder(s.Steps)
		}
		return false
	})
}

// volatile reports whether the condition of an OPTIONAL must be tested for each repeat.
func volatile(steps plan.Steps) bool {
	return slices.ContainsFunc(steps, func(s plan.Step) bool {
		f, ok := s.(plan.Filter)
		return ok && !f.Condition.Pure
	})
}

func (o *optional) push(in *batch) bool {
	o.done = 0
	return o.begin(in, o.bound...) && o.probe.run(in) && o.unmatched(in.n) && o.flush()
}

// extended passes on solutions of the steps, with the rows before them that have none.
func (o *optional) extended(b *batch) bool {
	o.probe.note(b)
	for i, row := range b.column(o.probe.origin) {
		if o.inOrder && int(row) > o.done && !o.unmatched(int(row)) {
			return false
		}
		for _, c := range o.bound {
			o.buffer(c)[o.n] = b.column(c)[i]
		}
		if !o.add(int(row)) {
			return false
		}
	}
	return o.flush()
}

// unmatched passes on the rows before one, in the versions in which the steps did not match.
func (o *optional) unmatched(end int) bool {
	for ; o.done < end; o.done++ {
		more := o.probe.settled[o.done] || o.probe.each(o.done, func(part stretch, matched bool) bool {
			if matched {
				return true
			}
			for _, c := range o.bound {
				o.buffer(c)[o.n] = o.in.column(c)[o.done]
			}
			return o.addDuring(o.done, o.probe.versions, part)
		})
		if !more {
			return false
		}
	}
	return true
}
