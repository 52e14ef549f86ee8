package runfile

import (
	"cmp"
	"context"
	"encoding/binary"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

// List is the triples in one order.
type List struct {
	Len                 int64
	runs                int64
	region              *sealed.Region
	runsAt, directoryAt int64
}

// LastKey implements rows.Ranker.
func (l *List) LastKey(run int64) (rows.Key, error) {
	entry, err := l.region.Bytes(l.directoryAt+run*entrySize, entrySize)
	if err != nil {
		return rows.Key{}, err
	}
	return rows.KeyOf(entry), nil
}

func (l *List) load(n int64, run *rows.Run) error {
	// The eight bytes before an entry are the end of the run before.
	entry, err := l.region.Bytes(l.directoryAt+n*entrySize-8, 8+entrySize)
	if err != nil {
		return err
	}
	start, end := int64(binary.LittleEndian.Uint64(entry)), int64(binary.LittleEndian.Uint64(entry[entrySize:]))
	if n == 0 {
		start = 0
	}
	b, err := l.region.Bytes(l.runsAt+start, end-start)
	if err != nil {
		return err
	}
	if _, ok := run.Parse(b); !ok || int64(run.Len) != min(rows.RunLen, l.Len-n*rows.RunLen) {
		run.Len = 0
		return l.region.Corrupt(l.runsAt+start, "malformed run of triples")
	}
	return nil
}

// Verify checks that the keys ascend and that the directory describes the runs.
// It returns the digest of the triples, given the order of the list.
func (l *List) Verify(ctx context.Context, order rows.Order) (triples rows.Digest, err error) {
	var run rows.Run
	var last rows.Key
	for n := range l.runs {
		listed, err := l.LastKey(n)
		if err = cmp.Or(err, l.load(n, &run), ctx.Err()); err != nil {
			return triples, err
		}
		ok := listed == run.Key(run.Len-1)
		for i := range run.Len {
			key := run.Key(i)
			ok, last = ok && last.Less(key) && run.Mark(i) == rows.Plus, key
			triples.Add(order.Restore(key), 0)
		}
		if !ok {
			return triples, l.region.Corrupt(l.directoryAt+n*entrySize, "triples are out of order")
		}
	}
	return triples, nil
}

// Cursor reads a list. As a rows.Stream it marks every row rows.Plus. It keeps
// the run that it stands in, so nearby keys are found fast.
type Cursor struct {
	list        *List
	run         rows.Run
	number      int64 // of run, if run.Len > 0
	first, last rows.Key
	at, end     int64
	batch       [rows.RunLen]rows.Row
}

// Reset points c at a list, with an empty range.
func (c *Cursor) Reset(list *List) {
	if c.list != list {
		c.list, c.run.Len = list, 0
	}
	c.at, c.end = 0, 0
}

func (c *Cursor) enter(n int64) error {
	if c.run.Len > 0 && c.number == n {
		return nil
	}
	c.run.Len = 0
	if err := c.list.load(n, &c.run); err != nil {
		return err
	}
	c.number, c.first, c.last = n, c.run.Key(0), c.run.Key(c.run.Len-1)
	return nil
}

// Rank implements rows.Ranker.
func (c *Cursor) Rank(key rows.Key) (position, run int64, err error) {
	low, high := int64(0), c.list.runs
	switch {
	case c.run.Len == 0:
	case c.last.Less(key):
		low = c.number + 1
	case key.Less(c.first):
		high = c.number
	default:
		low, high = c.number, c.number
	}
	// Keys mostly come in ascending order, so try the next run first.
	for mid := low; low < high; mid = (low + high) / 2 {
		last, err := c.list.LastKey(mid)
		if err != nil {
			return 0, 0, err
		}
		if last.Less(key) {
			low = mid + 1
		} else {
			high = mid
		}
	}
	if low == c.list.runs {
		return c.list.Len, low, nil
	}
	if err := c.enter(low); err != nil {
		return 0, 0, err
	}
	return low*rows.RunLen + int64(c.run.Search(0, key)), low, nil
}

// LastKey implements rows.Ranker.
func (c *Cursor) LastKey(run int64) (rows.Key, error) { return c.list.LastKey(run) }

// Contains reports whether the list has a key.
func (c *Cursor) Contains(key rows.Key) (bool, error) {
	position, run, err := c.Rank(key)
	i := int(position - run*rows.RunLen)
	return err == nil && position < c.list.Len && i < c.run.Len && c.run.Key(i) == key, err
}

// Select makes c stream the rows in r, and returns their number.
func (c *Cursor) Select(r rows.Range) (count int64, err error) {
	if c.at, _, err = c.Rank(r.From); err == nil {
		c.end, _, err = c.Rank(r.To)
	}
	return max(c.end-c.at, 0), err
}

// Skip passes over n rows, and returns the key that is then next, if any.
func (c *Cursor) Skip(n int64) (rows.Key, error) {
	if c.at += min(n, c.end-c.at); c.at >= c.end {
		return rows.Key{}, nil
	}
	if err := c.enter(c.at / rows.RunLen); err != nil {
		return rows.Key{}, err
	}
	return c.run.Key(int(c.at % rows.RunLen)), nil
}

// Next implements rows.Stream.
func (c *Cursor) Next() ([]rows.Row, error) {
	if c.at >= c.end {
		return nil, nil
	}
	if err := c.enter(c.at / rows.RunLen); err != nil {
		return nil, err
	}
	first := int(c.at % rows.RunLen)
	batch := c.batch[:min(int64(c.run.Len-first), c.end-c.at)]
	c.run.Unpack(batch, first)
	c.at += int64(len(batch))
	return batch, nil
}
