package delta

import (
	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/wire"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vmeta"
)

// cursor reads one index: as a stream of nets or of events, or as a Ranker.
type cursor struct {
	index     *index
	segment   window
	kind      Kind
	tree      btree.Cursor
	positions positions

	// The run that it stands in, if run.Len > 0.
	run         rows.Run
	side        []byte
	number      int64
	netBefore   int64
	first, last rows.Key

	window window // the steps asked for, within segment
	sign   int32  // what a net is multiplied by; 0 for events
	keys   rows.Range
	state  streamState
	hits   int // in the last run

	intervals vmeta.Intervals
	key       []byte
	batch     []rows.Row
}

type streamState uint8

const (
	unstarted streamState = iota
	streaming
	ended
)

func (c *cursor) reset(tx *pager.Tx, ix *index, segment window, kind Kind) {
	trees := ix.trees(tx)
	c.index, c.segment, c.window, c.kind = ix, segment, segment, kind
	c.run.Len, c.sign, c.state = 0, 0, unstarted
	c.tree.Reset(trees[0])
	c.positions.reset(trees[1], ix.runCount())
}

func (c *cursor) malformed() error { return c.tree.Corrupt("malformed run of changes") }

// load reads the run at which the tree's cursor has arrived, if it has.
func (c *cursor) load(arrived bool) (bool, error) {
	if c.run.Len = 0; !arrived {
		return false, c.tree.Err()
	}
	r := wire.NewReader(c.tree.Value())
	c.number, c.netBefore = int64(r.UintMax(uint64(c.index.runCount()-1))), r.Int()
	var ok bool
	if c.side, ok = c.run.Parse(r.Rest()); !ok {
		return false, c.malformed()
	}
	c.first, c.last = c.run.Key(0), c.run.Key(c.run.Len-1)
	return true, nil
}

// find moves to the first entry that is not below key, if there is one.
func (c *cursor) find(key rows.Key) (i int, ok bool, err error) {
	if c.run.Len == 0 || key.Less(c.first) || c.last.Less(key) {
		c.key = key.Append(c.key[:0])
		if ok, err := c.load(c.tree.Seek(c.key)); !ok {
			return 0, false, err
		}
	}
	if i = c.run.Search(0, key); i == c.run.Len {
		return 0, false, c.malformed()
	}
	return i, true, nil
}

// decode sets c.intervals from the mark of an entry.
func (c *cursor) decode(mark uint32) error {
	iv := &c.intervals
	if mark&1 == 0 {
		iv.Local, iv.Bounds = mark&2 != 0, append(iv.Bounds[:0], c.segment.after+mark>>2)
	} else if int(mark>>1) >= len(c.side) {
		return c.malformed()
	} else if _, err := iv.Decode(c.side[mark>>1:], c.segment.after); err != nil || len(iv.Bounds) == 0 {
		return c.malformed()
	}
	if !c.segment.has(iv.Bounds[0]) || !c.segment.has(iv.Bounds[len(iv.Bounds)-1]) {
		return c.malformed()
	}
	return nil
}

// net returns the net of the entry with a mark, over the cursor's window.
func (c *cursor) net(mark uint32) (int32, error) {
	if mark&1 == 0 {
		if c.window.has(c.segment.after + mark>>2) {
			return 1 - int32(mark&2), nil
		}
		return 0, nil
	}
	if err := c.decode(mark); err != nil {
		return 0, err
	}
	switch was, is := c.intervals.Holds(c.window.after), c.intervals.Holds(c.window.through); {
	case was == is:
		return 0, nil
	case is:
		return 1, nil
	}
	return -1, nil
}

// Next implements rows.Stream.
func (c *cursor) Next() ([]rows.Row, error) {
	for c.batch = c.batch[:0]; len(c.batch) == 0 && c.state != ended; {
		from, ok, err := c.advance()
		if !ok {
			c.state = ended
			return nil, err
		}
		to := c.run.Len
		if !c.last.Less(c.keys.To) {
			to, c.state = c.run.Search(from, c.keys.To), ended
		}
		if c.sign != 0 {
			err = c.appendNets(from, to)
		} else {
			err = c.appendEvents(from, to)
		}
		if c.hits = len(c.batch); err != nil {
			return nil, err
		}
	}
	return c.batch, nil
}

// advance moves to the next run that may have something to give.
func (c *cursor) advance() (from int, ok bool, err error) {
	if c.state == unstarted {
		c.state = streaming
		return c.find(c.keys.From)
	}
	// Where hits are dense the next run is as good as sure to have one.
	const sparse = 4
	next := c.number + 1
	if c.window != c.segment && c.hits < sparse {
		if next, err = c.positions.nextTouched(next, c.window); err != nil {
			return 0, false, err
		}
	}
	switch {
	case next >= c.index.runCount():
		return 0, false, nil
	case next == c.number+1:
		ok, err = c.load(c.tree.Next())
	default:
		var key []byte
		if key, err = c.positions.lastKey(next); err == nil {
			ok, err = c.load(c.tree.Seek(key))
		}
	}
	if err == nil && (!ok || c.number != next) {
		return 0, false, c.malformed()
	}
	return 0, ok, err
}

func (c *cursor) appendNets(from, to int) error {
	for i := from; i < to; i++ {
		net, err := c.net(c.run.Mark(i))
		if err != nil {
			return err
		}
		if net != 0 {
			c.batch = append(c.batch, rows.Row{Key: c.run.Key(i), Mark: uint32(net * c.sign)})
		}
	}
	return nil
}

func (c *cursor) appendEvents(from, to int) error {
	kind := uint32(c.kind) << 1
	for i := from; i < to; i++ {
		mark, key := c.run.Mark(i), c.run.Key(i)
		if step := c.segment.after + mark>>2; mark&1 == 0 && c.segment.has(step) {
			c.batch = append(c.batch, rows.Row{Key: key, Mark: step<<2 | kind | mark>>1&1})
			continue
		}
		if err := c.decode(mark); err != nil {
			return err
		}
		for n, step := range c.intervals.Bounds {
			r := rows.Row{Key: key, Mark: step<<2 | kind}
			if c.intervals.IsLocal(n) {
				r.Mark |= 1
			}
			c.batch = append(c.batch, r)
		}
	}
	return nil
}

// Rank implements rows.Ranker, for a window that starts where the segment does.
func (c *cursor) Rank(key rows.Key) (sum, run int64, err error) {
	whole := c.window == c.segment
	end, ok, err := c.find(key)
	if run = c.number; !ok && err == nil {
		if run = c.index.runCount(); whole {
			return c.index.net * int64(c.sign), run, nil
		}
		if ok, err = c.load(c.tree.Last()); !ok && err == nil {
			err = c.malformed()
		}
		end = c.run.Len
	}
	if sum = c.netBefore; err == nil && !whole {
		sum, err = c.positions.before(c.number, c.window.through)
	}
	for i := 0; i < end && err == nil; i++ {
		var net int32
		net, err = c.net(c.run.Mark(i))
		sum += int64(net)
	}
	return sum * int64(c.sign), run, err
}

// LastKey implements rows.Ranker.
func (c *cursor) LastKey(run int64) (rows.Key, error) {
	key, err := c.positions.lastKey(run)
	if err != nil {
		return rows.Key{}, err
	}
	return rows.KeyOf(key), nil
}

// entriesBelow counts entries, whatever their steps.
func (c *cursor) entriesBelow(key rows.Key) (int64, error) {
	i, ok, err := c.find(key)
	if !ok {
		return c.index.entries, err
	}
	return c.number*rows.RunLen + int64(i), nil
}

// holds reports whether key has an entry, and if so whether its change is in
// force at the end of the segment.
func (c *cursor) holds(key rows.Key) (holds, found bool, err error) {
	i, ok, err := c.find(key)
	if !ok || c.run.Key(i) != key {
		return false, false, err
	}
	err = c.decode(c.run.Mark(i))
	return c.intervals.Holds(c.segment.through), true, err
}
