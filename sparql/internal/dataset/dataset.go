// Package dataset is a view of an archive as SPARQL sees it: a default graph, and
// versions, diffs and the log as named graphs.
//
// A term has one ID in all graphs. The archive's own terms come first, then the
// names of the versions, and then what only the log has.
package dataset

import (
	"context"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/rdf"
)

type (
	// ID stands for a term. It is never 0, and is below MaxID.
	ID = uint32
	// Triple is a triple of IDs, or a pattern where 0 matches anything.
	Triple [3]ID
)

// MaxID leaves the IDs from it on to the evaluators.
const MaxID = 0xD000_0000

func (t Triple) key() rows.Key { return rows.Key{A: t[0], B: t[1], C: t[2]} }

// Dataset is what the planner needs of a [Data].
type Dataset interface {
	// ID returns 0 for a term that no graph has.
	ID(rdf.Term) (ID, error)
	Default() Graph
	// Graph returns the graph that GRAPH reads for an IRI, or nil.
	Graph(ctx context.Context, name rdf.Term) (Graph, error)
	// Named returns the graphs that GRAPH ?g ranges over.
	Named() Named
}

// Graph is a set of triples. It must be comparable.
type Graph interface {
	// Match passes use the matches from an offset on, in batches with keys in SPO order,
	// for as long as it wants more. The order is the same each time.
	Match(ctx context.Context, pattern Triple, offset int64, use func([]rows.Row) bool) error
	Count(ctx context.Context, pattern Triple) (int64, error)
	// Estimate is a Count that is cheap, and may be too high.
	Estimate(pattern Triple) (int64, error)
	// Tight reports whether an estimate is about the count.
	Tight() bool
	// Key is the same for the same graph in all views of one commit.
	Key() string
}

// Named is graphs that are numbered from 0.
type Named interface {
	Len() int
	Name(n int) rdf.Term
	// Number returns -1 for a name that is not among them.
	Number(name rdf.Term) int
	Graph(n int) Graph
	// History returns nil unless graph n is version n of a history. It then has the
	// triples of all at once, marked as history.Across says.
	History() Graph
}
