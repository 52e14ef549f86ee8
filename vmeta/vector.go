package vmeta

import (
	"math/bits"

	"github.com/ostrichgo/ostrichgo/vsi"
)

// Width is the number of components in a Vector.
const Width = 7

// Vector holds seven positions. In the paper they are those of one deletion
// among the matches of SP? S?O S?? ?PO ?P? ??O and ???. Package delta keeps a
// vector for each group of seven runs instead.
type Vector [Width]int64

// Mask is a set of components. The first component is its highest bit, 0x40.
type Mask uint8

// Full is the mask of all components.
const Full Mask = 1<<Width - 1

// Bit returns the mask of component i alone.
func Bit(i int) Mask { return 1 << (Width - 1) >> i }

// First returns the first component in m, or Width if there is none.
func (m Mask) First() int { return Width - bits.Len8(uint8(m&Full)) }

// Update is how a vector changed at one version. Mask may name a component
// whose Delta is zero, to record changes that cancel out.
//
// The encoding is the distance from the previous version as an unsigned
// varint, the mask as one byte, and a signed varint for each masked component.
type Update struct {
	Version uint32
	Mask    Mask
	Delta   Vector
}

// Diff returns the update that turns one vector into another.
func Diff(version uint32, from, to Vector) Update {
	u := Update{Version: version}
	for i := range Width {
		if u.Delta[i] = to[i] - from[i]; u.Delta[i] != 0 {
			u.Mask |= Bit(i)
		}
	}
	return u
}

// Append appends the encoding of u, which must come after version previous.
func (u *Update) Append(dst []byte, previous uint32) []byte {
	return appendMasked(vsi.AppendUint(dst, uint64(u.Version-previous)), u.Mask, &u.Delta)
}

// Decode sets u from the start of b and returns the number of bytes read.
func (u *Update) Decode(b []byte, previous uint32) (int, error) {
	*u = Update{}
	var at, n int
	if u.Version, at = nextVersion(b, previous); at == 0 {
		return 0, ErrMalformed
	}
	if u.Mask, n = addMasked(b[at:], &u.Delta); n == 0 {
		return 0, ErrMalformed
	}
	return at + n, nil
}

func appendMasked(dst []byte, mask Mask, v *Vector) []byte {
	dst = append(dst, byte(mask))
	for i := range Width {
		if mask&Bit(i) != 0 {
			dst = vsi.AppendInt(dst, v[i])
		}
	}
	return dst
}

// addMasked adds the encoded components to v. It returns 0 bytes on error.
func addMasked(b []byte, v *Vector) (mask Mask, at int) {
	if len(b) == 0 || Mask(b[0]) > Full {
		return 0, 0
	}
	mask, at = Mask(b[0]), 1
	for rest := mask; rest != 0; {
		i := rest.First()
		delta, n := vsi.Int(b[at:])
		if n == 0 {
			return 0, 0
		}
		v[i] += delta
		at += n
		rest &^= Bit(i)
	}
	return mask, at
}
