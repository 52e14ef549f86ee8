package plan

import (
	"math"
	"slices"

	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
)

type countKey struct {
	graph   dataset.Graph
	pattern algebra.Triple
}

// count asks the archive how many triples match the constants of a pattern.
func (p *planner) count(pattern algebra.Triple, graph dataset.Graph) int64 {
	key := countKey{graph, pattern}
	n, known := p.counts[key]
	if known || graph == nil || !p.OK() {
		return n
	}
	var ids dataset.Triple
	var err error
	p.counts[key] = 0
	for i, node := range pattern {
		if !node.IsVar() {
			if ids[i], err = p.data.ID(node.Term); !p.Check(err) || ids[i] == 0 {
				return 0
			}
		}
	}
	p.counts[key], err = graph.Estimate(ids)
	p.Check(err)
	return p.counts[key]
}

// estimate guesses how many solutions a pattern gives for each of the input.
func (p *planner) estimate(op algebra.Op, in input) float64 {
	bound := func(n algebra.Node) bool { return n.IsVar() && in.certain.Has(n.Var) }
	switch op := op.(type) {
	case algebra.Triple:
		// A subject has few values for a predicate; an object may have many subjects.
		n := float64(p.count(op, in.graph))
		for i, power := range [...]float64{0.05, 0.7, 0.3} {
			if bound(op[i]) {
				n = math.Pow(n, power)
			}
		}
		if !slices.ContainsFunc(op[:], func(n algebra.Node) bool { return n.IsVar() && !bound(n) }) {
			n /= 2 // it can only drop solutions
		}
		return n
	case algebra.TripleTerm:
		if p.knows(op, in.certain) {
			return 0.5
		}
		return math.Inf(1)
	case *algebra.Walk:
		if op.From.IsVar() && !bound(op.From) && op.To.IsVar() && !bound(op.To) {
			return 10 * float64(p.count(algebra.Triple{}, in.graph)+1)
		}
		return 10
	case *algebra.Values:
		if slices.ContainsFunc(op.Vars, in.certain.Has) {
			return min(float64(len(op.Rows)), 1)
		}
		return float64(len(op.Rows))
	case algebra.Join:
		least := 1.0
		for i, part := range op {
			if n := p.estimate(part, in); i == 0 || n < least {
				least = n
			}
		}
		return least
	case algebra.Union:
		var total float64
		for _, part := range op {
			total += p.estimate(part, in)
		}
		return total
	case *algebra.Graph:
		return p.estimateGraph(op, in)
	case *algebra.Solutions:
		return p.estimateSelect(op, in)
	}
	// What is hidden cannot narrow the search.
	in.certain = in.certain.Minus(p.sensitive(op))
	return p.estimate(leftOf(op), in)
}

func leftOf(op algebra.Op) algebra.Op {
	switch op := op.(type) {
	case *algebra.Filter:
		return op.Of
	case *algebra.Extend:
		return op.Of
	case *algebra.LeftJoin:
		return op.Left
	case *algebra.Minus:
		return op.Left
	}
	return algebra.Join{}
}

func (p *planner) estimateSelect(s *algebra.Solutions, in input) float64 {
	if s.Grouped && s.GroupBy == nil || slices.ContainsFunc(s.Project, in.certain.Has) {
		return 1
	}
	n := p.estimate(s.Where, input{graph: in.graph, set: in.set})
	if s.Limit >= 0 {
		return min(n, float64(s.Limit))
	}
	return n
}
