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
	runs, keySize       int64
	format              uint32
	id                  uint64 // no other list of the process has it
	borrowed            Borrowed
	region              *sealed.Region
	runsAt, directoryAt int64
}

func (l *List) entrySize() int64 { return l.keySize + 8 }

// LastKey implements rows.Ranker.
func (l *List) LastKey(run int64) (rows.Key, error) {
	entry, err := l.region.Bytes(l.directoryAt+run*l.entrySize(), l.keySize)
	if err != nil {
		return rows.Key{}, err
	}
	return rows.KeyOf(entry), nil
}

func (l *List) load(n int64, run *rows.Run) error {
	// The eight bytes before an entry are the end of the run before.
	entry, err := l.region.Bytes(l.directoryAt+n*l.entrySize()-8, 8+l.entrySize())
	if err != nil {
		return err
	}
	start, end := int64(binary.LittleEndian.Uint64(entry)), int64(binary.LittleEndian.Uint64(entry[l.entrySize():]))
	if n == 0 {
		start = 0
	}
	ok := true
	if l.runsAt == l.directoryAt && l.borrowed != nil {
		_, err = l.borrowed(run, n, uint64(start))
	} else {
		ok, err = l.parse(run, start, end)
	}
	if err != nil {
		run.Len = 0
		return err
	}
	if !ok || int64(run.Len) != min(rows.RunLen, l.Len-n*rows.RunLen) {
		run.Len = 0
		return l.region.Corrupt(l.directoryAt+n*l.entrySize(), "malformed run of triples")
	}
	return nil
}

func (l *List) parse(run *rows.Run, start, end int64) (ok bool, err error) {
	if l.format > 1 {
		end += rows.Padding // whatever follows will do
	}
	b, err := l.region.Bytes(l.runsAt+start, end-start)
	if l.format > 1 {
		_, ok = run.Parse(b)
	} else {
		var marks rows.Column
		_, ok = run.Parse1(b, &marks)
	}
	return ok, err
}

// All streams the whole list.
func (l *List) All() rows.Stream { return &Cursor{list: l, end: l.Len} }

// Corrupt returns the error for a list that makes no sense.
func (l *List) Corrupt(reason string) error { return l.region.Corrupt(0, reason) }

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
			ok, last = ok && last.Less(key), key
			triples.Add(order.Restore(key), 0)
		}
		if !ok {
			return triples, l.region.Corrupt(l.directoryAt+n*l.entrySize(), "triples are out of order")
		}
	}
	return triples, nil
}

// Cursor reads a list. As a rows.Stream it marks every row rows.Plus. It keeps
// the run that it stands in, so nearby keys are found fast.
type Cursor struct {
	list         *List
	run          *rows.Run // nil, own, or from the cache
	number       int64     // of run
	before, last rows.Key  // the last keys of the run before, and of this one
	at, end      int64
	cache        rows.Cache[rows.Run]
	own          rows.Run
	batch        [rows.RunLen]rows.Row
}

// Reset points c at a list, with an empty range.
func (c *Cursor) Reset(list *List) {
	if c.list != list {
		c.list, c.run = list, nil
	}
	c.at, c.end = 0, 0
}

func (c *Cursor) enter(n int64) error {
	if c.run != nil && c.number == n {
		return nil
	}
	c.run = nil
	var err error
	if c.before = (rows.Key{}); n > 0 {
		c.before, err = c.list.LastKey(n - 1)
	}
	if err == nil {
		c.last, err = c.list.LastKey(n)
	}
	if c.number = n; err != nil {
		return err
	}
	id, wanted := rows.RunID{List: c.list.id, Number: n}, false
	// A run of format 1 is read as fast as it is.
	if c.list.format > 1 {
		if c.run, wanted = c.cache.Get(id); c.run != nil {
			return nil
		}
	}
	run := &c.own
	if wanted {
		run = new(rows.Run)
	}
	if err := c.list.load(n, run); err != nil {
		return err
	}
	if c.run = run; wanted {
		run.Detach()
		c.cache.Put(id, run)
	}
	return nil
}

// Rank implements rows.Ranker.
func (c *Cursor) Rank(key rows.Key) (position, run int64, err error) {
	low, high := int64(0), c.list.runs
	switch {
	case c.run == nil:
	case c.last.Less(key):
		low = c.number + 1
	case !c.before.Less(key) && c.number > 0:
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
