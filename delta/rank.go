package delta

import (
	"cmp"

	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// These count the nets of a cursor whose window starts where its segment does.

// sum adds up the nets of the entries [from, to) of the run.
func (c *cursor) sum(from, to int) (int64, error) {
	nets, err := c.nets(from, to)
	var total int32
	for _, net := range nets {
		total += int32(net)
	}
	return int64(total), err
}

// sumRuns goes on over so many runs, or back if that is negative, and adds up their nets.
func (c *cursor) sumRuns(runs int64) (total int64, err error) {
	for by := min(max(runs, -1), 1); runs != 0 && err == nil; runs -= by {
		var sum int64
		if err = c.step(by); err == nil {
			sum, err = c.sum(0, c.run.Len)
		}
		total += sum
	}
	return total, err
}

// locate is find, but stands at the end of the last run for a key above all.
func (c *cursor) locate(key rows.Key) (i int, err error) {
	i, ok, err := c.find(key)
	if ok || err != nil {
		return i, err
	}
	if ok, err = c.load(c.tree.Last()); !ok {
		return 0, cmp.Or(err, c.malformed())
	}
	return c.run.Len, nil
}

// Rank implements rows.Ranker.
func (c *cursor) Rank(key rows.Key) (sum, run int64, err error) {
	i, err := c.locate(key)
	if err != nil {
		return 0, 0, err
	}
	if run = c.number; i == c.run.Len {
		run++
	}
	sum, err = c.below(i)
	return sum * int64(c.sign), run, err
}

// below returns the net of the entries before one of the run. It scans to the nearer end of the leaf.
func (c *cursor) below(i int) (int64, error) {
	within, err := c.sum(0, i)
	if err != nil || c.window == c.segment {
		return c.netBefore + within, err
	}
	leaf := c.number >> c.index.leafBits
	runs := leaf<<c.index.leafBits - c.number
	if end := (leaf + 1) << c.index.leafBits; end < c.index.runCount() && end-c.number < -runs {
		if within, err = c.sum(i, c.run.Len); err != nil {
			return 0, err
		}
		leaf, runs, within = leaf+1, end-1-c.number, -within
	}
	position, err := c.positions.before(leaf, c.window.through)
	if err != nil {
		return 0, err
	}
	between, err := c.sumRuns(runs)
	if runs > 0 {
		between = -between
	}
	return position + between + within, err
}

// Between implements rows.Counter. It scans a range that is shorter than a leaf.
func (c *cursor) Between(from, to rows.Key) (int64, error) {
	if c.window != c.segment && c.index.leafBits > 0 {
		end, err := c.locate(to)
		if err != nil {
			return 0, err
		}
		last := c.number
		start, err := c.locate(from)
		if err != nil {
			return 0, err
		}
		if runs := last - c.number; runs <= 1<<c.index.leafBits/2 {
			total, err := c.scan(start, runs, end)
			return total * int64(c.sign), err
		}
	}
	return rows.Difference(c, from, to)
}

// scan adds up the nets from an entry of this run to one of the run so many further on.
func (c *cursor) scan(start int, runs int64, end int) (total int64, err error) {
	for ; runs > 0; runs, start = runs-1, 0 {
		sum, err := c.sum(start, c.run.Len)
		if err == nil {
			err = c.step(1)
		}
		if total += sum; err != nil {
			return 0, err
		}
	}
	if runs < 0 || end <= start {
		return total, nil
	}
	sum, err := c.sum(start, min(end, c.run.Len))
	return total + sum, err
}

// LastKey implements rows.Ranker.
func (c *cursor) LastKey(run int64) (rows.Key, error) {
	err := c.jump(run)
	return c.last, err
}
