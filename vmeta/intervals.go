package vmeta

import (
	"iter"
	"slices"

	"github.com/ostrichgo/ostrichgo/vsi"
)

// Intervals is the history of one change to a snapshot: the addition of a
// triple that it lacks, or the deletion of one that it has. The change is made,
// then reverted by a local change, then made again, and so on.
//
// The encoding, in unsigned varints, is len(Bounds)<<1 | Local, then the
// distance of each bound from the one before it, the first from a base version
// that the caller keeps.
type Intervals struct {
	// Bounds holds the versions at which the change was made or reverted, in
	// ascending order.
	Bounds []uint32
	// Local says that the first bound is a local change: it reverts a change
	// made at or before the base version.
	Local bool
}

// Holds reports whether the change is in force at a version.
func (iv Intervals) Holds(version uint32) bool {
	n, found := slices.BinarySearch(iv.Bounds, version)
	if found {
		n++
	}
	return (n%2 == 1) != iv.Local
}

// IsLocal reports whether Bounds[i] is a local change.
func (iv Intervals) IsLocal(i int) bool { return (i%2 == 1) != iv.Local }

// Versions yields the intervals [from, to) that start with the change being made.
func (iv Intervals) Versions() iter.Seq2[uint32, uint32] { return iv.spans(false) }

// LocalChanges yields the intervals [from, to) that start with a local change.
func (iv Intervals) LocalChanges() iter.Seq2[uint32, uint32] { return iv.spans(true) }

func (iv Intervals) spans(local bool) iter.Seq2[uint32, uint32] {
	return func(yield func(from, to uint32) bool) {
		for i, from := range iv.Bounds {
			to := uint32(Forever)
			if i+1 < len(iv.Bounds) {
				to = iv.Bounds[i+1]
			}
			if iv.IsLocal(i) == local && !yield(from, to) {
				return
			}
		}
	}
}

// Append appends the encoding of iv, whose bounds must all be above base.
func (iv Intervals) Append(dst []byte, base uint32) []byte {
	head := uint64(len(iv.Bounds)) << 1
	if iv.Local {
		head |= 1
	}
	dst = vsi.AppendUint(dst, head)
	for _, v := range iv.Bounds {
		dst = vsi.AppendUint(dst, uint64(v-base))
		base = v
	}
	return dst
}

// Decode sets iv from the start of b, reusing the memory of iv.Bounds, and
// returns the number of bytes read.
func (iv *Intervals) Decode(b []byte, base uint32) (int, error) {
	head, at := vsi.Uint(b)
	if at == 0 {
		return 0, ErrMalformed
	}
	iv.Local, iv.Bounds = head&1 == 1, iv.Bounds[:0]
	for range head >> 1 {
		var n int
		if base, n = nextVersion(b[at:], base); n == 0 {
			return 0, ErrMalformed
		}
		iv.Bounds = append(iv.Bounds, base)
		at += n
	}
	return at, nil
}
