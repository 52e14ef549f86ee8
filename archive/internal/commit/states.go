package commit

import (
	"context"
	"errors"

	"github.com/ostrichgo/ostrichgo/archive/internal/scan"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// These read the named graphs of the last version. The chain may have recent changes in
// memory, which a scan does not see; Writer.states says to which graphs.

// stored returns a range of the last version, but for those changes.
func (w *Writer) stored(keys rows.Range) (rows.Stream, error) {
	if w.lookup == nil {
		w.lookup = new(scan.Lookup)
	}
	return w.lookup.Sorted(w.last(w.chain.Flushed()), keys)
}

// flushStates leaves no changes in memory.
func (w *Writer) flushStates(ctx context.Context) error {
	w.states = nil
	_, err := w.chain.Flush(ctx)
	return err
}

// remember notes the events that the chain has just been given.
func (w *Writer) remember(ctx context.Context, events []rows.Row) error {
	const most = 1 << 16
	if len(w.states)+len(events) > most {
		return w.flushStates(ctx)
	} else if w.states == nil {
		w.states = map[uint32]rows.State{}
	}
	for _, r := range events {
		if delta.Event(r.Mark).Present() {
			w.states[r.B] = r.State()
		}
	}
	return nil
}

// lookUp finds the state that a graph has before a change.
func (w *Writer) lookUp(ctx context.Context, g *graphChange) error {
	if g.known {
		return nil
	}
	if g.before, g.known = w.states[g.graph]; g.known {
		return nil
	}
	if g.before, g.known = rows.NoState, true; w.terms.IsNew(rows.Key{D: g.graph}) {
		return nil
	}
	states, err := w.stored(rows.StatesOf(g.graph))
	if err != nil {
		return err
	}
	return rows.EachRow(ctx, states, func(r rows.Row) error {
		g.before = r.State()
		return nil
	})
}

// dropAll is for a dump, after which only the graphs that it has exist.
func (w *Writer) dropAll(ctx context.Context, changes *graphChanges) error {
	note := func(s rows.State) {
		if s.Exists {
			changes.existed++
		}
		if _, mentioned := changes.place[s.Graph]; mentioned || s.Exists && s.Triples == 0 {
			g := changes.of(s.Graph)
			g.before, g.known, g.dropped = s, true, 1
		}
	}
	states, err := w.stored(rows.StatesOf(0))
	if err != nil {
		return err
	}
	for _, s := range w.states {
		note(s)
	}
	return rows.EachRow(ctx, states, func(r rows.Row) error {
		if _, newer := w.states[r.B]; !newer {
			note(r.State())
		}
		return nil
	})
}

// play applies a changeset. The graphs that it drops lose their quads first.
func (w *Writer) play(ctx context.Context, input rows.Stream, c *changes) error {
	if !c.graphs.drops {
		return c.play(ctx, input, w.chain.Steps()+1, w.state)
	}
	sorter := w.space.Sorter()
	defer sorter.Free()
	for _, g := range c.graphs.list {
		if g.dropped == 0 || w.terms.IsNew(rows.Key{D: g.graph}) {
			continue
		}
		if _, recent := w.states[g.graph]; recent {
			if err := w.guard(func() error { return w.flushStates(ctx) }); err != nil {
				return err
			}
		}
		keys, _ := rows.MatchingQuads(rows.Key{D: g.graph})
		quads, err := w.stored(keys)
		if err == nil {
			err = sorter.AddAll(ctx, &rows.Distinct{Source: quads, Mark: rows.Minus}, keys.Order.Restore)
		}
		if err != nil {
			return err
		}
	}
	old, err := sorter.Sorted()
	if err != nil {
		return err
	}
	var both rows.Merge
	if err := errors.Join(both.Add(old), both.Add(input)); err != nil {
		return err
	}
	return c.play(ctx, &both, w.chain.Steps()+1, w.state)
}
