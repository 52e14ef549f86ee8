package rewrite

import (
	"context"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// Layout says which way the chains of a rewritten history run.
type Layout uint8

// The layouts.
const (
	SameLayout Layout = iota
	Forward
	Bidirectional
)

// spanPlan is the first version and the snapshot of a span to be written.
type spanPlan struct{ first, snapshot int }

// planOf returns the spans that a history has. One that is not a whole line of a folder has
// only its log to go by, so its reverse chains, if it had any, start half way.
func planOf(h history.History) (plan []spanPlan, err error) {
	if r, ok := h.(interface {
		Spans(line int) ([]*catalog.Span, error)
	}); ok && len(h.Path()) == 1 {
		spans, err := r.Spans(0)
		for _, s := range spans {
			plan = append(plan, spanPlan{s.First(), s.Snapshot.Version})
		}
		return plan, err
	}
	for version := range h.Len() {
		e, err := h.Entry(version)
		switch {
		case err != nil:
			return nil, err
		case !e.Snapshot:
		case len(plan) == 0:
			plan = append(plan, spanPlan{0, version})
		case plan[0].snapshot > 0:
			plan = append(plan, spanPlan{(plan[len(plan)-1].snapshot + version + 1) / 2, version})
		default:
			plan = append(plan, spanPlan{version, version})
		}
	}
	if len(plan) == 0 {
		plan = append(plan, spanPlan{})
	}
	return plan, nil
}

// chainStarts returns the first version of each chain of a plan.
func chainStarts(plan []spanPlan) (starts []int) {
	for _, s := range plan {
		starts = append(starts, s.first, s.snapshot)
	}
	return slices.Compact(starts)
}

// arrange gives spans to chains. For the bidirectional layout, every other chain
// is reversed onto the next snapshot, and a lone chain is cut in the middle.
func arrange(starts []int, layout Layout, versions int) (plan []spanPlan) {
	if layout == Bidirectional && len(starts) == 1 {
		return []spanPlan{{0, versions / 2}}
	}
	n := 1
	if layout == Bidirectional {
		n = 2
	}
	for chains := range slices.Chunk(starts, n) {
		plan = append(plan, spanPlan{chains[0], chains[len(chains)-1]})
	}
	return plan
}

// simulate returns the versions at which a strategy starts forward chains.
func (r *rewrite) simulate(ctx context.Context, snapshot func(catalog.Progress) bool) ([]int, error) {
	sorter := r.space.Sorter()
	defer sorter.Free()
	var triples uint64
	err := rows.EachGroup(ctx, r.history.Reader(), func(group []rows.Row) error {
		if group[0].Class() == rows.States {
			return nil
		}
		for i, flip := range group {
			group[i] = rows.Row{Key: rows.Key{A: flip.Mark, B: uint32(triples >> 32), C: uint32(triples)}, Mark: uint32(i % 2)}
		}
		triples++
		return sorter.Add(group)
	})
	if err != nil {
		return nil, err
	}
	sorted, err := sorter.Sorted()
	if err != nil {
		return nil, err
	}
	flips, differs := rows.Queue{Source: sorted}, make([]uint64, triples/64+1)
	starts, p := []int{0}, catalog.Progress{}
	for p.Version = range r.source.Len() {
		err := flips.Through(ctx, uint32(p.Version), func(flip rows.Row) {
			triple, present := uint64(flip.B)<<32|uint64(flip.C), flip.Mark == 0
			word, bit := &differs[triple/64], uint64(1)<<(triple%64)
			*word ^= bit
			p.Count(delta.NewEvent(1, present == (*word&bit == 0), present))
		})
		if err != nil {
			return nil, err
		}
		p.Triples = p.SnapshotTriples + p.Added - p.Deleted
		if p.EndStep(p.SnapshotTriples); p.Version == 0 || snapshot(p) {
			starts, p = append(starts, p.Version), catalog.Progress{Snapshot: p.Version, SnapshotTriples: p.Triples}
			clear(differs)
		}
	}
	return starts[1:], nil
}
