package rdfcsa

import (
	"context"
	"math/bits"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// A frame ends once it has so many steps for each counter. Fewer would make counts
// faster, and the totals at the start of each frame a larger share of the file.
const stepsPerCounter = 8

// tallyWriter takes the flips of each position of a section in turn.
type tallyWriter struct {
	tallyShape
	versions int64
	levels   []levelWriter
	batch    []rows.Row
}

type levelWriter struct {
	steps  *spill.Sorter // of the node in hand: version and counter, marked with an amount
	keys   *numberWriter
	frames recordWriter
}

// newTally returns a writer whose stretches are 128 samples of Ψ long.
func newTally(space *spill.Space, triples int64, versions, sampling int) *tallyWriter {
	shift := bits.TrailingZeros(uint(sampling))
	w := &tallyWriter{tallyShape: tallyShape{triples, shift + 7, min(shift+3, maxFanShift)}, versions: int64(versions)}
	for range w.height() {
		w.levels = append(w.levels, levelWriter{space.Sorter(), newNumbers(space), newRecords(space)})
	}
	return w
}

// raise returns the step for a counter of a child, which is numbered in its whole level.
func (w *tallyWriter) raise(version uint32, child int64, deletes, amount uint32) rows.Row {
	return rows.Row{Key: rows.Key{A: version, B: 2*uint32(low(uint64(child), w.fanShift)) + deletes}, Mark: amount}
}

func (w *tallyWriter) add(ctx context.Context, position int64, flips []rows.Row) error {
	w.batch = w.batch[:0]
	for i, flip := range flips {
		w.batch = append(w.batch, w.raise(flip.Mark, position>>w.stretchShift, uint32(i%2), 1))
	}
	err := w.levels[0].steps.Add(w.batch)
	for level := 0; level < len(w.levels) && err == nil; level++ {
		shift := w.shift(level + 1)
		if position+1 < w.triples && (position+1)>>shift == position>>shift {
			break
		}
		err = w.endNode(ctx, level, position>>shift)
	}
	return err
}

// endNode writes the frames of a node, and hands its steps to its parent.
func (w *tallyWriter) endNode(ctx context.Context, level int, node int64) error {
	l, counters := &w.levels[level], uint64(w.counters(level, node))
	var (
		before, totals = make([]uint64, counters), make([]uint64, counters)
		gaps, amounts  []uint64
		place          uint64 // after the last step, with the counters of all versions end to end
		last           uint32
	)
	l.keys.add(uint64(node * w.versions))
	err := drain(ctx, l.steps, func(group []rows.Row) error {
		version, counter, amount := group[0].A, group[0].B, uint32(0)
		for _, r := range group {
			amount += r.Mark
		}
		if version != last && uint64(len(gaps)) >= stepsPerCounter*counters {
			l.frames.add(encodeFrame(before, gaps, amounts))
			l.keys.add(uint64(node*w.versions) + uint64(version))
			copy(before, totals)
			gaps, amounts, place = gaps[:0], amounts[:0], uint64(version)*counters
		}
		at := uint64(version)*counters + uint64(counter)
		gaps, amounts, place, last = append(gaps, at-place), append(amounts, uint64(amount-1)), at+1, version
		if totals[counter] += uint64(amount); level+1 == len(w.levels) {
			return nil
		}
		return w.levels[level+1].steps.Add([]rows.Row{w.raise(version, node, counter%2, amount)})
	})
	l.frames.add(encodeFrame(before, gaps, amounts))
	if node+1 == w.children(level+1) {
		l.steps = nil // the next section needs its memory
	}
	return err
}

func encodeFrame(totals, gaps, amounts []uint64) []byte {
	var w bitWriter
	order, gapOrder, amountOrder := bestOrder(totals), bestOrder(gaps), bestOrder(amounts)
	w.put(uint64(order|gapOrder<<orderBits|amountOrder<<(2*orderBits)), 3*orderBits)
	w.putCode(uint64(len(gaps)), stepsOrder)
	for _, total := range totals {
		w.putCode(total, order)
	}
	for i, gap := range gaps {
		w.putCode(gap, gapOrder)
		w.putCode(amounts[i], amountOrder)
	}
	return w.flush()
}

func (o *output) putTally(w *tallyWriter) {
	o.note(uint64(w.stretchShift), uint64(w.fanShift))
	for _, l := range w.levels {
		o.putArray(l.keys)
		o.putRecords(l.frames)
	}
}
