// Package dataset is what the planner and the evaluator need from stored data.
package dataset

import (
	"context"
	"iter"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
)

type (
	// ID stands for one term in every graph of a dataset. It is never 0.
	ID = archive.ID
	// Triple is a triple of IDs, or a pattern where 0 matches anything.
	Triple = archive.IDTriple
)

// Dataset is a default graph and some named graphs.
type Dataset interface {
	// ID returns 0 for a term that no graph has.
	ID(rdf.Term) (ID, error)
	Term(ID) (rdf.Term, error)
	Default() Graph
	// Graph returns the graph that GRAPH reads for an IRI, or nil.
	Graph(name rdf.Term) (Graph, error)
	// Named returns the graphs that GRAPH ?g ranges over.
	Named() Named
}

// Graph is a set of triples. It must be comparable.
type Graph interface {
	Match(ctx context.Context, pattern Triple, offset int64) iter.Seq2[Triple, error]
	Count(ctx context.Context, pattern Triple) (int64, error)
	// Estimate is a Count that is cheap, and may be too high.
	Estimate(pattern Triple) (int64, error)
}

// Named is graphs that are numbered from 0.
type Named interface {
	Len() int
	Name(n int) rdf.Term
	// Number returns -1 for a name that is not among them.
	Number(name rdf.Term) int
	Graph(n int) Graph
	// History returns nil unless graph n is version n of a history. It then gives
	// the matches in all graphs at once.
	History() History
}

// History answers for all versions at once.
type History interface {
	Match(ctx context.Context, pattern Triple) iter.Seq2[archive.IDVersions, error]
}
