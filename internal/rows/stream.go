package rows

import (
	"context"
	"slices"
)

// Stream yields rows in batches. A batch belongs to the caller, who may change
// it, until the next call. An empty batch is the end.
type Stream interface {
	Next() ([]Row, error)
}

// Slice is a Stream of rows in memory.
type Slice []Row

// Next implements Stream.
func (s *Slice) Next() ([]Row, error) {
	const batchSize = 4096
	n := min(len(*s), batchSize)
	batch := (*s)[:n]
	*s = (*s)[n:]
	return batch, nil
}

// Each passes every batch of s to use, unless ctx ends first.
func Each(ctx context.Context, s Stream, use func([]Row) error) error {
	for {
		if err := ctx.Err(); err != nil {
			return err
		}
		batch, err := s.Next()
		if err != nil || len(batch) == 0 {
			return err
		}
		if err := use(batch); err != nil {
			return err
		}
	}
}

// EachRow is Each for one row at a time.
func EachRow(ctx context.Context, s Stream, use func(Row) error) error {
	return Each(ctx, s, func(batch []Row) error {
		for _, r := range batch {
			if err := use(r); err != nil {
				return err
			}
		}
		return nil
	})
}

// Groups regroups a sorted stream so that the rows of one key are in one batch.
type Groups struct {
	source  Stream
	buffer  []Row
	carried int // where the rows held back from the last batch start
}

// Reset makes g read from source.
func (g *Groups) Reset(source Stream) { g.source, g.buffer, g.carried = source, g.buffer[:0], 0 }

// Next implements Stream.
func (g *Groups) Next() ([]Row, error) {
	g.buffer = g.buffer[:copy(g.buffer, g.buffer[g.carried:])]
	for {
		batch, err := g.source.Next()
		if g.carried = len(g.buffer); err != nil || len(batch) == 0 {
			return g.buffer, err
		}
		held := len(g.buffer)
		g.buffer = append(g.buffer, batch...)
		for at := len(g.buffer) - 1; at >= max(held, 1); at-- {
			if g.buffer[at-1].Key != g.buffer[at].Key {
				g.carried = at
				return g.buffer[:at:at], nil
			}
		}
	}
}

// GroupLen returns how many rows at the start of a batch have one key.
func GroupLen(batch []Row) int {
	n := 1
	for n < len(batch) && batch[n].Key == batch[0].Key {
		n++
	}
	return n
}

// EachGroup passes use the rows of each key of a sorted stream.
func EachGroup(ctx context.Context, s Stream, use func(group []Row) error) error {
	return Each(ctx, &Groups{source: s}, func(batch []Row) error {
		for len(batch) > 0 {
			n := GroupLen(batch)
			if err := use(batch[:n]); err != nil {
				return err
			}
			batch = batch[n:]
		}
		return nil
	})
}

// Distinct gives each key of a sorted stream once, with one mark.
type Distinct struct {
	Source Stream
	Mark   uint32
	last   Key
}

// Next implements Stream.
func (d *Distinct) Next() ([]Row, error) {
	for {
		batch, err := d.Source.Next()
		kept := batch[:0]
		for _, r := range batch {
			if r.Key != d.last {
				kept, d.last = append(kept, Row{r.Key, d.Mark}), r.Key
			}
		}
		if len(kept) > 0 || len(batch) == 0 || err != nil {
			return kept, err
		}
	}
}

// Queue hands out the rows of a stream, some at a time. Set Source before use.
type Queue struct {
	Source Stream
	batch  []Row
	ended  bool
}

// While passes rows to take until it refuses one, which stays next.
func (q *Queue) While(ctx context.Context, take func(Row) bool) (err error) {
	for {
		for len(q.batch) > 0 && take(q.batch[0]) {
			q.batch = q.batch[1:]
		}
		if len(q.batch) > 0 || q.ended || ctx.Err() != nil {
			return ctx.Err()
		}
		if q.batch, err = q.Source.Next(); err != nil {
			return err
		}
		q.ended = len(q.batch) == 0
	}
}

// Next implements Stream, with the rows that are left.
func (q *Queue) Next() ([]Row, error) {
	batch := q.batch
	if q.batch = nil; len(batch) > 0 || q.ended {
		return batch, nil
	}
	return q.Source.Next()
}

// Through passes use the rows whose first field is at most last.
func (q *Queue) Through(ctx context.Context, last uint32, use func(Row)) error {
	return q.While(ctx, func(r Row) bool {
		if r.A <= last {
			use(r)
		}
		return r.A <= last
	})
}

// Only passes on the rows of one class, of a stream in the sequence of SPOG.
type Only struct {
	Source Stream
	Class  Class
	Others bool // it has left some out
}

// Next implements Stream.
func (o *Only) Next() ([]Row, error) {
	for {
		batch, err := o.Source.Next()
		kept := slices.DeleteFunc(batch, func(r Row) bool { return r.Class() != o.Class })
		if o.Others = o.Others || len(kept) < len(batch); len(kept) > 0 || len(batch) == 0 || err != nil {
			return kept, err
		}
	}
}

// Filter passes on the rows that Keep accepts, and may have changed.
type Filter struct {
	Source Stream
	Keep   func(*Row) bool
}

// Next implements Stream.
func (f *Filter) Next() ([]Row, error) {
	for {
		batch, err := f.Source.Next()
		kept := batch[:0]
		for i := range batch {
			if f.Keep(&batch[i]) {
				kept = append(kept, batch[i])
			}
		}
		if len(kept) > 0 || len(batch) == 0 || err != nil {
			return kept, err
		}
	}
}

// Joined is some streams, one after another.
type Joined []Stream

// Next implements Stream.
func (j *Joined) Next() ([]Row, error) {
	for ; len(*j) > 0; *j = (*j)[1:] {
		if batch, err := (*j)[0].Next(); len(batch) > 0 || err != nil {
			return batch, err
		}
	}
	return nil, nil
}
