package symbols

import (
	"cmp"
	"slices"
)

// SampleSize is about how many bytes of text Train needs. Three times as much gains a tenth.
const SampleSize = 128 << 10

const (
	// A pair must occur so often to pay for its place in the table.
	leastUses = 3
	boundary  = 1<<16 - 1 // between two texts
)

// Train returns a table for texts like those of a sample, in stored form. It joins
// the most frequent pairs of codes into new ones, many in each round.
func Train(sample [][]byte) (stored []byte) {
	t := trainer{lengths: slices.Repeat([]byte{1}, 256)}
	for _, text := range sample {
		for _, c := range text {
			t.codes = append(t.codes, uint16(c))
		}
		t.codes = append(t.codes, boundary)
	}
	for quota := 48; len(t.lengths) < mostCodes && t.round(quota); {
		quota = min(quota*3/2, 512)
	}
	return Pack(nil, t.pairs)
}

type trainer struct {
	codes   []uint16 // the sample
	lengths []byte   // by code
	pairs   []uint16
	counts  []pairCount // a hash table
	best    []pairCount
}

type pairCount struct {
	pair  uint32 // the two codes, plus one
	count int32  // or minus the code that the pair has been given
}

func (t *trainer) slot(a, b uint16) *pairCount {
	pair := uint32(a)<<12 | uint32(b) + 1
	for i := pair * 0x9E3779B1 >> 12; ; i++ {
		if slot := &t.counts[int(i)&(len(t.counts)-1)]; slot.pair == pair || slot.pair == 0 {
			slot.pair = pair
			return slot
		}
	}
}

// round makes up to quota codes, and reports whether it made any.
func (t *trainer) round(quota int) bool {
	size := 1 << 10
	for size < 3*min(len(t.codes), len(t.lengths)*len(t.lengths))/2 {
		size *= 2
	}
	t.counts = append(t.counts[:0], make([]pairCount, size)...)
	t.best = t.best[:0]
	for i := 1; i < len(t.codes); i++ {
		if a, b := t.codes[i-1], t.codes[i]; max(a, b) != boundary {
			slot := t.slot(a, b)
			if slot.count++; slot.count == leastUses && t.lengths[a]+t.lengths[b] <= longest {
				t.best = append(t.best, *slot)
			}
		}
	}
	split := func(p pairCount) (a, b uint16) { return uint16((p.pair - 1) >> 12), uint16((p.pair - 1) % mostCodes) }
	for i, p := range t.best {
		t.best[i] = *t.slot(split(p))
	}
	slices.SortFunc(t.best, func(x, y pairCount) int { return cmp.Or(cmp.Compare(y.count, x.count), cmp.Compare(x.pair, y.pair)) })

	// Pairs that can overlap take each other's uses, so they wait for another round.
	var starts, ends [mostCodes]bool
	made := len(t.lengths)
	for _, p := range t.best[:min(len(t.best), 2*quota)] {
		a, b := split(p)
		if ends[a] || starts[b] || len(t.lengths) == min(made+quota, mostCodes) {
			continue
		}
		starts[a], ends[b], t.slot(a, b).count = true, true, -int32(len(t.lengths))
		t.lengths, t.pairs = append(t.lengths, t.lengths[a]+t.lengths[b]), append(t.pairs, a, b)
	}
	kept := t.codes[:0]
	for i := 0; i < len(t.codes); i++ {
		code := t.codes[i]
		if code != boundary && starts[code] && t.codes[i+1] != boundary && ends[t.codes[i+1]] {
			if count := t.slot(code, t.codes[i+1]).count; count < 0 {
				code, i = uint16(-count), i+1
			}
		}
		kept = append(kept, code)
	}
	t.codes = kept
	return len(t.lengths) > made
}
