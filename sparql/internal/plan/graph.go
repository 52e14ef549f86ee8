package plan

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
)

// enter returns the input of the pattern of a GRAPH or a SERVICE, with the graph to estimate by.
func (p *planner) enter(op *algebra.Graph, in input) input {
	var err error
	switch in.graph = nil; {
	case !p.OK():
	case !op.Name.IsVar() && op.Service:
		in.graph, err = p.data.Service(p.Context(), op.Name.Term, op.Silent)
	case !op.Name.IsVar():
		in.graph, err = in.set.Graph(p.Context(), op.Name.Term)
	case stored(op, in):
		in.graph = in.set.Quads
	default:
		if named := p.named(op, in); named.Len() > 0 {
			in.graph = named.Graph(named.Len() - 1)
		}
	}
	if p.Check(err); op.Service {
		in.set = p.data.SetOf(in.graph)
	}
	return in
}

// stored reports whether op chooses among the graphs of a dataset archive.
func stored(op *algebra.Graph, in input) bool { return !op.Service && in.set.Quads != nil }

// named returns what the variable of op ranges over, unless that is the stored graphs.
func (p *planner) named(op *algebra.Graph, in input) dataset.Named {
	if op.Service {
		return p.data.Services()
	}
	return in.set.Named()
}

func (p *planner) graph(op *algebra.Graph, outer input) Step {
	g, in := &Graph{Name: op.Name, Service: op.Service, Silent: op.Silent}, p.enter(op, outer)
	in.first = in.first && !in.versions // the solution keeps its stretch
	in.pending = those(in.pending, func(c *condition) bool { return !c.exists && !op.Silent })
	if in.nodes, in.adrift = nil, false; stored(op, outer) {
		g.Stored = p.amongStored(op, in)
	} else {
		in.versions = false
	}
	name := algebra.Vars{}.With(op.Name.Var)
	switch {
	case !op.Name.IsVar():
		g.Graph = in.graph
	case g.Stored != nil:
		in.possible, in.first, in.adrift = in.possible.Union(name), false, p.optimise && !in.certain.HasAll(name)
	default:
		// GRAPH ?v within SERVICE ?v must know its version, or it would range over the stored graphs.
		g.AllVersions = p.optimise && p.named(op, outer).History() != nil && !p.traits(op.Of).stored.graphs.HasAll(name)
		g.Joined = !p.scopes.Of(op.Of).Certain.Intersect(in.certain).Minus(name).Empty()
		in.possible, in.versions, in.first = in.possible.Union(name), g.AllVersions, in.first && g.AllVersions
	}
	g.Steps = p.plan(op.Of, in)
	return g
}

func (p *planner) amongStored(op *algebra.Graph, in input) *Stored {
	s := &Stored{Together: p.optimise && op.Name.IsVar(), Proven: p.traits(op.Of).proves, Mentioned: op.Name.IsVar() && p.scopes.Of(op.Of).Mentioned.Has(op.Name.Var)}
	if !op.Name.IsVar() && p.OK() {
		var err error
		s.ID, err = in.set.Stored(p.Context(), op.Name.Term)
		p.Check(err)
	}
	return s
}

// estimateGraph is estimate for GRAPH and SERVICE.
func (p *planner) estimateGraph(op *algebra.Graph, outer input) float64 {
	in, free := p.enter(op, outer), op.Name.IsVar() && !outer.certain.Has(op.Name.Var)
	in.adrift = false
	n := p.estimate(op.Of, in)
	switch among := stored(op, outer); {
	case free && !among:
		return n * float64(p.named(op, outer).Len())
	case free && !p.traits(op.Of).proves:
		return max(n, 1) * p.storedGraphs(in)
	case !free && among && op.Name.IsVar():
		return min(n, max(n/p.storedGraphs(in), 1))
	}
	return n
}

func (p *planner) storedGraphs(in input) float64 {
	return float64(max(p.count(algebra.Triple{}, in.set.Quads.Names()), 1))
}

// addGraph is flatten for one GRAPH or SERVICE.
func (p *planner) addGraph(parts algebra.Join, g *algebra.Graph) algebra.Join {
	with := func(of algebra.Op) algebra.Op { return &algebra.Graph{Name: g.Name, Of: of, Service: g.Service} }
	if g.Name.IsVar() && !g.Silent {
		for i, operand := range parts {
			if other, ok := operand.(*algebra.Graph); ok && other.Name == g.Name && other.Service == g.Service && !other.Silent {
				parts[i] = with(algebra.Join{other.Of, g.Of})
				return parts
			}
		}
	}
	triples, _ := g.Of.(algebra.Join)
	if g.Name.IsVar() || g.Silent || len(triples) < 2 || slices.ContainsFunc(triples, func(op algebra.Op) bool { return !is[algebra.Triple](op) && !is[algebra.TripleTerm](op) }) {
		return append(parts, g)
	}
	for _, t := range triples {
		if is[algebra.Triple](t) {
			t = with(t)
		}
		parts = append(parts, t)
	}
	return parts
}

func is[T algebra.Op](op algebra.Op) bool {
	_, ok := op.(T)
	return ok
}
