package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// within returns a stage that runs another in the graph that a variable has at the time.
func (r *Run) within(graph *dataset.Graph, next stage) stage {
	return next.before(func(b *batch) bool {
		before := r.active
		r.active = *graph
		more := r.active == nil || next.push(b)
		r.active = before
		return more
	})
}

// graphs is GRAPH with a variable.
type graphs struct {
	*emitter // into its steps
	step     *plan.Graph
	name     column
	versions *stretchColumns // if the steps can run in all at once
	outer    dataset.Graph
	exit     *exit

	groups map[rdf.Term]int
	names  []rdf.Term
	group  []uint32 // of each row
	order  []uint32
}

func (r *Run) graph(s *plan.Graph, sc scope, next stage) stage {
	g := &graphs{step: s, name: s.Name.Var, groups: map[rdf.Term]int{}}
	if sc.stretch, next = nil, r.within(&g.outer, next); !s.Name.IsVar() {
		inner := r.within(&s.Graph, r.compile(s.Steps, sc, next))
		return inner.before(func(b *batch) bool {
			g.outer = r.active
			return inner.push(b)
		})
	}
	if s.AllVersions {
		g.versions = &stretchColumns{r.newColumn(), r.newColumn()}
		sc.stretch, g.exit = g.versions, r.exit(g.name, g.versions, next)
		next = next.before(g.exit.push, g.name, g.versions.from, g.versions.to)
	}
	g.emitter = r.emitter(r.compile(s.Steps, sc, next))
	return g.next.before(g.push, g.name)
}

func (g *graphs) push(in *batch) bool {
	g.outer = g.active
	defer func() { g.active = g.outer }()
	g.sort(in)
	// A table of all versions serves many better than one of each would.
	const many = 3
	named := g.data.Named()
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
	for row, c := range names {
		if g.order = append(g.order, uint32(row)); row > 0 && c == names[row-1] {
			g.group = append(g.group, g.group[row-1])
			continue
		}
		name := g.term(c)
		if len(name) > 1<<12 && g.data.Named().Number(name) < 0 {
			name = "no graph" // and long ones are not held
		}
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

func (g *graphs) inTheirVersions(in *batch) bool {
	versions := make([]cell, len(g.names))
	for i, name := range g.names {
		versions[i] = cell(g.data.Named().Number(name))
	}
	g.active, g.exit.open = g.history, false
	more := g.begin(in, g.versions.list()...)
	for row := 0; row < in.n && more; row++ {
		version := versions[g.group[row]]
		more = g.addDuring(row, g.versions, stretch{version, version + 1})
	}
	return more && g.flush()
}

// enter runs the steps on some rows, which have one name or none.
func (g *graphs) enter(in *batch, name rdf.Term, rows []uint32) bool {
	named := g.data.Named()
	switch {
	case name != "":
		graph, err := g.data.Bound(g.Context(), name)
		return g.Check(err) && (graph == nil || g.send(in, rows, graph, always, 0))
	case g.versions != nil:
		return named.Len() == 0 || g.send(in, rows, g.history, stretch{0, cell(named.Len())}, 0) && g.exit.end()
	}
	for n := range named.Len() {
		if !g.send(in, rows, named.Graph(n), always, g.nameOf(n)) {
			return false
		}
	}
	return true
}

// send pushes some rows in a graph, and binds the name unless that is 0.
func (g *graphs) send(in *batch, rows []uint32, graph dataset.Graph, during stretch, name cell) bool {
	filled := g.versions.list()
	if g.active = graph; g.exit != nil {
		g.exit.begin(graph == g.history)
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
