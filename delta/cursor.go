package delta

import (
	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
)

// cursor reads one index: as a stream of nets or of events, or as a Ranker.
type cursor struct {
	tx        *pager.Tx
	cache     *rows.Cache[decoded] // may be nil
	index     *index
	segment   window
	kind      Kind
	tree      btree.Cursor
	positions positions

	// The run that it stands in, if decoded is not nil.
	*decoded
	number    int64
	netBefore int64
	low, last rows.Key // it answers for the keys between these
	rest      []byte   // its marks, or in format 1 their side area
	near      bool     // the last seek led to the next run
	marked    bool     // marks has them

	window window // the steps asked for, within segment
	sign   int32  // what a net is multiplied by; 0 for events
	keys   rows.Range
	byStep *index // the list of its changes by step, if there is one
	state  streamState
	hits   int // in the last run

	key     []byte
	events  []rows.Row
	batch   []rows.Row // of entries or of events
	list    *listReader
	old     marks1
	column  rows.Column // the marks of format 1
	own     decoded
	scratch [3]rows.Values
	entries [rows.RunLen]rows.Row
}

type decoded struct {
	run   rows.Run
	marks marks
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
	c.tx, c.index, c.segment, c.window, c.kind, c.byStep = tx, ix, segment, segment, kind, nil
	c.decoded, c.sign, c.state = nil, 0, unstarted
	c.tree.Reset(trees[0])
	c.positions.reset(trees[1], ix)
}

func (c *cursor) malformed() error { return c.tree.Corrupt("malformed run of changes") }

// load reads the run at which the tree's cursor has arrived, if it has.
func (c *cursor) load(arrived bool) (ok bool, err error) {
	if c.decoded = nil; !arrived {
		return false, c.tree.Err()
	}
	r := wire.NewReader(c.tree.Value())
	c.number, c.netBefore = int64(r.UintMax(uint64(c.index.runCount()-1))), r.Int()
	if !rows.IsKey(c.tree.Key()) {
		return false, c.malformed()
	}
	c.last = rows.KeyOf(c.tree.Key())
	c.low = c.last
	id, wanted := rows.RunID{List: uint64(c.index.runs), Number: c.number}, false
	if c.cache != nil {
		if c.decoded, wanted = c.cache.Get(id); c.decoded != nil {
			c.marked = true
			return true, nil
		}
	}
	if c.decoded, c.marked = &c.own, false; wanted {
		c.decoded = new(decoded)
	}
	if c.index.format == 1 {
		c.rest, ok = c.run.Parse1(r.Rest(), &c.column)
	} else {
		c.rest, ok = c.run.Parse(r.Rest())
	}
	if !ok || wanted && c.readMarks(0, c.run.Len) != nil {
		c.decoded = nil
		return false, c.malformed()
	}
	if wanted {
		c.run.Detach()
		c.cache.Put(id, c.decoded)
	}
	return true, nil
}

// step moves to the next run or the one before, which must exist.
func (c *cursor) step(by int64) error {
	want, move := c.number+by, (*btree.Cursor).Next
	if by < 0 {
		move = (*btree.Cursor).Prev
	}
	ok, err := c.load(move(&c.tree))
	if err == nil && (!ok || c.number != want) {
		return c.malformed()
	}
	return err
}

// seek moves to the run that has the first entry not below key, if there is one.
func (c *cursor) seek(key rows.Key) (ok bool, err error) {
	if c.decoded != nil && !key.Less(c.low) && !c.last.Less(key) {
		return true, nil
	}
	// Keys that ascend closely are mostly in the next run.
	if c.decoded != nil && c.near && c.last.Less(key) && c.number+1 < c.index.runCount() {
		if err := c.step(1); err != nil {
			return false, err
		}
		if !c.last.Less(key) {
			c.low = key
			return true, nil
		}
	}
	before := c.number
	c.key = key.Append(c.key[:0])
	ok, err = c.load(c.tree.Seek(c.key))
	c.low, c.near = key, c.number == before+1
	return ok, err
}

// find moves to the first entry that is not below key, if there is one.
func (c *cursor) find(key rows.Key) (i int, ok bool, err error) {
	if ok, err := c.seek(key); !ok {
		return 0, false, err
	}
	if i = c.run.Search(0, key); i == c.run.Len {
		return 0, false, c.malformed()
	}
	return i, true, nil
}

// readMarks reads at least those of the entries [from, to).
func (c *cursor) readMarks(from, to int) error {
	ok := true
	switch {
	case c.marked:
	case c.index.format == 1:
		c.old.reset(c.segment)
		ok = c.old.unpack(&c.marks, &c.column, c.run.Len, c.rest)
		c.marked = ok
	case to-from <= rows.Few && to-from < c.run.Len:
		ok = c.marks.read(c.rest, c.run.Len, from, to, &c.scratch)
	default:
		ok = c.marks.read(c.rest, c.run.Len, 0, c.run.Len, &c.scratch)
		c.marked = ok
	}
	if !ok {
		return c.malformed()
	}
	return nil
}

// nets returns those of the entries [from, to) of the run, over the window.
func (c *cursor) nets(from, to int) ([]uint32, error) {
	if err := c.readMarks(from, to); err != nil {
		return nil, err
	}
	return c.marks.nets(&c.scratch[0], from, to, c.window.after-c.segment.after, c.window.through-c.segment.after), nil
}

// Next implements rows.Stream.
func (c *cursor) Next() ([]rows.Row, error) {
	if c.state == unstarted && c.byStep != nil {
		if done, err := c.gatherListed(); done || err != nil {
			c.state = ended
			return c.events, err
		}
	}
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
		switch {
		case from == to:
		case c.sign != 0:
			err = c.fillNets(from, to)
		default:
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
		err = c.step(1)
	default:
		err = c.jump(next)
	}
	return 0, err == nil, err
}

// jump moves to a run that exists.
func (c *cursor) jump(run int64) error {
	end := min((run>>c.index.leafBits+1)<<c.index.leafBits, c.index.runCount())
	var ok bool
	if c.decoded = nil; end == c.index.runCount() {
		ok = c.tree.Last()
	} else if key, err := c.positions.lastKey(end); err != nil {
		return err
	} else {
		ok = c.tree.Seek(key)
	}
	for ; ok && end > run+1; end-- {
		ok = c.tree.Prev()
	}
	ok, err := c.load(ok)
	if err == nil && (!ok || c.number != run) {
		return c.malformed()
	}
	return err
}

// fillNets makes the batch the entries whose net is not zero, marked with that times the sign.
func (c *cursor) fillNets(from, to int) error {
	nets, err := c.nets(from, to)
	sign, n := uint32(c.sign), uint32(0)
	for i, net := range nets {
		// Written whether kept or not, since a branch here is hard to predict.
		entry := &c.entries[n%rows.RunLen]
		entry.A, entry.Mark = uint32(from+i), net*sign
		n += net & 1
	}
	c.batch = c.entries[:n]
	c.run.Gather(c.batch)
	return err
}

func (c *cursor) fillEvents(from, to int) error {
	if err := c.readMarks(from, to); err != nil {
		return err
	}
	entries := c.entries[:to-from]
	c.run.Unpack(entries, from)
	var ok bool
	if c.events, ok = c.marks.appendEvents(c.events[:0], entries, from, c.segment, c.kind); !ok {
		return c.malformed()
	}
	c.batch = c.events
	return nil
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
// force at the end of the window.
func (c *cursor) holds(key rows.Key) (holds, found bool, err error) {
	i, ok, err := c.find(key)
	if !ok || c.run.Key(i) != key {
		return false, false, err
	}
	err = c.readMarks(i, i+1)
	return c.marks.holds(i, c.window.through-c.segment.after), true, err
}
