// Package dataset is a view of an archive as SPARQL sees it: a default [Graph], and a
// [Set] of named graphs. Those are the versions of a graph archive, or the stored
// graphs of a dataset archive. Versions, diffs and the log can be named in both.
// SERVICE leads to the default graph and the set of another version.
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

func (t Triple) key(graph ID) rows.Key { return rows.Key{A: t[0], B: t[1], C: t[2], D: graph} }

// Dataset is what the planner needs of a [Data].
type Dataset interface {
	// ID returns 0 for a term that no graph has.
	ID(rdf.Term) (ID, error)
	// Default and Set are what a query sees outside any SERVICE.
	Default() Graph
	Set() Set
	// Services returns the default graphs of what SERVICE ?v ranges over.
	Services() Named
	// Service returns the default graph of what SERVICE reads for a name. For one
	// that stands for no version it fails, or if silent returns nil.
	Service(ctx context.Context, name rdf.Term, silent bool) (Graph, error)
	// SetOf returns the named graphs that go with the default graph of a service.
	SetOf(Graph) Set
	// Quads reports whether the archive's named graphs are stored ones.
	Quads() bool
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
	// Timed reports whether it has the triples of all versions at once, marked as
	// history.Across says.
	Timed() bool
	// At returns a timed graph as it is in one version, and any other as it is.
	At(version int) Graph
}

// Quads is the stored named graphs of a data set, all at once. As a Graph it has a triple
// as often as they do, and the D of each match is the name of its graph.
type Quads interface {
	Graph
	// In returns one of the graphs. It is empty where that does not exist.
	In(name ID) Graph
	// Names has a triple for each graph that exists, with its name in all three places.
	Names() Graph
}

// Named is graphs that are numbered from 0.
type Named interface {
	Len() int
	Name(n int) rdf.Term
	// Number returns -1 for a name that is not among them.
	Number(name rdf.Term) int
	Graph(n int) Graph
	// History returns nil unless graph n is version n of a history, and then the timed graph of all.
	History() Graph
}
