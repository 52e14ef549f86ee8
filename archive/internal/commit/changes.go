package commit

import (
	"context"
	"errors"
	"fmt"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// ErrStrict reports a change that changes nothing, where that is not allowed.
var ErrStrict = errors.New("strict mode refuses the changeset")

// ErrNoChange reports a version that was left out, since it would equal the last.
var ErrNoChange = errors.New("nothing would change")

// changes is what an input really changes.
type changes struct {
	events         *spill.Buffer // in SPO order
	added, deleted int64
	growth         catalog.Growth // the counts only
	// The additions of present triples and the deletions of absent ones.
	present, absent int64
	firstIdle       rows.Row

	graphs graphChanges
	states []rows.Row // the events of the graphs' states, sorted
}

func (c *changes) record(key rows.Key, e delta.Event) {
	c.events.PutRows(rows.Row{Key: key, Mark: uint32(e)})
	if e.Present() {
		c.added++
	} else {
		c.deleted++
	}
	if c.growth.Count(e); key.D != 0 {
		c.graphs.of(key.D).count(e)
	}
}

// idle counts a change that changes nothing.
func (c *changes) idle(r rows.Row) {
	if c.present+c.absent == 0 {
		c.firstIdle = r
	}
	if r.Mark == rows.Plus {
		c.present++
	} else {
		c.absent++
	}
}

// state says whether a triple is in the snapshot, and in the last version.
type state func(rows.Key) (inSnapshot, present bool, err error)

// play applies the additions and deletions of each triple in their sequence.
func (c *changes) play(ctx context.Context, input rows.Stream, step uint32, current state) error {
	return rows.EachGroup(ctx, input, func(group []rows.Row) error {
		inSnapshot, was, err := current(group[0].Key)
		if (group[0].Mark == rows.Plus) == was {
			c.idle(group[0])
		}
		if is := group[len(group)-1].Mark == rows.Plus; is != was {
			c.record(group[0].Key, delta.NewEvent(step, inSnapshot, is))
		}
		return err
	})
}

func (w *Writer) inSnapshot(key rows.Key) (bool, error) { return w.snapshot[key.Class()].Contains(key) }

func (w *Writer) state(key rows.Key) (inSnapshot, present bool, err error) {
	if w.terms.IsNew(key) {
		return false, false, nil
	}
	if inSnapshot, err = w.inSnapshot(key); err != nil {
		return false, false, err
	}
	kind := delta.Addition
	if inSnapshot {
		kind = delta.Deletion
	}
	changed, err := w.chain.Holds(kind, key)
	return inSnapshot, inSnapshot != changed, err
}

// compare finds what turns the last version into a dump: of all graphs, or of the default one.
func (w *Writer) compare(ctx context.Context, dump rows.Stream, allGraphs bool, c *changes) error {
	at := w.last(nil)
	var recent rows.Stream
	err := w.guard(func() (err error) {
		// Sorting the recent changes again for each dump costs no more than the dump does.
		at.Chain, recent, err = w.chain.Unflushed(ctx, 2*w.latest.Triples)
		return err
	})
	if err != nil {
		return err
	}
	// What is in memory has every class, of which these are compared.
	last := rows.Triples
	if allGraphs {
		last = rows.Quads
	}
	var m rows.Merge
	m.Reset(true)
	for class := range last + 1 {
		old, err := at.Sorted(class.Orders()[0])
		if err == nil {
			err = m.Add(old)
		}
		if err != nil {
			return err
		}
	}
	recent = &rows.Filter{Source: recent, Keep: func(r *rows.Row) bool { return r.Class() <= last }}
	if err := errors.Join(m.Add(recent), m.Add(&rows.Distinct{Source: dump, Mark: rows.Minus})); err != nil {
		return err
	}
	return w.recordAll(ctx, &m, rows.Minus, c)
}

// recordAll records real changes, of which the additions have the given mark.
func (w *Writer) recordAll(ctx context.Context, source rows.Stream, addition uint32, c *changes) error {
	return rows.EachRow(ctx, source, func(r rows.Row) error {
		inSnapshot, err := w.inSnapshot(r.Key)
		c.record(r.Key, delta.NewEvent(w.chain.Steps()+1, inSnapshot, r.Mark == addition))
		return err
	})
}

// refuse returns the error of strict mode.
func (c *changes) refuse(term func(id uint32) ([]byte, error)) error {
	var terms [4]rdf.Term
	for i, id := range [...]uint32{c.firstIdle.A, c.firstIdle.B, c.firstIdle.C, c.firstIdle.D} {
		if id == 0 {
			continue
		}
		stored, err := term(id)
		if err != nil {
			return err
		}
		terms[i] = rdf.Term(storedterm.Compact(stored))
	}
	if c.firstIdle.A == 0 {
		return fmt.Errorf("%w: it drops a graph that is not there: %.500v", ErrStrict, terms[3])
	}
	what := "deletes a triple that is not there"
	if c.firstIdle.Mark == rows.Plus {
		what = "adds a triple that is already there"
	}
	return fmt.Errorf("%w: it %s: %.500v (in all, %d additions and %d deletions change nothing)",
		ErrStrict, what, rdf.Quad{Triple: rdf.Triple{Subject: terms[0], Predicate: terms[1], Object: terms[2]}, Graph: terms[3]}, c.present, c.absent)
}
