package vmeta

import (
	"iter"

	"github.com/ostrichgo/ostrichgo/vsi"
)

// ChunkUpdates is the most updates that [Chunks] puts in one chunk.
const ChunkUpdates = 32

// Chunk is an encoded stretch of the history of a vector: the version that it
// starts from as an unsigned varint, the vector at that version as a mask and
// its non-zero components, and then updates up to the end of the bytes.
type Chunk []byte

// Chunks encodes the history of a vector that is zero at version base. The
// updates must ascend from there. It yields each chunk with the last version
// that it answers for, which is Forever for the final one. There is always a
// chunk, and each is valid until the next is yielded.
func Chunks(base uint32, updates []Update) iter.Seq2[uint32, Chunk] {
	return func(yield func(last uint32, c Chunk) bool) {
		var (
			b       []byte
			vector  Vector
			version = base
		)
		for rest := updates; ; {
			b = vsi.AppendUint(b[:0], uint64(version))
			b = appendMasked(b, Diff(version, Vector{}, vector).Mask, &vector)
			n := min(len(rest), ChunkUpdates)
			for i := range rest[:n] {
				u := &rest[i]
				b, version = u.Append(b, version), u.Version
				for j, delta := range u.Delta {
					vector[j] += delta
				}
			}
			if rest = rest[n:]; len(rest) == 0 {
				yield(Forever, b)
				return
			}
			if !yield(version, b) {
				return
			}
		}
	}
}

// At returns the vector at a version that the chunk answers for.
func (c Chunk) At(version uint32) (Vector, error) {
	v, _, err := c.scan(version, version)
	return v, err
}

// Changed returns the components that the chunk updates in versions
// (after, through].
func (c Chunk) Changed(after, through uint32) (Mask, error) {
	_, changed, err := c.scan(after, through)
	return changed, err
}

func (c Chunk) scan(after, through uint32) (v Vector, changed Mask, err error) {
	start, at := vsi.Uint(c)
	if at == 0 || start >= Forever {
		return v, 0, ErrMalformed
	}
	_, n := addMasked(c[at:], &v)
	for version := uint32(start); n != 0; {
		if at += n; at == len(c) {
			return v, changed, nil
		}
		if version, n = nextVersion(c[at:], version); n == 0 {
			break
		}
		if version > through {
			return v, changed, nil
		}
		at += n
		var mask Mask
		if mask, n = addMasked(c[at:], &v); version > after {
			changed |= mask
		}
	}
	return Vector{}, 0, ErrMalformed
}
