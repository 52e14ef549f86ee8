package spill

import (
	"context"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// Sorter sorts any number of rows, keeping equal keys in their sequence.
type Sorter struct {
	space         *Space
	limit         int
	rows, scratch []rows.Row
	runs          []*Buffer
	unread        rows.Slice
}

// Sorter returns an empty sorter. While it sorts it uses at most a sixteenth of
// the budget, so several can work at once.
func (s *Space) Sorter() *Sorter {
	// Beyond this the radix sort falls out of the cache and merging is faster.
	const most = 1 << 20
	return &Sorter{space: s, limit: max(s.Share(16*2*rowSize, most), rows.RunLen)}
}

// Add adds rows. It does not keep the batch.
func (s *Sorter) Add(batch []rows.Row) error {
	for len(s.rows)+len(batch) > s.limit {
		n := s.limit - len(s.rows)
		s.rows, batch = append(basics.Grow(s.rows, n), batch[:n]...), batch[n:]
		rows.Sort(s.rows, &s.scratch)
		run := s.space.Buffer()
		run.PutRows(s.rows...)
		s.rows, s.runs = s.rows[:0], append(s.runs, run)
		if err := run.Err(); err != nil {
			return err
		}
	}
	s.rows = append(basics.Grow(s.rows, len(batch)), batch...)
	return nil
}

// Sorted returns the rows. It can be called once, until Free.
func (s *Sorter) Sorted() (rows.Stream, error) {
	rows.Sort(s.rows, &s.scratch)
	if s.unread = s.rows; len(s.runs) == 0 {
		return &s.unread, nil
	}
	s.scratch = nil
	m := new(rows.Merge)
	for _, run := range s.runs {
		if err := m.Add(run.Reader()); err != nil {
			return nil, err
		}
	}
	return m, m.Add(&s.unread)
}

// Free empties the sorter.
func (s *Sorter) Free() {
	for _, run := range s.runs {
		run.Free()
	}
	s.rows, s.runs = s.rows[:0], nil
}

// AddAll adds the rows of source, with their keys changed.
func (s *Sorter) AddAll(ctx context.Context, source rows.Stream, change func(rows.Key) rows.Key) error {
	return rows.Each(ctx, source, func(batch []rows.Row) error {
		for i := range batch {
			batch[i].Key = change(batch[i].Key)
		}
		return s.Add(batch)
	})
}

// Sort is AddAll and then Sorted.
func (s *Sorter) Sort(ctx context.Context, source rows.Stream, change func(rows.Key) rows.Key) (rows.Stream, error) {
	if err := s.AddAll(ctx, source, change); err != nil {
		return nil, err
	}
	return s.Sorted()
}

// Sorted passes use the rows of source, with their keys changed, in sorted order.
func (s *Space) Sorted(ctx context.Context, source rows.Stream, change func(rows.Key) rows.Key, use func(rows.Stream) error) error {
	sorter := s.Sorter()
	defer sorter.Free()
	sorted, err := sorter.Sort(ctx, source, change)
	if err != nil {
		return err
	}
	return use(sorted)
}
