package rdfcsa

import (
	"cmp"
	"context"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// The named graphs are the optional part of kind 1. It has a second self-index, with a
// position for each quad, so a triple that several graphs hold has several. Two more
// sections start with the graph, and their Ψ leads into the first and the second.
//
// Its notes start with the number of quads. The parts are the membership, the five
// sections, a sequence with the graph of each position of the first, and five arrays for
// the sorted keys of rows.State: B, C and D, where the flips of each end, and those flips.
const (
	graphsPart  = 1
	stateFields = 5
)

func (f *file) readGraphs(l *layout) {
	quads, states := &f.indexes[rows.Quads], &f.indexes[rows.States]
	quads.triples = int64(l.UintMax(maxTriples))
	quads.read(l, rows.Quads, true)
	quads.graphs = l.sequence()
	for i := range states.states {
		states.states[i] = l.array()
		states.triples = states.states[0].count
		l.Require((states.states[i].count == states.triples || i == stateFields-1) && states.states[i].width <= 32)
	}
	l.Require(quads.graphs.count == quads.triples)
}

// graphAt returns the graph of a position of the first section.
func (r *indexReader) graphAt(position int64) uint32 {
	id := r.graph.get(&r.reader, &r.graphs, position, r.termCount+1)
	r.require(id > 0, r.graphs.blocks.at, "a quad has no graph")
	return uint32(id)
}

func (r *indexReader) stateField(i int, position int64) uint32 {
	return uint32(r.get(&r.states[i], position))
}

func (r *indexReader) state(position int64) rows.Key {
	k := rows.Key{B: r.stateField(0, position), C: r.stateField(1, position), D: r.stateField(2, position)}
	r.require(k.Within(1, uint32(r.termCount)) && min(k.C, k.D) > 0, r.states[0].at, malformedStates)
	return k
}

const malformedStates = "the revisions of graphs that start here are malformed"

// decodeStates is session.decode for the states of graphs.
func (s *session) decodeStates(b *block, from, to int64) {
	for position := from; position < to && s.err == nil; position++ {
		var first uint32
		if position > 0 {
			first = s.stateField(3, position-1)
		}
		end := s.stateField(3, position)
		for i := first; s.require(first < end, s.states[3].at, malformedStates) && i < end; i++ {
			flip := s.stateField(4, int64(i))
			s.require(int(flip) < s.versions && (i == first || b.flips[len(b.flips)-1] < flip), s.states[4].at, malformedStates)
			b.flips = append(b.flips, flip)
		}
		b.keys = append(b.keys, s.state(position))
		b.endTriple()
	}
}

// openBoth is Open for history.AllGraphs. Unless the results must be sorted, those of
// the default graph come first.
func (s *session) openBoth(q history.Query, offset int64) (rows.Stream, int64, error) {
	triples, quads := halves(q)
	if s.second == nil {
		s.second = s.newSession()
	}
	var first int64 // the offset, if it can be left to the triples
	if offset > 0 {
		n, exact, err := s.Bound(triples)
		switch {
		case err != nil:
			return nil, 0, err
		case exact && offset >= n:
			return s.Open(quads, offset-n)
		case exact:
			first, offset = offset, 0
		}
	}
	a, skip, err := s.Open(triples, first)
	b, _, failed := s.second.Open(quads, 0)
	if err = cmp.Or(err, failed); err != nil || !q.Sorted {
		return &rows.Joined{a, b}, offset + skip, err
	}
	merge, groups := new(rows.Merge), new(rows.Groups)
	groups.Reset(merge)
	return groups, 0, cmp.Or(merge.Add(a), merge.Add(b))
}

func halves(q history.Query) (triples, quads history.Query) {
	triples, quads = q, q
	triples.Scope, quads.Scope, quads.Keys.Order = history.DefaultGraph, history.NamedGraphs, q.Keys.Order.OfQuads()
	return triples, quads
}

// putGraphs writes the part of the named graphs, from the flips of their quads and states.
func (o *output) putGraphs(ctx context.Context, quads, states *spill.Sorter, shape shape) error {
	part := &output{space: o.space}
	part.note(uint64(shape.counts[rows.Quads]))
	if err := part.putIndex(ctx, rows.Quads, quads, shape); err != nil {
		return err
	}
	var fields [stateFields]*numberWriter
	for i := range fields {
		fields[i] = newNumbers(o.space)
	}
	err := drain(ctx, states, func(flips []rows.Row) error {
		for _, flip := range flips {
			fields[4].add(uint64(flip.Mark))
		}
		for i, v := range [...]uint32{flips[0].B, flips[0].C, flips[0].D, uint32(fields[4].count)} {
			fields[i].add(uint64(v))
		}
		return nil
	})
	for _, field := range fields {
		part.putArray(field)
	}
	o.note(graphsPart, uint64(part.size()))
	part.summary = wire.AppendBytes(nil, part.summary)
	o.add(part)
	return err
}

// graphWriter makes what the index of quads has beyond that of triples.
type graphWriter struct {
	graphs  *sequenceWriter
	byGraph *spill.Sorter
}

// add takes the flips of the quad at a position of a section.
func (w *graphWriter) add(order rows.Order, position int64, flips []rows.Row) error {
	k := flips[0].Key
	if order == rows.SPOG {
		w.graphs.add(k.D)
	} else if order != rows.POSG {
		return nil
	}
	row := rows.Row{Key: rows.Key{A: k.D, B: k.A, C: k.B, D: k.C}, Mark: uint32(position)}
	err := w.byGraph.Add([]rows.Row{row})
	for i := 0; i < len(flips) && err == nil; i++ {
		row.Mark = flips[i].Mark
		err = w.byGraph.Add([]rows.Row{row})
	}
	return err
}

// endSection writes the section that starts with the graph and leads into one that is complete.
func (w *graphWriter) endSection(ctx context.Context, section *sectionWriter) error {
	return drain(ctx, w.byGraph, func(flips []rows.Row) error {
		section.psi.add(flips[0].Mark)
		return section.add(ctx, flips[1:])
	})
}
