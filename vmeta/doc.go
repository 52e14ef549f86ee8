// Package vmeta encodes the version metadata of a delta chain, after section 6
// of Pelgrin et al., "Expressive Querying and Scalable Management of Large RDF
// Archives".
//
// [Intervals] says in which versions a change to a triple holds, and in which
// a local change has reverted it. The last interval is open, so a commit does
// not rewrite the triples that it leaves alone.
//
// A [Vector] holds seven positions. Its history is a list of [Update] values,
// each a version, a header mask and the changed components as differences. A
// long list is cut into [Chunk] values that restart from an absolute vector,
// so a lookup reads one chunk.
//
// Decoders accept any bytes, and return [ErrMalformed] for those that no
// encoder wrote.
package vmeta

import (
	"errors"
	"math"

	"github.com/ostrichgo/ostrichgo/vsi"
)

// ErrMalformed reports bytes that are not a valid encoding.
var ErrMalformed = errors.New("malformed version metadata")

// Forever is the end of an open interval. Versions are below it.
const Forever = math.MaxUint32

// nextVersion decodes a version stored as its distance from the one before.
func nextVersion(b []byte, previous uint32) (version uint32, n int) {
	gap, n := vsi.Uint(b)
	if gap == 0 || gap >= uint64(Forever-previous) {
		return 0, 0
	}
	return previous + uint32(gap), n
}
