package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// within returns a stage that runs another in the place that a variable has at the time.
func (r *Run) within(p *place, next stage) stage {
	return next.before(func(b *batch) bool {
		before := r.place
		r.place = *p
		more := r.active == nil || next.push(b)
		r.place = before
		return more
	})
}

// graphs is GRAPH or SERVICE.
type graphs struct {
	*emitter // into its steps
	step     *plan.Graph
	name     column
	versions *stretchColumns // if the steps can run in all at once
	outer    place
	exit     *exit
	bypass   *emitter // past the steps, for a SERVICE SILENT

	groups map[rdf.Term]int
	names  []rdf.Term
	group  []uint32 // of each row
	order  []uint32
}

func (r *Run) graph(s *plan.Graph, sc scope, next stage) stage {
	if s.Silent && !s.Name.IsVar() && s.Graph == nil {
		return next
	}
	g, after := &graphs{step: s, name: s.Name.Var, groups: map[rdf.Term]int{}}, next
	if sc.graph, next = 0, r.within(&g.outer, next); s.Stored != nil {
		next = r.leavingStored(s, &sc, next)
	} else if sc.stretch = nil; s.AllVersions {
		g.versions = &stretchColumns{r.newColumn(), r.newColumn()}
		sc.stretch, g.exit = g.versions, r.exit(g.name, g.versions, next)
		next = next.before(g.exit.push, g.name, g.versions.from, g.versions.to)
	}
	steps := r.compile(s.Steps, sc, next)
	if !s.Name.IsVar() {
		return r.constantGraph(s, &g.outer, steps)
	} else if s.Stored != nil && s.Stored.Mentioned {
		steps = r.copying([]column{sc.graph}, []column{g.name}, steps)
	}
	if g.emitter = r.emitter(steps); s.Silent {
		g.bypass = r.emitter(after)
		return either(steps, after).before(g.push, g.name)
	}
	return steps.before(g.push, g.name)
}

func (r *Run) constantGraph(s *plan.Graph, outer *place, steps stage) stage {
	var inner place
	steps = r.within(&inner, steps)
	return steps.before(func(b *batch) bool {
		if *outer, inner = r.place, r.placeOf(s, r.set, s.Graph); s.Stored != nil && s.Stored.ID != 0 {
			inner.active = r.set.Quads.In(s.Stored.ID)
		}
		return steps.push(b)
	})
}

// placeOf returns where the steps of s run for a graph, from a place with some named graphs.
func (r *Run) placeOf(s *plan.Graph, set dataset.Set, graph dataset.Graph) place {
	if s.Service {
		set = r.data.SetOf(graph)
	}
	return place{graph, set}
}

// named returns what the name ranges over, unless that is the stored graphs.
func (g *graphs) named() dataset.Named {
	if g.step.Service {
		return g.data.Services()
	}
	return g.outer.set.Named()
}

func (g *graphs) push(in *batch) bool {
	g.outer = g.place
	defer func() { g.place = g.outer }()
	g.sort(in)
	// A table of all versions serves many better than one of each would.
	const many = 3
	named := g.named()
	if g.versions != nil && g.step.Joined && len(g.names) >= many && !slices.ContainsFunc(g.names, func(name rdf.Term) bool { return named.Number(name) < 0 }) {
		return g.inTheirVersions(in)
	}
	for rest := g.order; len(rest) > 0; {
		n := 1
		for n < len(rest) && g.group[rest[n]] == g.group[rest[0]] {
			n++
		}
		if !g.enter(in, g.names[g.group[rest[0]]], rest[:n]) {
			return false
		}
		rest = rest[n:]
	}
	return true
}

// sort puts together the rows that name the same graph.
func (g *graphs) sort(in *batch) {
	clear(g.groups)
	g.names, g.group, g.order = g.names[:0], g.group[:0], g.order[:0]
	names := in.column(g.name)
	if g.step.Stored != nil {
		g.fetchTerms(names)
	}
	for row, c := range names {
		if g.order = append(g.order, uint32(row)); row > 0 && c == names[row-1] {
			g.group = append(g.group, g.group[row-1])
			continue
		}
		name := g.groupOf(c)
		n, ok := g.groups[name]
		if !ok {
			n, g.groups[name], g.names = len(g.names), len(g.names), append(g.names, name)
		}
		g.group = append(g.group, uint32(n))
	}
	if !slices.IsSorted(g.group) {
		slices.SortFunc(g.order, func(a, b uint32) int { return (int(g.group[a])-int(g.group[b]))*largestBatch + int(a) - int(b) })
	}
}

// groupOf returns the name that rows are grouped by. The stored graphs are one group, with none.
func (g *graphs) groupOf(c cell) rdf.Term {
	if g.step.Stored != nil && !g.namesVersion(c) {
		return ""
	}
	name := g.term(c)
	if len(name) > 1<<12 && g.named().Number(name) < 0 {
		return "no graph" // and long ones are not held
	}
	return name
}

func (g *graphs) inTheirVersions(in *batch) bool {
	versions := make([]cell, len(g.names))
	for i, name := range g.names {
		versions[i] = cell(g.named().Number(name))
	}
	g.place, g.exit.open = g.placeOf(g.step, g.outer.set, g.named().History()), false
	more := g.begin(in, g.versions.list()...)
	for row := 0; row < in.n && more; row++ {
		version := versions[g.group[row]]
		more = g.addDuring(row, g.versions, stretch{version, version + 1})
	}
	return more && g.flush()
}

// enter runs the steps on some rows, which have one name or none.
func (g *graphs) enter(in *batch, name rdf.Term, rows []uint32) bool {
	named := g.named()
	switch {
	case name != "" && g.step.Service:
		graph, err := g.data.Service(g.Context(), name, g.step.Silent)
		if g.place = g.outer; graph == nil {
			return g.Check(err) && g.bypass.keep(in, rows)
		}
		return g.send(in, rows, graph, always, 0)
	case name != "":
		graph, err := g.outer.set.Bound(g.Context(), name)
		return g.Check(err) && (graph == nil || g.send(in, rows, graph, always, 0))
	case g.step.Stored != nil:
		return g.send(in, rows, g.outer.set.Quads, always, 0)
	case g.versions != nil:
		return named.Len() == 0 || g.send(in, rows, named.History(), stretch{0, cell(named.Len())}, 0) && g.exit.end()
	}
	for n := range named.Len() {
		var name cell
		if named.History() != nil {
			name = g.nameOf(n)
		} else {
			name = g.constant(named.Name(n))
		}
		if !g.send(in, rows, named.Graph(n), always, name) {
			return false
		}
	}
	return true
}

// send pushes some rows in a graph, and binds the name unless that is 0.
func (g *graphs) send(in *batch, rows []uint32, graph dataset.Graph, during stretch, name cell) bool {
	filled := g.versions.list()
	if g.place = g.placeOf(g.step, g.outer.set, graph); g.exit != nil {
		g.exit.begin(graph.Timed())
	} else if name != 0 {
		filled = append(filled, g.name)
	}
	more := g.begin(in, filled...)
	for i := 0; i < len(rows) && more; i++ {
		if name != 0 {
			g.buffer(g.name)[g.n] = name
		}
		more = g.addDuring(int(rows[i]), g.versions, during)
	}
	return more && g.flush()
}
