package archive

import (
	"context"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// IsDataset reports whether the archive can have named graphs; see Options.Dataset. One
// that cannot answers the methods for quads too, from its default graph.
func (v *View) IsDataset() bool { return v.history.Flags()&history.Dataset != 0 }

// QuadVersions is a quad and the versions that have it.
type QuadVersions struct {
	rdf.Quad
	Versions VersionSet
}

// Append appends the quad as N-Quads, with its versions as a comment.
func (q QuadVersions) Append(dst []byte) []byte {
	return q.Versions.Append(append(q.Quad.Append(dst), versionsComment...))
}

// String returns what Append appends.
func (q QuadVersions) String() string { return string(q.Append(nil)) }

// ask returns the request for a pattern in some graphs, as rdf.QuadPattern chooses them.
func (v *View) ask(kind history.Kind, from, to int, pattern rdf.Pattern, graph rdf.Term) request {
	r := request{view: v, kind: kind, from: from, to: to, terms: pattern}
	switch graph {
	case rdf.DefaultGraph:
	case "", "?":
		r.scope = history.AllGraphs
	default:
		r.scope, r.graph = history.NamedGraphs, graph
	}
	return r
}

// QuadsAt is At for all graphs. Counts and offsets take logarithmic time too, unless the
// pattern has a graph and an object but no predicate: that reads the object's quads.
func (v *View) QuadsAt(version int, pattern rdf.QuadPattern) Query[rdf.Quad] {
	return Query[rdf.Quad]{v.ask(history.At, version, version, pattern.Pattern, pattern.Graph), decodeQuads}
}

// QuadDiff is Diff for all graphs.
func (v *View) QuadDiff(from, to int, pattern rdf.QuadPattern) Query[rdf.QuadChange] {
	return Query[rdf.QuadChange]{v.ask(history.Diff, from, to, pattern.Pattern, pattern.Graph), decodeQuadChanges}
}

// QuadHistory is History for all graphs.
func (v *View) QuadHistory(pattern rdf.QuadPattern) Query[QuadVersions] {
	return Query[QuadVersions]{v.ask(history.Across, 0, 0, pattern.Pattern, pattern.Graph), decodeQuadHistories}
}

// Changes streams what a DatasetPatch needs to turn one version into another. That is
// all of QuadDiff, and before it the changes to graphs that are empty in either.
func (v *View) Changes(ctx context.Context, from, to int) iter.Seq2[rdf.QuadChange, error] {
	return func(yield func(rdf.QuadChange, error) bool) {
		more := true
		err := v.eachRevised(ctx, from, to, 0, func(before, after rows.State) bool {
			was, is := before.Exists && before.Triples == 0, after.Exists && after.Triples == 0
			if is && !was || was && !after.Exists {
				name, err := v.Term(ID(max(before.Graph, after.Graph)))
				more = yield(rdf.QuadChange{Quad: rdf.Quad{Graph: name}, Deleted: !is}, err) && err == nil
			}
			return more
		})
		if err != nil {
			yield(rdf.QuadChange{}, err)
		} else if more {
			v.QuadDiff(from, to, rdf.QuadPattern{}).All(ctx)(yield)
		}
	}
}

// eachRevised passes use both states of each graph, or of one, whose revision differs between
// two versions. A graph that had not been created has the zero State.
func (v *View) eachRevised(ctx context.Context, from, to int, graph uint32, use func(before, after rows.State) bool) error {
	var before, after rows.State
	r := request{view: v, kind: history.Diff, from: from, to: to, scope: history.NamedGraphs, graphID: graph, states: true}
	for row, err := range r.rows().All(ctx) {
		if err != nil {
			return err
		}
		if last := max(before.Graph, after.Graph); last != 0 && last != row.B {
			if !use(before, after) {
				return nil
			}
			before, after = rows.State{}, rows.State{}
		}
		if row.Mark == rows.Plus {
			after = row.State()
		} else {
			before = row.State()
		}
	}
	if before.Graph|after.Graph != 0 {
		use(before, after)
	}
	return nil
}
