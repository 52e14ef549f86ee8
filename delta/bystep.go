package delta

import (
	"cmp"
	"context"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// A segment of many steps also lists the changes of each kind by step. A diff of a
// few steps reads those, where a scan would pass many entries for each that it finds.
//
// The list is an index with no positions and other runs. Its tree maps the Event of
// each run's last change and the run's number, in vsi key form, to a run (see package
// rows) of the keys (Event, subject, predicate), and a column of the objects. Quads and
// the states of graphs have lists of their own, with one more field in the keys.
const (
	manySteps = 1024
	// Taking a change from the list costs about as much as scanning so many entries.
	listedCost = 16
	// The changes that are found this way are sorted in memory.
	mostListed = 1 << 16
)

func (w window) steps() int64 { return int64(w.through - w.after) }

// listed turns an event in SPO order into a row of the list.
func listed(event rows.Row) rows.Row {
	if event.D == 0 {
		return rows.Row{Key: rows.Key{A: event.Mark, B: event.A, C: event.B}, Mark: event.C}
	}
	return event.After(event.Mark)
}

// unlisted undoes listed.
func unlisted(k rows.Key, last uint32) rows.Row {
	if k.D == 0 {
		return rows.Row{Key: rows.Key{A: k.B, B: k.C, C: last}, Mark: k.A}
	}
	return rows.Row{Key: rows.Row{Key: k, Mark: last}.Rest(), Mark: k.A}
}

// lists reports whether the lists by step are made, and freed, with an order.
func lists(order rows.Order) bool { return order == order.Class().Orders()[0] }

// listing passes on a stream of events in SPO order, and sorts them by step.
type listing struct {
	rows.Stream
	sorters [kinds]*spill.Sorter
}

func (l *listing) Next() ([]rows.Row, error) {
	batch, err := l.Stream.Next()
	for i := 0; i < len(batch) && err == nil; i++ {
		err = l.sorters[Event(batch[i].Mark).Kind()].Add([]rows.Row{listed(batch[i])})
	}
	return batch, err
}

// build writes sorted events of one order to an index for each kind that they have.
func (s *segment) build(ctx context.Context, tx *pager.Tx, space *spill.Space, order rows.Order, events rows.Stream) error {
	var l listing
	if lists(order) && s.steps() >= manySteps {
		l = listing{events, [kinds]*spill.Sorter{space.Sorter(), space.Sorter()}}
		events = &l
	}
	built, err := buildIndexes(ctx, tx, s.window, leafBitsFor(s.window), events)
	for kind, sorter := range l.sorters {
		if built[kind].entries > 0 {
			s.indexes[kind][order] = built[kind]
		}
		if sorter == nil {
			continue
		}
		defer sorter.Free()
		if err == nil && built[kind].entries > 0 {
			s.byStep[kind][order.Class()], err = buildList(ctx, tx, sorter)
		}
	}
	return err
}

func buildList(ctx context.Context, tx *pager.Tx, changes *spill.Sorter) (list index, err error) {
	sorted, err := changes.Sorted()
	if err != nil {
		return list, err
	}
	b := btree.NewBuilder(tx, btree.BuildOptions{NodePages: runNodePages})
	defer b.Abort()
	var run []rows.Row
	var objects rows.Values
	var key, value []byte
	for queue := (rows.Queue{Source: sorted}); ; run = run[:0] {
		err := queue.While(ctx, func(r rows.Row) bool {
			if len(run) == rows.RunLen {
				return false
			}
			objects[len(run)], run = r.Mark, append(run, r)
			return true
		})
		if err != nil {
			return index{}, err
		} else if len(run) == 0 {
			tree, err := b.Finish()
			return index{runs: tree.Root(), entries: list.entries, format: indexFormat}, err
		}
		key = vsi.AppendKey(vsi.AppendKey(key[:0], uint64(run[len(run)-1].A)), uint64(list.runCount()))
		value = rows.AppendColumn(rows.AppendRun(value[:0], run), objects[:len(run)])
		if err := b.Add(key, append(value, make([]byte, rows.Padding)...)); err != nil {
			return index{}, err
		}
		list.entries += int64(len(run))
	}
}

// listReader reads the list of a segment's changes by step.
type listReader struct {
	tree    btree.Cursor
	run     rows.Run
	objects rows.Values
	key     []byte
	scratch []rows.Row
}

// each passes use the events of some steps, in SPO order, for as long as it wants more.
func (l *listReader) each(tx *pager.Tx, list *index, w window, use func(event rows.Row) bool) error {
	first := rows.Key{A: uint32(NewEvent(w.after+1, false, true))}
	l.tree.Reset(btree.Open(tx, list.runs))
	l.key = vsi.AppendKey(l.key[:0], uint64(first.A))
	for more := l.tree.Seek(l.key); more; more = l.tree.Next() {
		var objects rows.Column
		rest, ok := l.run.Parse(l.tree.Value())
		if ok {
			_, ok = objects.Parse(rest, l.run.Len)
		}
		if last, _ := vsi.Key(l.tree.Key()); !ok || last != uint64(l.run.First(l.run.Len-1)) {
			return l.tree.Corrupt("malformed list of changes by step")
		}
		objects.Decode(&l.objects)
		for i := l.run.Search(0, first); i < l.run.Len; i++ {
			if k := l.run.Key(i); Event(k.A).Step() > w.through || !use(unlisted(k, l.objects[i])) {
				return nil
			}
		}
	}
	return l.tree.Err()
}

// gatherListed puts all that the stream has into c.events, if the list is cheaper than a scan.
func (c *cursor) gatherListed() (done bool, err error) {
	list := c.byStep
	expected := int64(float64(list.entries) * float64(c.window.steps()) / float64(c.segment.steps()))
	if expected > mostListed || expected*listedCost > c.index.entries {
		return false, nil
	}
	budget := c.index.entries
	if c.keys != rows.All(c.keys.Order) {
		high, err := c.entriesBelow(c.keys.To)
		low, failed := c.entriesBelow(c.keys.From)
		if budget = high - low; err != nil || failed != nil || expected*listedCost > budget {
			return false, cmp.Or(err, failed)
		}
	}
	if c.list == nil {
		c.list = new(listReader)
	}
	// A step can have any number of changes, so the list gets little more work than the scan.
	budget, c.events = min(2*budget/listedCost+rows.RunLen, 2*mostListed), c.events[:0]
	err = c.list.each(c.tx, list, c.window, func(r rows.Row) bool {
		if r.Key = c.keys.Order.Arrange(r.Key); !r.Less(c.keys.From) && r.Less(c.keys.To) {
			c.events = append(c.events, rows.Row{Key: r.Key, Mark: uint32(c.sign) * (1 - r.Mark&1*2)})
		}
		budget--
		return budget > 0
	})
	if budget <= 0 || err != nil {
		return false, err
	}
	rows.Sort(c.events, &c.list.scratch)
	nets := c.events[:0]
	for rest := c.events; len(rest) > 0; {
		// Changes and their reverts take turns.
		n := rows.GroupLen(rest)
		if n%2 == 1 {
			nets = append(nets, rest[0])
		}
		rest = rest[n:]
	}
	c.events = nets
	return true, nil
}
