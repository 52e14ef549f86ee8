package delta

import (
	"context"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
)

// The work is done in rows that have room for a graph. These give it to callers in triples.

// Writer appends steps to a chain in a write transaction. Small steps gather in
// memory and are written together; large ones stream straight into a segment.
// After an error from any method but Holds, the transaction must not be committed.
type Writer struct{ rows RowWriter }

// NewWriter returns a writer that continues a chain.
func NewWriter(tx *pager.Tx, chain Chain, opts WriteOptions) *Writer {
	return &Writer{*NewRowWriter(tx, chain, opts)}
}

// Steps returns the number of steps so far.
func (w *Writer) Steps() uint32 { return w.rows.Steps() }

// Holds reports whether a triple, in SPO order, is now added or deleted.
func (w *Writer) Holds(kind Kind, triple Key) (bool, error) { return w.rows.Holds(kind, triple.wide()) }

// Append adds a step of count changes. Each call of changes, which may be
// concurrent, must stream them anew: distinct triples in SPO order, marked with
// their Event at the new step. Every one must be a real change.
func (w *Writer) Append(ctx context.Context, count int64, changes func() Stream) error {
	return w.rows.Append(ctx, count, func() rows.Stream { return &widened{source: changes()} })
}

// Load adds many steps at once, with count changes in all, as one segment. Each
// call of changes must stream them anew, in any order of triples but oldest first.
func (w *Writer) Load(ctx context.Context, steps uint32, count int64, changes func() Stream) error {
	return w.rows.Load(ctx, steps, count, func() rows.Stream { return &widened{source: changes()} })
}

// Flush writes out the steps in memory, and returns a chain that a Scanner can
// read until the Writer is next used.
func (w *Writer) Flush(ctx context.Context) (*Chain, error) { return w.rows.Flush(ctx) }

// Finish returns the chain to store. If it is final, which no more steps will
// follow, it is merged into one segment.
func (w *Writer) Finish(ctx context.Context, final bool) (Chain, error) {
	return w.rows.Finish(ctx, final)
}

// Scanner reads chains. Its methods yield one source for each segment that
// matters, oldest first, for the caller to merge or sum. Sources are valid until
// Reset, which makes their memory available again.
type Scanner struct{ rows RowScanner }

// Reset readies s, which may be the zero Scanner, to read from tx.
func (s *Scanner) Reset(tx *pager.Tx) { s.rows.Reset(tx) }

// Changes yields the differences between two steps, in either direction. Summed
// over the streams, a triple's marks are +1 if it is at to and not at from, and
// -1 (as a uint32) the other way round.
func (s *Scanner) Changes(c *Chain, kind Kind, keys Range, from, to uint32) iter.Seq[Stream] {
	return narrowAll(s.rows.Changes(c, kind, keys.wide(), from, to))
}

// Events yields every change ever made, with an Event as its mark.
func (s *Scanner) Events(c *Chain, kind Kind, keys Range) iter.Seq[Stream] {
	return narrowAll(s.rows.Events(c, kind, keys.wide()))
}

// Positions yields what counts the rows of Changes from the snapshot to a step.
func (s *Scanner) Positions(c *Chain, kind Kind, order Order, step uint32) iter.Seq[Ranker] {
	return func(yield func(Ranker) bool) {
		s.rows.Positions(c, kind, rows.Order(order), step)(func(list rows.Ranker) bool { return yield(narrowedRanker{list}) })
	}
}

// Bound returns a number that the triples changed between two steps do not exceed.
func (s *Scanner) Bound(c *Chain, kind Kind, keys Range, from, to uint32) (total int64, err error) {
	return s.rows.Bound(c, kind, keys.wide(), from, to)
}

type widened struct {
	source Stream
	batch  []rows.Row
}

func (w *widened) Next() ([]rows.Row, error) {
	batch, err := w.source.Next()
	w.batch = w.batch[:0]
	for _, r := range batch {
		w.batch = append(w.batch, rows.Row{Key: r.wide(), Mark: r.Mark})
	}
	return w.batch, err
}

type narrowed struct {
	source rows.Stream
	batch  []Row
}

func narrowAll(streams iter.Seq[rows.Stream]) iter.Seq[Stream] {
	return func(yield func(Stream) bool) {
		streams(func(s rows.Stream) bool { return yield(&narrowed{source: s}) })
	}
}

func (n *narrowed) Next() ([]Row, error) {
	batch, err := n.source.Next()
	n.batch = n.batch[:0]
	for _, r := range batch {
		n.batch = append(n.batch, Row{narrow(r.Key), r.Mark})
	}
	return n.batch, err
}

type narrowedRanker struct{ list rows.Ranker }

func (n narrowedRanker) Rank(key Key) (sum, run int64, err error) { return n.list.Rank(key.wide()) }

func (n narrowedRanker) LastKey(run int64) (Key, error) {
	key, err := n.list.LastKey(run)
	return narrow(key), err
}
