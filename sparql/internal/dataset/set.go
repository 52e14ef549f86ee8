package dataset

import (
	"context"
	"errors"
	"fmt"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

// Set is the named graphs of a data set: those of a list, or the stored ones, or else the
// versions. It is comparable.
type Set struct {
	// Quads is nil unless they are the stored ones.
	Quads Quads

	data   *Data
	listed *listedGraphs
}

// Listed reports whether the graphs are those of FROM NAMED or of Options.Graphs.
func (s Set) Listed() bool { return s.listed != nil }

// Named returns what GRAPH ?g ranges over, unless that is Quads.
func (s Set) Named() Named {
	if s.listed != nil {
		return s.listed
	}
	return allVersions{s.data}
}

// Timed reports whether the graphs are those of all versions at once.
func (s Set) Timed() bool { return s.Quads != nil && s.Quads.Timed() }

// At is like Graph.At.
func (s Set) At(version int) Set {
	if s.Timed() {
		s.Quads, _ = s.Quads.At(version).(Quads)
	}
	return s
}

// Stored returns the ID of a name that some version gives a stored graph, or 0. Such
// a name means that graph in every version, even if it is like the name of a version.
func (s Set) Stored(ctx context.Context, name rdf.Term) (ID, error) {
	if s.Quads == nil {
		return 0, nil
	}
	id, err := s.data.ID(name)
	if id == 0 || err != nil {
		return 0, err
	}
	d, pattern := s.data, Triple{id, id, id}
	n, err := d.quadsOf(d.history()).Names().Count(ctx, pattern)
	if n == 0 && err == nil && d.versions.Len() < d.view.Len() {
		n, err = d.quadsOf(d.version(d.view.Latest())).Names().Count(ctx, pattern)
	}
	if n == 0 || err != nil {
		return 0, err
	}
	return id, nil
}

// Graph returns the graph that GRAPH reads for a name, or nil.
func (s Set) Graph(ctx context.Context, name rdf.Term) (Graph, error) {
	return s.graph(ctx, name, true)
}

// Bound is Graph for the value of a variable, which may be any term but cannot stand for the log.
func (s Set) Bound(ctx context.Context, name rdf.Term) (Graph, error) {
	return s.graph(ctx, name, algebra.NamesVersion(name))
}

// graph resolves a name that is neither listed nor stored only if it is special.
func (s Set) graph(ctx context.Context, name rdf.Term, special bool) (Graph, error) {
	if s.listed != nil {
		if n := s.listed.Number(name); n >= 0 {
			return s.listed.graphs[n], nil
		}
		return nil, nil
	}
	id, err := s.Stored(ctx, name)
	switch {
	case err != nil || id == 0 && !special:
		return nil, err
	case id == 0:
		return s.data.resolve(ctx, name)
	}
	if n, err := s.Quads.Names().Count(ctx, Triple{id, id, id}); n == 0 || err != nil {
		return nil, err
	}
	return s.Quads.In(id), nil
}

// Set implements Dataset.
func (d *Data) Set() Set { return d.set }

// SetOf implements Dataset.
func (d *Data) SetOf(g Graph) Set { return Set{Quads: d.quadsOf(g), data: d, listed: d.renamed} }

// Services implements Dataset.
func (d *Data) Services() Named { return Set{data: d, listed: d.renamed}.Named() }

// Service implements Dataset.
func (d *Data) Service(ctx context.Context, name rdf.Term, silent bool) (Graph, error) {
	if _, renamed := d.opts.Graphs[name]; !renamed && !algebra.NamesVersion(name) {
		return nil, explained{fmt.Sprintf("%s is not supported: its variable is %.300v", algebra.OtherService, name), errors.ErrUnsupported}
	} else if graph := d.resolved[name]; graph != nil {
		return graph, nil
	}
	graph, err := d.parseName(ctx, name)
	switch {
	case err == nil:
		d.remember(name, graph)
	case errors.Is(err, archive.ErrUnknownVersion) && silent:
		return nil, nil
	default:
		return nil, fmt.Errorf("SERVICE %.300v: %w", name, err)
	}
	return graph, nil
}

// explained is an error of some kind, in words of its own.
type explained struct {
	text string
	kind error
}

func (e explained) Error() string { return e.text }
func (e explained) Unwrap() error { return e.kind }
