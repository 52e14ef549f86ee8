package delta

import (
	"context"
	"errors"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vmeta"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// index is one kind and order of a segment: a sorted list with an entry for
// each triple, cut into runs that are all full but the last.
//
// The tree of runs maps the last key of each run to its number, the net of the
// entries before it, the packed run (see package rows) and a side area. The net
// of an entry is +1 if the segment leaves its change made, -1 if it leaves an
// earlier change reverted, and 0 if it leaves things as it found them.
//
// The mark of an entry says when its change holds; see marks.
//
// The tree of positions is described in positions.go.
type index struct {
	runs, positions pager.Ref
	entries, net    int64
}

func (ix *index) runCount() int64 { return (ix.entries + rows.RunLen - 1) / rows.RunLen }

func (ix *index) trees(tx *pager.Tx) [2]btree.Tree {
	return [...]btree.Tree{btree.Open(tx, ix.runs), btree.Open(tx, ix.positions)}
}

func (ix *index) clear(tx *pager.Tx) error {
	trees := ix.trees(tx)
	return errors.Join(trees[0].Clear(), trees[1].Clear())
}

// sink takes the records of a tree in order: a Builder, or Verify's comparison.
type sink interface {
	Add(key, value []byte) error
}

// encoder turns sorted events into the records of an index.
type encoder struct {
	index
	marks     marks
	out       sink
	vectors   vectorEncoder
	run       []rows.Row
	netBefore int64
	side      []byte
	intervals vmeta.Intervals
	key, buf  []byte
}

// add takes the events of one triple, oldest first.
func (e *encoder) add(events []rows.Row) error {
	mark, ok := e.marks.pack(events)
	if !ok {
		mark = uint32(len(e.side))<<1 | 1
		e.intervals.Local, e.intervals.Bounds = Event(events[0].Mark).Local(), e.intervals.Bounds[:0]
		for _, r := range events {
			e.intervals.Bounds = append(e.intervals.Bounds, Event(r.Mark).Step())
		}
		e.side = e.intervals.Append(e.side, e.marks.after)
	}
	for _, r := range events {
		net := 1 - 2*int32(r.Mark&1)
		e.net += int64(net)
		e.vectors.note(Event(r.Mark).Step(), net)
	}
	if e.run = append(e.run, rows.Row{Key: events[0].Key, Mark: mark}); len(e.run) < rows.RunLen {
		return nil
	}
	return e.endRun()
}

func (e *encoder) endRun() error {
	e.key = e.run[len(e.run)-1].Append(e.key[:0])
	e.buf = vsi.AppendInt(vsi.AppendUint(e.buf[:0], uint64(e.runCount())), e.netBefore)
	e.buf = append(rows.AppendRun(e.buf, e.run), e.side...)
	e.entries += int64(len(e.run))
	e.run, e.side, e.netBefore = e.run[:0], e.side[:0], e.net
	if err := e.out.Add(e.key, e.buf); err != nil {
		return err
	}
	return e.vectors.endRun(e.key)
}

func (e *encoder) finish() error {
	if len(e.run) > 0 {
		if err := e.endRun(); err != nil {
			return err
		}
	}
	return e.vectors.finish()
}

func newEncoder(w window, runs, positions sink) *encoder {
	return &encoder{marks: newMarks(w), out: runs, vectors: vectorEncoder{window: w, out: positions}}
}

// indexBuilder writes an index to new trees.
type indexBuilder struct {
	*encoder
	runTree, positionTree *btree.Builder
}

// runNodePages keeps what is wasted at the end of a leaf to a few per cent.
const runNodePages = 4

func newIndexBuilder(tx *pager.Tx, w window) *indexBuilder {
	b := &indexBuilder{
		runTree:      btree.NewBuilder(tx, btree.BuildOptions{NodePages: runNodePages}),
		positionTree: btree.NewBuilder(tx, btree.BuildOptions{}),
	}
	b.encoder = newEncoder(w, b.runTree, b.positionTree)
	return b
}

func (b *indexBuilder) finish() (index, error) {
	if err := b.encoder.finish(); err != nil {
		return index{}, err
	}
	runs, err := b.runTree.Finish()
	if err != nil {
		return index{}, err
	}
	positions, err := b.positionTree.Finish()
	b.runs, b.positions = runs.Root(), positions.Root()
	return b.index, err
}

func (b *indexBuilder) abort() {
	b.runTree.Abort()
	b.positionTree.Abort()
}

// buildIndexes writes sorted events of one order to an index for each kind.
func buildIndexes(ctx context.Context, tx *pager.Tx, w window, events rows.Stream) (built [kinds]index, err error) {
	var builders [kinds]*indexBuilder
	for kind := range builders {
		builders[kind] = newIndexBuilder(tx, w)
		defer builders[kind].abort()
	}
	err = rows.EachGroup(ctx, events, func(group []rows.Row) error {
		return builders[Event(group[0].Mark).Kind()].add(group)
	})
	for kind := 0; kind < len(builders) && err == nil; kind++ {
		built[kind], err = builders[kind].finish()
	}
	return built, err
}
