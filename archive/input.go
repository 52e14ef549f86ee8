package archive

import (
	"context"
	"fmt"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Input is the content of one new version. Its triples may come in any order,
// and may repeat. Each stream is read once, and a nil one is empty. The zero
// Input changes nothing. Those of triples change only the default graph of a data set.
type Input struct {
	deletions, additions iter.Seq2[rdf.Triple, error]
	patch                iter.Seq2[rdf.QuadChange, error]
	dump, allGraphs      bool           // it replaces the default graph, and the others too
	into                 rdf.Term       // if set, the named graph that stands in for the default one
	read                 func()         // if set, is called when the streams have ended
	after                *tip           // if set, it must be the last version
	merged               history.Origin // its second parent, if it has one
}

// Changeset is the last version less the deletions, plus the additions. A triple
// that is in both ends up present.
func Changeset(additions, deletions iter.Seq2[rdf.Triple, error]) Input {
	return Input{additions: additions, deletions: deletions}
}

// Dump is the whole new version. The archive works out what changed.
func Dump(triples iter.Seq2[rdf.Triple, error]) Input { return Input{additions: triples, dump: true} }

// Patch is the last version with changes applied one after another, so that the
// last change to a triple counts.
func Patch(changes iter.Seq2[rdf.Change, error]) Input {
	return Input{patch: basics.Map(changes, func(c rdf.Change) rdf.QuadChange {
		return rdf.QuadChange{Quad: rdf.Quad{Triple: c.Triple}, Deleted: c.Deleted}
	})}
}

// DatasetDump is the whole new data set. Graphs that it lacks are dropped, and a quad
// that stands for its graph keeps an empty one.
func DatasetDump(quads iter.Seq2[rdf.Quad, error]) Input {
	return Input{patch: basics.Map(quads, func(q rdf.Quad) rdf.QuadChange { return rdf.QuadChange{Quad: q} }), dump: true, allGraphs: true}
}

// DatasetPatch is Patch for any graphs. A graph is created with its first triple, and
// dropped with its last unless the patch also adds the graph itself. Deleting the graph
// itself drops it with all that it has by then.
func DatasetPatch(changes iter.Seq2[rdf.QuadChange, error]) Input { return Input{patch: changes} }

// Into returns an input that does to a named graph what in does to the default graph, and
// leaves all others alone. That graph exists afterwards, even if it is empty. It costs
// what that graph costs. A quad of any other graph is an error.
func (in Input) Into(graph rdf.Term) Input {
	if in.into, in.allGraphs = graph, false; graph == "" {
		in.into = rdf.IRI("") // which is not valid
	}
	return in
}

// plain returns an input with the same effect, and no into.
func (in Input) plain() Input {
	if in.into == "" {
		return in
	}
	graph, changes := rdf.Quad{Graph: in.into}, in.changes()
	if in.into == rdf.DefaultGraph {
		graph.Graph = ""
	}
	return Input{dump: in.dump && graph.Graph == "", read: in.read, patch: func(yield func(rdf.QuadChange, error) bool) {
		if graph.IsGraph() && (in.dump && !yield(rdf.QuadChange{Quad: graph, Deleted: true}, nil) || !yield(rdf.QuadChange{Quad: graph}, nil)) {
			return
		}
		changes(func(c rdf.QuadChange, err error) bool {
			switch {
			case err != nil:
			case c.Graph != "" && c.Graph != graph.Graph:
				err = fmt.Errorf("%w: the input is for one graph, but has %.200v too", rdf.ErrInvalid, c.Graph)
			case c.Graph == "" && c.Subject == "":
				err = c.Validate() // it must not pass for the graph itself
			}
			c.Graph = graph.Graph
			return yield(c, err)
		})
	}}
}

// fill stages a plain input.
func (in Input) fill(ctx context.Context, s *stage.Stage, dataset bool) error {
	if in.read != nil {
		defer in.read()
	}
	if err := s.AddAll(ctx, in.deletions, rows.Minus); err != nil {
		return err
	}
	if err := s.AddAll(ctx, in.additions, rows.Plus); err != nil || in.patch == nil {
		return err
	}
	for c, err := range in.patch {
		if err == nil && c.Graph != "" && !dataset {
			err = notDataset(c.Graph)
		} else if err == nil {
			err = s.AddQuad(ctx, &c)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func notDataset(graph rdf.Term) error {
	return fmt.Errorf("%w, so it cannot take %.200v; ingest --dataset gives it named graphs", ErrNotDataset, graph)
}

// changes streams what fill stages.
func (in Input) changes() iter.Seq2[rdf.QuadChange, error] {
	return func(yield func(rdf.QuadChange, error) bool) {
		for i, triples := range [...]iter.Seq2[rdf.Triple, error]{in.deletions, in.additions} {
			if triples == nil {
				continue
			}
			for t, err := range triples {
				if !yield(rdf.QuadChange{Quad: rdf.Quad{Triple: t}, Deleted: i == 0}, err) {
					return
				}
			}
		}
		if in.patch != nil {
			in.patch(yield)
		}
	}
}
