package eval

import "github.com/ostrichgo/ostrichgo/sparql/internal/plan"

// counting fills the groups of a query that plan.Select.Counting holds for.
func (g *grouping) counting() proc {
	if graph, ok := g.plan.Where[0].(*plan.Graph); ok && graph.AllVersions {
		return g.countVersions(graph)
	}
	return g.countMatches(g.plan.Where[0])
}

func (g *grouping) count(key []id, n int64) {
	totals := g.find(key).totals
	for i := range totals {
		totals[i].count += n
	}
}

// countMatches asks the dataset for the count of a single scan.
func (g *grouping) countMatches(step plan.Step) proc {
	if in, ok := step.(*plan.Graph); ok {
		graph, err := g.data.Graph(in.Name.Term)
		inner := g.countMatches(in.Steps[0])
		return func() bool { return g.check(err) && (graph == nil || g.at(active{graph: graph}, inner)) }
	}
	pattern := g.constants(plan.OnlyScan(plan.Steps{step}).Pattern)
	return func() bool {
		n, err := g.graph.Count(g.ctx, pattern.stored())
		g.count(nil, n)
		return g.check(err)
	}
}

// countVersions counts the solutions that have each set of versions, and only
// then spreads those numbers over the versions.
func (g *grouping) countVersions(graph *plan.Graph) proc {
	const mostSets = 1 << 14
	var perVersion []int64
	perSet := map[*versionSet]int64{}
	spread := func() bool {
		for set, n := range perSet {
			set.each(func(version int) bool {
				perVersion[version] += n
				return g.tick()
			})
		}
		clear(perSet)
		return g.tick()
	}
	inner := g.compile(graph.Steps, func() bool {
		if name := g.row[graph.Name.Var]; name == 0 {
			perSet[g.versions]++
		} else if n := g.data.Named().Number(g.term(name)); n >= 0 && g.versions.ContainsInt(n) {
			perVersion[n]++
		}
		return len(perSet) < mostSets || spread()
	})
	return func() bool {
		perVersion = make([]int64, g.data.Named().Len())
		more := len(perVersion) == 0 || g.at(g.allVersions(), inner) && spread()
		for version, n := range perVersion {
			if n > 0 && g.plan.GroupBy != nil {
				g.count([]id{g.nameOf(version)}, n)
			} else if n > 0 {
				g.count(nil, n)
			}
		}
		return more
	}
}
