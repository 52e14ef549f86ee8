package delta

import (
	"context"
	"math"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/pager"
)

// A segment of many steps lists, for each kind, the subjects that each step changed.
// The list is an index of the keys (step, subject, 0), whose entries all have setMark.
// A diff of a few steps then seeks those subjects, where a scan would pass many
// entries for each that it finds.
const (
	manySteps = 1024
	// A seek costs about as much as scanning so many entries.
	seekCost = 400
	// The changes that are found this way are sorted in memory.
	mostTouched = 1 << 14
)

// The entries of an index that is a mere set of keys are all additions at step 1.
var (
	setWindow = window{0, 1}
	setMark   = uint32(NewEvent(1, false, true))
)

func (w window) steps() int64 { return int64(w.through - w.after) }

func touchedKey(event rows.Row) rows.Key { return rows.Key{A: Event(event.Mark).Step(), B: event.A} }

// touching passes on a stream of events in SPO order, and notes their steps and subjects.
type touching struct {
	rows.Stream
	sorters [kinds]*spill.Sorter
}

func (t *touching) Next() ([]rows.Row, error) {
	batch, err := t.Stream.Next()
	for i := 0; i < len(batch) && err == nil; i++ {
		err = t.sorters[Event(batch[i].Mark).Kind()].Add([]rows.Row{{Key: touchedKey(batch[i])}})
	}
	return batch, err
}

// build writes sorted events of one order to an index for each kind that they have.
func (s *segment) build(ctx context.Context, tx *pager.Tx, space *spill.Space, order Order, events Stream) error {
	var t touching
	if order == SPO && s.steps() >= manySteps {
		t = touching{events, [kinds]*spill.Sorter{space.Sorter(), space.Sorter()}}
		events = &t
	}
	built, err := buildIndexes(ctx, tx, s.window, leafBitsFor(s.window), events)
	for kind, sorter := range t.sorters {
		if built[kind].entries > 0 {
			s.indexes[kind][order] = built[kind]
		}
		if sorter == nil {
			continue
		}
		defer sorter.Free()
		if err == nil && built[kind].entries > 0 {
			var sorted rows.Stream
			if sorted, err = sorter.Sorted(); err == nil {
				s.touched[kind], err = buildSet(ctx, tx, &rows.Distinct{Source: sorted, Mark: setMark})
			}
		}
	}
	return err
}

func buildSet(ctx context.Context, tx *pager.Tx, keys rows.Stream) (index, error) {
	built, err := buildIndexes(ctx, tx, setWindow, setLeafBits, keys)
	return built[Addition], err
}

// gatherTouched puts all that the stream has into c.events, if seeking is cheaper than a scan.
func (c *cursor) gatherTouched() (done bool, err error) {
	list := &c.owner.touched[c.kind]
	seeks := int64(float64(list.entries) * float64(c.window.steps()) / float64(c.segment.steps()))
	if seeks > mostTouched || seeks*seekCost > c.index.entries {
		return false, nil
	}
	high, err := c.entriesBelow(c.keys.To)
	if err != nil {
		return false, err
	}
	low, err := c.entriesBelow(c.keys.From)
	if err != nil {
		return false, err
	}
	if c.helpers == nil {
		c.helpers = new([2]cursor)
	}
	c.helpers[0].cache, c.helpers[1].cache = c.cache, c.cache
	subjects, ok, err := c.helpers[0].subjects(c.tx, list, c.window, min((high-low)/seekCost, mostTouched))
	if !ok {
		return false, err
	}
	spo := &c.helpers[1]
	spo.reset(c.tx, &c.owner.indexes[c.kind][SPO], c.segment, c.kind)
	spo.window, spo.sign, c.events = c.window, c.sign, c.events[:0]
	// A subject can have any number of entries, so the seeks get no more work than the scan.
	budget := high - low
	for i, subject := range subjects {
		if i > 0 && subject.A == subjects[i-1].A {
			continue
		}
		spo.keys, spo.state = rows.Range{From: subject.Key, To: rows.Key{A: subject.A, B: math.MaxUint32}}, unstarted
		for spo.state != ended {
			batch, err := spo.Next()
			if budget -= rows.RunLen; err != nil || budget < 0 || len(c.events) > 4*mostTouched {
				return false, err
			}
			for _, r := range batch {
				if r.Key = c.keys.Order.Arrange(r.Key); !r.Less(c.keys.From) && r.Less(c.keys.To) {
					c.events = append(c.events, r)
				}
			}
		}
	}
	rows.Sort(c.events, &spo.events)
	return true, nil
}

// subjects returns in A, sorted, those that a list has for some steps, unless they are too many.
func (c *cursor) subjects(tx *pager.Tx, list *index, w window, most int64) (found []rows.Row, ok bool, err error) {
	c.reset(tx, list, setWindow, Addition)
	c.keys, c.sign, found = rows.Range{From: rows.Key{A: w.after + 1}, To: rows.Key{A: w.through + 1}}, 1, c.events[:0]
	for c.state != ended {
		batch, err := c.Next()
		if err != nil || int64(len(found)+len(batch)) > most {
			return nil, false, err
		}
		for _, r := range batch {
			found = append(found, rows.Row{Key: rows.Key{A: r.B}})
		}
	}
	var scratch []rows.Row
	rows.Sort(found, &scratch)
	c.events = found
	return found, true, nil
}
