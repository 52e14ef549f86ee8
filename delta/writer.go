package delta

import (
	"context"
	"fmt"
	"slices"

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

// Writer appends steps to a chain in a write transaction. Small steps gather in
// memory and are written together; large ones stream straight into a segment.
// After an error from any method but Holds, the transaction must not be committed.
type Writer struct {
	tx      *pager.Tx
	space   *spill.Space
	done    func() error
	chain   Chain
	settled int // segments that the last merge left

	pending []rows.Row
	holds   map[Key]bool // after the pending events
	limit   int

	scanner Scanner
	probes  [kinds][]*cursor // newest first; valid if probing
	probing bool
}

// NewWriter returns a writer that continues a chain.
func NewWriter(tx *pager.Tx, chain Chain, opts WriteOptions) *Writer {
	const bytesPerEvent, most = 128, 1 << 18
	chain.segments = slices.Clone(chain.segments)
	w := &Writer{tx: tx, chain: chain, settled: len(chain.segments), holds: map[Key]bool{}}
	w.space, w.done = opts.space()
	w.limit = w.space.Share(16*bytesPerEvent, most)
	return w
}

// Steps returns the number of steps so far.
func (w *Writer) Steps() uint32 { return w.chain.steps }

// Holds reports whether a triple, in SPO order, is now added or deleted.
func (w *Writer) Holds(kind Kind, triple Key) (bool, error) {
	if holds, ok := w.holds[triple]; ok {
		return holds, nil
	}
	if !w.probing {
		w.scanner.Reset(w.tx)
		for k := range kinds {
			w.probes[k] = w.probes[k][:0]
			w.scanner.each(&w.chain, k, SPO, window{0, MaxSteps}, func(c *cursor) bool {
				w.probes[k] = slices.Insert(w.probes[k], 0, c)
				return true
			})
		}
		w.probing = true
	}
	for _, c := range w.probes[kind] {
		if holds, found, err := c.holds(triple); found || err != nil {
			return holds, err
		}
	}
	return false, nil
}

// Append adds a step of count changes. Each call of changes, which may be
// concurrent, must stream them anew: distinct triples in SPO order, marked with
// their Event at the new step. Every one must be a real change.
func (w *Writer) Append(ctx context.Context, count int64, changes func() Stream) error {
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

// Load adds many steps at once, with count changes in all, as one segment. Each
// call of changes must stream them anew, in any order of triples but oldest first.
func (w *Writer) Load(ctx context.Context, steps uint32, count int64, changes func() Stream) error {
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

// Flush writes out the steps in memory, and returns a chain that a Scanner can
// read until the Writer is next used.
func (w *Writer) Flush(ctx context.Context) (*Chain, error) {
	if len(w.pending) == 0 {
		return &w.chain, nil
	}
	steps := window{Event(w.pending[0].Mark).Step() - 1, Event(w.pending[len(w.pending)-1].Mark).Step()}
	err := w.addSegment(ctx, steps, int64(len(w.pending)), false, func() Stream {
		s := rows.Slice(slices.Clone(w.pending))
		return &s
	})
	w.pending = w.pending[:0]
	clear(w.holds)
	return &w.chain, err
}

// Unflushed is Flush, but leaves up to so many changes in memory. It returns those as a
// stream in SPO order, with the marks of Scanner.Changes.
func (w *Writer) Unflushed(ctx context.Context, most int64) (_ *Chain, _ Stream, err error) {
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

// Finish returns the chain to store. If it is final, which no more steps will
// follow, it is merged into one segment.
func (w *Writer) Finish(ctx context.Context, final bool) (Chain, error) {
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

func (w *Writer) addSegment(ctx context.Context, steps window, count int64, sorted bool, events func() Stream) error {
	seg := segment{window: steps, events: count}
	err := basics.Parallel(rows.Orders, count > worthThreads, func(i int) error {
		order := Order(i)
		build := func(s rows.Stream) error { return seg.build(ctx, w.tx, w.space, order, s) }
		if sorted && order == SPO {
			return build(events())
		}
		return w.space.Sorted(ctx, events(), order.Arrange, build)
	})
	w.chain.segments, w.probing = append(w.chain.segments, seg), false
	// A long import merges rarely, since nothing reads it meanwhile.
	if err == nil && len(w.chain.segments) > w.settled+mostUnsettled {
		err = w.settle(ctx)
	}
	return err
}
