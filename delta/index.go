package delta

import (
	"context"
	"errors"
	"math/bits"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// index is one kind and order of a segment: a sorted list with an entry for
// each triple, cut into runs that are all full but the last.
//
// The tree of runs maps the last key of each run to two varints, its number and the
// net of the entries before it; the run (see package rows); and its marks. The net
// of an entry is +1 if the segment leaves its change made, -1 if it leaves an
// earlier change reverted, and 0 if it leaves things as it found them.
//
// The tree of positions is described in positions.go.
type index struct {
	runs, positions pager.Ref
	entries, net    int64
	format          uint8
	leafBits        uint8 // a leaf of the positions has 1<<leafBits runs
}

const (
	indexFormat = 2
	// A set is one leaf, since nothing counts its entries.
	setLeafBits = 48
)

// Tests lower these, to get many leaves.
var leastLeafBits, mostLeafBits = 4, 7

// leafBitsFor gives a leaf about three entries for each step. A step then changes few
// members of few vectors, so the positions take a small part of the room.
func leafBitsFor(w window) uint8 {
	return uint8(min(max(bits.Len64(uint64(w.steps())*3/rows.RunLen), leastLeafBits), mostLeafBits))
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
	window    window
	marks     marks
	old       marks1
	out       sink
	vectors   vectorEncoder
	run       []rows.Row
	netBefore int64
	side      []byte
	key, buf  []byte
}

// add takes the events of one triple, oldest first.
func (e *encoder) add(events []rows.Row) error {
	var mark uint32
	if e.format == 1 {
		mark, e.side = e.old.pack(events, e.side)
	} else {
		e.marks.set(len(e.run), events, e.window.after)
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
	if e.format == 1 {
		e.buf = append(rows.AppendRun1(e.buf, e.run), e.side...)
	} else {
		e.buf = e.marks.append(rows.AppendRun(e.buf, e.run), len(e.run))
	}
	e.entries += int64(len(e.run))
	e.run, e.side, e.marks.more, e.netBefore = e.run[:0], e.side[:0], e.marks.more[:0], e.net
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

// newEncoder returns an encoder for the format and the leaves of an index. Format 1
// is written only so that Verify can compare.
func newEncoder(like index, w window, runs, positions sink) *encoder {
	e := &encoder{window: w, out: runs, vectors: vectorEncoder{window: w, leafBits: like.leafBits, out: positions}}
	e.format, e.leafBits = like.format, like.leafBits
	e.old.reset(w)
	return e
}

// indexBuilder writes an index to new trees.
type indexBuilder struct {
	*encoder
	runTree, positionTree *btree.Builder
}

// runNodePages keeps what is wasted at the end of a leaf to a few per cent.
const runNodePages = 4

func newIndexBuilder(tx *pager.Tx, w window, leafBits uint8) *indexBuilder {
	b := &indexBuilder{
		runTree:      btree.NewBuilder(tx, btree.BuildOptions{NodePages: runNodePages}),
		positionTree: btree.NewBuilder(tx, btree.BuildOptions{}),
	}
	b.encoder = newEncoder(index{format: indexFormat, leafBits: leafBits}, w, b.runTree, b.positionTree)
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
	if b.runs, b.positions = runs.Root(), positions.Root(); b.entries == 0 {
		return index{}, err
	}
	return b.index, err
}

func (b *indexBuilder) abort() {
	b.runTree.Abort()
	b.positionTree.Abort()
}

// buildIndexes writes sorted events of one order to an index for each kind.
func buildIndexes(ctx context.Context, tx *pager.Tx, w window, leafBits uint8, events rows.Stream) (built [kinds]index, err error) {
	var builders [kinds]*indexBuilder
	for kind := range builders {
		builders[kind] = newIndexBuilder(tx, w, leafBits)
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

// The entries of an index that is a mere set of keys are all additions at step 1.
var (
	setWindow = window{0, 1}
	setMark   = uint32(NewEvent(1, false, true))
)

func buildSet(ctx context.Context, tx *pager.Tx, keys rows.Stream) (index, error) {
	built, err := buildIndexes(ctx, tx, setWindow, setLeafBits, keys)
	return built[Addition], err
}
