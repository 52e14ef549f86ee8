package commit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
)

// graphChanges is what an input does to each named graph that it mentions.
type graphChanges struct {
	list  []graphChange
	place map[uint32]int
	last  int
	drops bool

	created, dropped int64
	existed          int64 // before a dump
}

type graphChange struct {
	graph   uint32
	dropped uint32 // how many drops there had been after its last, or 0
	kept    bool   // it exists even without triples
	changed bool   // a quad of it has
	net     int64
	known   bool // before has been looked up
	before  rows.State
}

func (all *graphChanges) of(graph uint32) *graphChange {
	if all.last < len(all.list) && all.list[all.last].graph == graph {
		return &all.list[all.last]
	}
	var ok bool
	if all.last, ok = all.place[graph]; !ok {
		if all.place == nil {
			all.place = map[uint32]int{}
		}
		all.last, all.place[graph] = len(all.list), len(all.list)
		all.list = append(all.list, graphChange{graph: graph})
	}
	return &all.list[all.last]
}

func (g *graphChange) count(e delta.Event) {
	if g.changed = true; e.Present() {
		g.net++
	} else {
		g.net--
	}
}

// read takes the rows that stand for graphs off a staged input. It returns the others,
// less those that came before their graph was dropped.
func (all *graphChanges) read(ctx context.Context, input rows.Stream) (rows.Stream, error) {
	rest := &rows.Queue{Source: input}
	err := rest.Through(ctx, 0, func(r rows.Row) {
		sign, drops := stage.Split(r.Mark)
		change := all.of(r.B)
		if change.kept = sign == rows.Plus; !change.kept {
			change.dropped, all.drops = drops, true
		}
	})
	if !all.drops {
		return rest, err
	}
	return &rows.Filter{Source: rest, Keep: func(r *rows.Row) bool {
		if r.D == 0 {
			return true
		}
		var drops uint32
		r.Mark, drops = stage.Split(r.Mark)
		return drops >= all.of(r.D).dropped
	}}, err
}

// after is rows.State.Next, and counts the graphs that come and go.
func (all *graphChanges) after(g *graphChange) (s rows.State, revised bool, err error) {
	s, revised = g.before.Next(g.graph, rows.Change{Net: g.net, Changed: g.changed, Kept: g.kept, Dropped: g.dropped > 0})
	if s.Exists && !g.before.Exists {
		all.created++
	} else if g.before.Exists && !s.Exists {
		all.dropped++
	}
	if s.Triples > rows.MaxGraphTriples {
		err = fmt.Errorf("the number of triples in a named graph is %w of %d", errs.ErrLimit, int64(rows.MaxGraphTriples))
	}
	return s, revised, err
}

// revise gives each graph that has changed its next revision.
func (w *Writer) revise(ctx context.Context, c *changes) error {
	slices.SortFunc(c.graphs.list, func(a, b graphChange) int { return cmp.Compare(a.graph, b.graph) })
	step := w.chain.Steps() + 1
	for i := range c.graphs.list {
		g := &c.graphs.list[i]
		if err := w.lookUp(ctx, g); err != nil {
			return err
		}
		after, revised, err := c.graphs.after(g)
		if err != nil {
			return err
		} else if !revised {
			if g.dropped > 0 && !g.kept && !g.before.Exists && c.graphs.drops {
				c.idle(rows.Row{Key: rows.Key{D: g.graph}, Mark: rows.Minus})
			}
			continue
		}
		for i, state := range [...]rows.State{g.before, after} {
			if state == rows.NoState {
				continue
			}
			// A branch that starts before its snapshot can reach the state that the snapshot has.
			inSnapshot, err := w.inSnapshot(state.Key())
			if err != nil {
				return err
			}
			c.states = append(c.states, rows.Row{Key: state.Key(), Mark: uint32(delta.NewEvent(step, inSnapshot, i == 1))})
		}
	}
	return nil
}

// firstGraphs completes the first snapshot of a data set. The HDT file has numbered only
// the terms of the default graph, so the others go to the later dictionary.
func (w *Writer) firstGraphs(ctx context.Context, terms stage.Numbering, c *changes) error {
	keys := w.space.Buffer()
	defer keys.Free()
	if len(c.graphs.list) == 0 {
		return w.baseGraphs(ctx, keys)
	}
	for _, g := range c.graphs.list {
		g.before = rows.NoState
		if state, revised, err := c.graphs.after(&g); err != nil {
			return err
		} else if revised {
			c.events.PutRows(rows.Row{Key: state.Key()})
		}
	}
	named := func() rows.Stream {
		return &rows.Filter{Source: c.events.Reader(), Keep: func(r *rows.Row) bool { return r.D != 0 }}
	}
	ids := make([]uint32, int64(terms.Count)+1)
	err := rows.EachRow(ctx, named(), func(r rows.Row) error {
		for _, n := range r.Terms() {
			ids[n] = 1
		}
		return nil
	})
	texts := terms.Terms.Reader()
	for n := 1; n < len(ids) && err == nil; n++ {
		if term := texts.Bytes(); ids[n] != 0 {
			ids[n], err = w.terms.Place(term)
		}
	}
	if err = cmp.Or(err, texts.Err()); err != nil {
		return err
	}
	err = keys.PutAll(ctx, &rows.Filter{Source: named(), Keep: func(r *rows.Row) bool {
		r.Key = r.Rename(ids)
		return true
	}})
	if c.events.Free(); err != nil {
		return err
	}
	return w.withTerms(terms.Count, func() error { return w.terms.Flush(ctx) }, func() error { return w.baseGraphs(ctx, keys) })
}
