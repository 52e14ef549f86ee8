package delta

import (
	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vmeta"
)

// cursor reads one index: as a stream of nets or of events, or as a Ranker.
type cursor struct {
	index     *index
	segment   window
	marks     marks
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

	intervals  vmeta.Intervals
	key        []byte
	markBuffer [rows.RunLen]uint32
	entries    [rows.RunLen]rows.Row
	events     []rows.Row
	batch      []rows.Row // of entries or of events
}

// A run with fewer hits than this suggests that the next may have none.
const sparse = 4

type streamState uint8

const (
	unstarted streamState = iota
	streaming
	ended
)

func (c *cursor) reset(tx *pager.Tx, ix *index, segment window, kind Kind) {
	trees := ix.trees(tx)
	c.index, c.segment, c.window, c.kind = ix, segment, segment, kind
	c.marks = newMarks(segment)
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
		c.marks.unpack(mark, iv)
	} else if int(mark>>1) >= len(c.side) {
		return c.malformed()
	} else if _, err := iv.Decode(c.side[mark>>1:], c.segment.after); err != nil {
		return c.malformed()
	}
	if len(iv.Bounds) == 0 || !c.segment.has(iv.Bounds[0]) || !c.segment.has(iv.Bounds[len(iv.Bounds)-1]) {
		return c.malformed()
	}
	return nil
}

// nets finds the entries [from, to) of the run whose net over the window is not
// zero. It returns them in c.entries, each as its number in A and its net times
// the sign as mark, and the sum of those marks.
func (c *cursor) nets(from, to int) (kept []rows.Row, sum int64, err error) {
	nets, sign, n := c.run.Marks(&c.markBuffer, from, to), uint32(c.sign), uint32(0)
	for i := 0; i < len(nets); i++ {
		if i += c.marks.nets(nets[i:], c.window); i < len(nets) {
			if nets[i], err = c.sideNet(nets[i]); err != nil {
				return nil, 0, err
			}
		}
	}
	for i, net := range nets {
		// Written whether kept or not, since a branch here is hard to predict.
		entry := &c.entries[n%rows.RunLen]
		entry.A, entry.Mark = uint32(from+i), net*sign
		n += net & 1
		sum += int64(int32(net * sign))
	}
	return c.entries[:n], sum, nil
}

func (c *cursor) sideNet(mark uint32) (net uint32, err error) {
	if err := c.decode(mark); err != nil {
		return 0, err
	}
	var before, through uint32 // how many bounds
	for _, step := range c.intervals.Bounds {
		if step <= c.window.after {
			before++
		}
		if step <= c.window.through {
			through++
		}
	}
	if net = through&1 - before&1; c.intervals.Local {
		net = -net
	}
	return net, nil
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
			err = c.fillNets(from, to)
		} else {
			err = c.fillEvents(from, to)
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

func (c *cursor) fillNets(from, to int) (err error) {
	c.batch, _, err = c.nets(from, to)
	c.run.Gather(c.batch)
	return err
}

func (c *cursor) fillEvents(from, to int) error {
	entries := c.entries[:to-from]
	c.run.Unpack(entries, from)
	c.events = c.events[:0]
	for _, r := range entries {
		if err := c.decode(r.Mark); err != nil {
			return err
		}
		event := uint32(c.kind) << 1
		if c.intervals.Local {
			event |= 1
		}
		for _, step := range c.intervals.Bounds {
			c.events = append(c.events, rows.Row{Key: r.Key, Mark: step<<2 | event})
			event ^= 1
		}
	}
	c.batch = c.events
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
	if err != nil {
		return 0, 0, err
	}
	_, within, err := c.nets(0, end)
	return sum*int64(c.sign) + within, run, err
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
