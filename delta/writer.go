package delta

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/pager"
)

// WriteOptions tunes a Writer or a TermWriter.
type WriteOptions struct {
	// Space is how package archive shares its memory budget. Leave it nil to
	// work in 1 GiB and the system's temporary folder.
	Space *spill.Space
}

// space returns where to work, and what to call when the work is done.
func (o WriteOptions) space() (*spill.Space, func() error) {
	if o.Space != nil {
		return o.Space, func() error { return nil }
	}
	s := spill.New(nil, "", 0)
	return s, s.Close
}

// RowWriter is the Writer of package archive, whose rows may be of named graphs. It is of
// no use outside this module.
type RowWriter struct {
	tx      *pager.Tx
	space   *spill.Space
	done    func() error
	chain   Chain
	settled int // segments that the last merge left

	pending []rows.Row
	holds   map[rows.Key]bool // after the pending events
	limit   int

	scanner RowScanner
	probes  [kinds][rows.Classes][]*cursor // newest first; valid if probing
	probing bool
	// Inherited, oldest first, is what lies between the snapshot and step 0. Set it before use.
	Inherited []Layer
}

// Layer is a chain up to a step, from which another goes on. It is for package archive.
type Layer struct {
	Chain *Chain
	Step  uint32
}

// NewRowWriter returns a writer that continues a chain.
func NewRowWriter(tx *pager.Tx, chain Chain, opts WriteOptions) *RowWriter {
	const bytesPerEvent, most = 128, 1 << 18
	chain.segments = slices.Clone(chain.segments)
	w := &RowWriter{tx: tx, chain: chain, settled: len(chain.segments), holds: map[rows.Key]bool{}}
	w.space, w.done = opts.space()
	w.limit = w.space.Share(16*bytesPerEvent, most)
	return w
}

// Steps returns the number of steps so far.
func (w *RowWriter) Steps() uint32 { return w.chain.steps }

// Holds is Writer.Holds for a key of any class.
func (w *RowWriter) Holds(kind Kind, triple rows.Key) (bool, error) {
	if holds, ok := w.holds[triple]; ok {
		return holds, nil
	}
	if !w.probing {
		w.scanner.Reset(w.tx)
		for k := range kinds {
			for class := range rows.Class(rows.Classes) {
				probes := &w.probes[k][class]
				*probes = (*probes)[:0]
				newest := func(c *cursor) bool {
					*probes = slices.Insert(*probes, 0, c)
					return true
				}
				for _, l := range w.Inherited {
					w.scanner.each(l.Chain, k, class.Orders()[0], window{0, l.Step}, newest)
				}
				w.scanner.each(&w.chain, k, class.Orders()[0], window{0, MaxSteps}, newest)
			}
		}
		w.probing = true
	}
	for _, c := range w.probes[kind][triple.Class()] {
		if holds, found, err := c.holds(triple); found || err != nil {
			return holds, err
		}
	}
	return false, nil
}

// Append is Writer.Append, in the sequence of SPOG.
func (w *RowWriter) Append(ctx context.Context, count int64, changes func() rows.Stream) error {
	if w.chain.steps == MaxSteps {
		return errTooManySteps
	}
	large := count > int64(w.limit/4)
	if large || len(w.pending)+int(count) > w.limit {
		if _, err := w.Flush(ctx); err != nil {
			return err
		}
	}
	w.chain.steps++
	if large {
		return w.addSegment(ctx, window{w.chain.steps - 1, w.chain.steps}, count, true, changes)
	}
	return rows.EachRow(ctx, changes(), func(r rows.Row) error {
		w.pending, w.holds[r.Key] = append(basics.Grow(w.pending, 1), r), !Event(r.Mark).Local()
		return nil
	})
}

// Load is Writer.Load.
func (w *RowWriter) Load(ctx context.Context, steps uint32, count int64, changes func() rows.Stream) error {
	if steps > MaxSteps-w.chain.steps {
		return errTooManySteps
	}
	if _, err := w.Flush(ctx); err != nil {
		return err
	}
	if w.chain.steps += steps; count == 0 {
		return nil
	}
	return w.addSegment(ctx, window{w.chain.steps - steps, w.chain.steps}, count, false, changes)
}

var errTooManySteps = fmt.Errorf("the number of versions is %w of %d", errs.ErrLimit, MaxSteps)

// Flush is Writer.Flush.
func (w *RowWriter) Flush(ctx context.Context) (*Chain, error) {
	if len(w.pending) == 0 {
		return &w.chain, nil
	}
	steps := window{Event(w.pending[0].Mark).Step() - 1, Event(w.pending[len(w.pending)-1].Mark).Step()}
	err := w.addSegment(ctx, steps, int64(len(w.pending)), false, func() rows.Stream {
		s := rows.Slice(slices.Clone(w.pending))
		return &s
	})
	w.pending = w.pending[:0]
	clear(w.holds)
	return &w.chain, err
}

// Flushed returns the chain without the steps that are in memory, as Flush does.
func (w *RowWriter) Flushed() *Chain { return &w.chain }

// Unflushed is Flush, but leaves up to so many changes in memory. It returns those as a
// stream in SPO order, with the marks of RowScanner.Changes.
func (w *RowWriter) Unflushed(ctx context.Context, most int64) (_ *Chain, _ rows.Stream, err error) {
	if int64(len(w.pending)) > most {
		_, err = w.Flush(ctx)
	}
	var scratch []rows.Row
	events, nets := slices.Clone(w.pending), rows.Slice{}
	for rows.Sort(events, &scratch); len(events) > 0; {
		n := rows.GroupLen(events)
		if net := (rows.Row{Key: events[0].Key, Mark: rows.Minus}); n%2 == 1 {
			if Event(events[0].Mark).Present() {
				net.Mark = rows.Plus
			}
			nets = append(nets, net)
		}
		events = events[n:]
	}
	return &w.chain, &nets, err
}

// Finish is Writer.Finish.
func (w *RowWriter) Finish(ctx context.Context, final bool) (Chain, error) {
	_, err := w.Flush(ctx)
	if err == nil && final {
		err = w.mergeFrom(ctx, 0)
	} else if err == nil {
		err = w.settle(ctx)
	}
	if closed := w.done(); err == nil {
		err = closed
	}
	return w.chain, err
}

// worthThreads is the size of work below which goroutines cost more than they gain.
const worthThreads = 2000

func (w *RowWriter) addSegment(ctx context.Context, steps window, count int64, sorted bool, events func() rows.Stream) error {
	seg := segment{window: steps, events: count}
	var graphs atomic.Bool
	build := func(order rows.Order) error {
		use := func(s rows.Stream) error { return seg.build(ctx, w.tx, w.space, order, s) }
		only := rows.Only{Source: events(), Class: order.Class()}
		defer func() { graphs.CompareAndSwap(false, only.Others) }()
		if sorted && lists(order) {
			return use(&only)
		}
		return w.space.Sorted(ctx, &only, order.Arrange, use)
	}
	err := basics.Parallel(rows.Orders, count > worthThreads, func(i int) error { return build(rows.Order(i)) })
	if err == nil && graphs.Load() {
		err = basics.Parallel(rows.AllOrders-rows.Orders, count > worthThreads, func(i int) error { return build(rows.SPOG + rows.Order(i)) })
	}
	w.chain.segments, w.probing = append(w.chain.segments, seg), false
	// A long import merges rarely, since nothing reads it meanwhile.
	if err == nil && len(w.chain.segments) > w.settled+mostUnsettled {
		err = w.settle(ctx)
	}
	return err
}
