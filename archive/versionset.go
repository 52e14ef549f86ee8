package archive

import (
	"iter"
	"slices"
	"strconv"

	"github.com/RoaringBitmap/roaring/v2"
)

// VersionSet is the versions in which a triple is present. It never changes.
// It is kept as ranges, so that a query allocates nothing for each result; call
// Bitmap to compute with it.
type VersionSet struct {
	bounds []uint32 // start, end, start, end, ...; an end is not in the set
}

// Bitmap returns the set as a new roaring bitmap.
func (s VersionSet) Bitmap() *roaring.Bitmap {
	b := roaring.New()
	for first, last := range s.Ranges() {
		b.AddRange(uint64(first), uint64(last)+1)
	}
	return b
}

// Ranges yields the first and last version of each unbroken stretch, in order.
func (s VersionSet) Ranges() iter.Seq2[int, int] {
	return func(yield func(first, last int) bool) {
		for i := 0; i+1 < len(s.bounds); i += 2 {
			if !yield(int(s.bounds[i]), int(s.bounds[i+1])-1) {
				return
			}
		}
	}
}

// Contains reports whether a version is in the set.
func (s VersionSet) Contains(version int) bool {
	if version < 0 || version >= MaxVersions {
		return false
	}
	atMost, _ := slices.BinarySearch(s.bounds, uint32(version)+1)
	return atMost%2 == 1
}

// Len returns the number of versions in the set.
func (s VersionSet) Len() (n int) {
	for first, last := range s.Ranges() {
		n += last - first + 1
	}
	return n
}

// Equal reports whether two sets hold the same versions.
func (s VersionSet) Equal(other VersionSet) bool { return slices.Equal(s.bounds, other.bounds) }

// Append appends the set in the form 0-3,7,9-47.
func (s VersionSet) Append(dst []byte) []byte {
	start := len(dst)
	for first, last := range s.Ranges() {
		if len(dst) > start {
			dst = append(dst, ',')
		}
		if dst = strconv.AppendInt(dst, int64(first), 10); last > first {
			dst = strconv.AppendInt(append(dst, '-'), int64(last), 10)
		}
	}
	return dst
}

// String returns the set in the form 0-3,7,9-47.
func (s VersionSet) String() string { return string(s.Append(nil)) }
