package sparql

import (
	"errors"
	"fmt"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
)

var errGraphExists = errors.New("the graph exists already")

// graphFates is what a request has done to named graphs. An archive drops a graph with its last
// triple, but the later operations of the same request can still clear, drop or copy it.
type graphFates struct {
	exists     map[rdf.Term]bool
	allDropped bool // all that exists does not list
}

func (f *graphFates) note(changes []rdf.QuadChange) {
	for _, c := range changes {
		if c.Graph != "" && (!c.Deleted || c.IsGraph()) {
			f.exists[c.Graph] = !c.Deleted
		}
	}
}

// needGraph returns an error unless a graph exists.
func (r *request) needGraph(graph rdf.Term) (err error) {
	exists, known := r.graphs.exists[graph]
	if !known && graph != "" && !r.graphs.allDropped {
		exists, err = r.start.Graph(graph).Exists(r.ctx, r.start.Latest())
	}
	if err == nil && !exists && graph != "" {
		return refusef("%w %.300v", archive.ErrUnknownGraph, graph)
	}
	return err
}

// keep makes a graph exist, even if it ends up with no triples.
func (r *request) keep(graph rdf.Term) error {
	if graph == "" {
		return nil
	}
	return r.change(rdf.Quad{Graph: graph}, false)
}

func (r *request) create(graph rdf.Term) error {
	if err := r.writable(graph); err != nil {
		return err
	}
	// Only a graph that there has been may have lost its last triple, and that takes a view to tell.
	if err := r.needGraph(graph); errors.Is(err, archive.ErrUnknownGraph) {
		return r.keep(graph)
	} else if err != nil {
		return err
	}
	view, err := r.view()
	if err != nil {
		return err
	}
	if exists, err := view.Graph(graph).Exists(r.ctx, view.Latest()); err != nil {
		return err
	} else if exists {
		return refusef("%w: %.300v", errGraphExists, graph)
	}
	return r.keep(graph)
}

func (r *request) clear(op *algebra.Clear) error {
	if op.One {
		err := r.writable(op.Graph)
		if errors.Is(err, archive.ErrNotDataset) {
			err = refusef("%w: %w", archive.ErrUnknownGraph, err)
		} else if err == nil {
			err = r.needGraph(op.Graph)
		}
		if err == nil {
			err = r.empty(op.Graph, op.Drop)
		}
		if err != nil || !op.Named {
			return err
		}
	}
	view, err := r.view()
	if err != nil {
		return err
	}
	for g, err := range view.Graphs(view.Latest()).All(r.ctx) {
		if err == nil {
			err = r.emptyNamed(g.Name, g.Triples, op.Drop)
		}
		if err != nil {
			return err
		}
	}
	if op.Drop {
		r.graphs = graphFates{exists: map[rdf.Term]bool{}, allDropped: true}
	}
	return nil
}

// empty deletes the triples of a graph. The default graph cannot be dropped.
func (r *request) empty(graph rdf.Term, drop bool) error {
	if graph != "" { // what the request has added is counted already
		triples, err := r.start.Graph(graph).At(r.start.Latest(), rdf.Pattern{}).Bound()
		if err != nil {
			return err
		}
		return r.emptyNamed(graph, triples, drop)
	}
	view, err := r.view()
	if err != nil {
		return err
	}
	for t, err := range view.At(view.Latest(), rdf.Pattern{}).All(r.ctx) {
		if err == nil {
			err = r.record(rdf.Quad{Triple: t}, true)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *request) emptyNamed(graph rdf.Term, triples int64, drop bool) error {
	r.dropped += triples
	if err := r.record(rdf.Quad{Graph: graph}, true); err != nil || drop {
		return err
	}
	return r.record(rdf.Quad{Graph: graph}, false)
}

func (r *request) transfer(op *algebra.Transfer) error {
	err := r.writable(op.To)
	if err == nil && !dataset.Computed(op.From) {
		err = r.needGraph(op.From)
	} else if err == nil && op.Drop {
		err = r.writable(op.From)
	}
	if err != nil || op.From == op.To {
		return err
	}
	source, err := r.source(op.From)
	if err == nil && op.Replace {
		err = r.empty(op.To, true)
	}
	if err == nil {
		err = r.keep(op.To)
	}
	if err == nil {
		err = r.solve(source, func(_ *meter.Meter, row []rdf.Term) error {
			return r.record(rdf.Quad{Triple: rdf.Triple{Subject: row[0], Predicate: row[1], Object: row[2]}, Graph: op.To}, false)
		})
	}
	if err == nil && op.Drop {
		err = r.empty(op.From, true)
	}
	return err
}

// source returns a plan for the triples of a graph, which may be a version, a diff or the log.
func (r *request) source(graph rdf.Term) (*Plan, error) {
	all := &algebra.Query{Names: []string{"s", "p", "o"}, Select: &algebra.Solutions{
		Where: algebra.Join{algebra.Triple{{Var: 0}, {Var: 1}, {Var: 2}}}, Project: []algebra.Var{0, 1, 2}, Limit: -1,
	}}
	p, err := r.plan(all, dataset.Options{With: graph})
	if err == nil && algebra.NamesVersion(graph) {
		// Taking an unknown version for an empty one would wipe the target.
		var found dataset.Graph
		if found, err = p.data.Set().Graph(r.ctx, graph); found == nil && err == nil {
			err = fmt.Errorf("%w: there is no graph %.300v", archive.ErrUnknownVersion, graph)
		}
	}
	if errors.Is(err, archive.ErrUnknownVersion) {
		return nil, refusal{err}
	}
	return p, err
}
