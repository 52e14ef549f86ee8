package commit

import (
	"context"

	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/termcache"
)

// Loader gives a Writer with no versions a whole history in bulk: the base, the
// other terms, then each span in turn, and the log.
type Loader struct{ w *Writer }

// Load runs fill, whose failure breaks the Writer.
func (w *Writer) Load(fill func(Loader) error) error {
	return w.change(func() error { return fill(Loader{w}) })
}

// Base writes the first snapshot from triples in another history's IDs. The
// dictionary of the file that it returns has the first of the new IDs.
func (l Loader) Base(ctx context.Context, version int, terms termcache.Source, lastID uint32, triples rows.Stream) (*hdtfile.Layout, error) {
	w := l.w
	if err := w.beginFiles(); err != nil {
		return nil, err
	}
	if err := w.files(version).WriteHDT(ctx, w.space, terms, lastID, triples); err != nil {
		return nil, err
	}
	if err := w.startHistory(ctx, version); err != nil {
		return nil, err
	}
	return w.generation.Layout(w.catalog.Head.Base)
}

// AddTerm gives the next ID to a term that the base lacks.
func (l Loader) AddTerm(stored []byte) (uint32, error) { return l.w.terms.Writer.Add(stored) }

// EndTerms comes after the last AddTerm.
func (l Loader) EndTerms(ctx context.Context) error { return l.w.terms.Flush(ctx) }

// BaseGraphs then completes the base of a data set. It passes over the keys of triples.
func (l Loader) BaseGraphs(ctx context.Context, keys *spill.Buffer) error {
	return l.w.baseGraphs(ctx, keys)
}

// Snapshot starts a span other than the first.
func (l Loader) Snapshot(ctx context.Context, version int, source runfile.Source) error {
	return l.w.startSpan(ctx, version, source)
}

// Chain gives the span its reverse chain, or after that its forward one. The
// events are marked with their delta.Event, and come by step.
func (l Loader) Chain(ctx context.Context, reverse bool, steps uint32, events *spill.Buffer) error {
	w, count := l.w, int64(0)
	queue := rows.Queue{Source: events.Reader()}
	for step := uint32(1); step <= steps; step++ {
		err := queue.While(ctx, func(r rows.Row) bool {
			e := delta.Event(r.Mark)
			if e.Step() != step {
				return false
			}
			if count++; r.Class() != rows.States {
				w.span.Growth.Count(e)
			}
			return true
		})
		if err != nil {
			return err
		}
		w.span.Growth.EndStep(w.index.Statements())
	}
	if err := w.chain.Load(ctx, steps, count, func() rows.Stream { return events.Reader() }); err != nil {
		return err
	}
	if reverse {
		return w.turn(ctx)
	}
	return w.storeSpan(ctx, true)
}

// Log sets the entry of a version, which is then the last.
func (l Loader) Log(version int, e history.Entry) {
	l.w.latest, l.w.catalog.Head.Versions = e, version+1
	l.w.catalog.PutEntry(version, e)
}

// Step adds a version to a line other than the first, from its real changes in key order,
// marked rows.Plus or rows.Minus. The states of graphs are among them.
func (l Loader) Step(ctx context.Context, e history.Entry, keys rows.Stream) error {
	w := l.w
	c := changes{events: w.space.Buffer()}
	defer c.events.Free()
	err := rows.EachRow(ctx, keys, func(r rows.Row) error {
		inSnapshot, err := w.inSnapshot(r.Key)
		if event := delta.NewEvent(w.chain.Steps()+1, inSnapshot, r.Mark == rows.Plus); r.Class() == rows.States {
			c.states = append(c.states, rows.Row{Key: r.Key, Mark: uint32(event)})
		} else {
			c.record(r.Key, event)
		}
		return err
	})
	if err != nil {
		return err
	}
	e.Snapshot = false
	w.latest = e
	w.catalog.SetLen(w.Len() + 1)
	w.catalog.PutEntry(w.Len()-1, w.latest)
	return w.extend(ctx, &c)
}
