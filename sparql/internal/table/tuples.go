package table

import (
	"math"
	"math/bits"

	"github.com/ostrichgo/ostrichgo/internal/basics"
)

// None is the number of a tuple that is not there.
const None = math.MaxUint32

// Tuples numbers distinct tuples of IDs from 0, in the order in which they first come.
// Find is safe for concurrent use.
type Tuples struct {
	width int
	keys  []uint32 // tuple after tuple
	slots []uint64 // open addressing: the hash, and below it the number plus one
	shift int      // what takes a hash to its slot
	len   int
}

// NewTuples returns an empty set of tuples of one or more IDs.
func NewTuples(width int) *Tuples {
	t := &Tuples{width: width}
	t.Reset()
	return t
}

// Reset empties t, in time that the tuples it had will pay for.
func (t *Tuples) Reset() {
	const least = 32
	if t.slots == nil || len(t.slots) > 16*max(t.len, least) {
		t.slots, t.keys, t.shift = make([]uint64, least), nil, 32-bits.Len(least-1)
	}
	clear(t.slots)
	t.keys, t.len = t.keys[:0], 0
}

// Len returns the number of tuples.
func (t *Tuples) Len() int { return t.len }

// Size returns the bytes that t takes, with what it needs to grow once more.
func (t *Tuples) Size() int { return 16*len(t.slots) + 8*cap(t.keys) }

// At returns the tuple with a number.
func (t *Tuples) At(number int) []uint32 { return t.keys[number*t.width:][:t.width] }

// mix is one to one in its ID, so tuples of one ID are equal if their hashes are.
func mix(hash, id uint32) uint32 { return (bits.RotateLeft32(hash, 13) ^ id) * 0x9E3779B1 }

// Add sets the numbers of some rows of columns, giving the next to each new tuple.
func (t *Tuples) Add(columns [][]uint32, numbers []uint32) { t.number(columns, numbers, true) }

// Find is Add, but gives None to a tuple that is new.
func (t *Tuples) Find(columns [][]uint32, numbers []uint32) { t.number(columns, numbers, false) }

func (t *Tuples) number(columns [][]uint32, numbers []uint32, add bool) {
	clear(numbers)
	for _, column := range columns[:t.width] {
		for i, id := range column[:len(numbers)] {
			numbers[i] = mix(numbers[i], id)
		}
	}
	var last uint32
	for i, hash := range numbers {
		if hash == last && t.width == 1 && i > 0 { // IDs often come sorted
			numbers[i] = numbers[i-1]
			continue
		}
		last = hash
		at := int(hash >> (t.shift & 31))
		slot := t.slots[at]
		for slot != 0 && (uint32(slot>>32) != hash || t.width > 1 && !t.equal(uint32(slot)-1, columns, i)) {
			at = (at + 1) & (len(t.slots) - 1)
			slot = t.slots[at]
		}
		if numbers[i] = uint32(slot) - 1; slot == 0 && add {
			numbers[i] = t.insert(at, hash, columns, i)
		}
	}
}

func (t *Tuples) equal(number uint32, columns [][]uint32, row int) bool {
	for c, id := range t.At(int(number)) {
		if columns[c][row] != id {
			return false
		}
	}
	return true
}

func (t *Tuples) insert(at int, hash uint32, columns [][]uint32, row int) (number uint32) {
	t.keys = basics.Grow(t.keys, t.width)
	for _, column := range columns[:t.width] {
		t.keys = append(t.keys, column[row])
	}
	t.len++
	if t.slots[at] = uint64(hash)<<32 | uint64(t.len); 2*t.len > len(t.slots) {
		t.grow()
	}
	return uint32(t.len - 1)
}

func (t *Tuples) grow() {
	old := t.slots
	t.slots, t.shift = make([]uint64, 2*len(old)), t.shift-1
	for _, slot := range old {
		if slot != 0 {
			at := int(uint32(slot>>32) >> (t.shift & 31))
			for t.slots[at] != 0 {
				at = (at + 1) & (len(t.slots) - 1)
			}
			t.slots[at] = slot
		}
	}
}
