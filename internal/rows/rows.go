package rows

import (
	"cmp"
	"encoding/binary"
	"math"
	"unsafe"
)

// MaxID is the highest ID. No term has the ID 0 or one above this.
const MaxID = math.MaxUint32 - 1

// Key is a triple or a quad of IDs, with its terms in the sequence of some Order. A
// triple has 0 for D.
type Key struct{ A, B, C, D uint32 }

func (k Key) high() uint64 { return uint64(k.A)<<32 | uint64(k.B) }
func (k Key) low() uint64  { return uint64(k.C)<<32 | uint64(k.D) }

// Less reports whether k sorts before other.
func (k Key) Less(other Key) bool {
	x, y := k.high(), other.high()
	return x < y || x == y && k.low() < other.low()
}

// Compare orders keys as cmp.Compare does.
func (k Key) Compare(other Key) int {
	if x, y := k.high(), other.high(); x != y {
		return cmp.Compare(x, y)
	}
	return cmp.Compare(k.low(), other.low())
}

// Row is a key and a mark, whose meaning is up to the stream that carries it.
type Row struct {
	Key
	Mark uint32
}

// After returns a row that has k after a number, so that it sorts by that first.
func (k Key) After(first uint32) Row { return Row{Key{first, k.A, k.B, k.C}, k.D} }

// Rest returns the key of a row that After made.
func (r Row) Rest() Key { return Key{r.B, r.C, r.D, r.Mark} }

// asFields views rows as arrays, so that one loop serves any field.
func asFields(rows []Row) [][5]uint32 {
	return unsafe.Slice((*[5]uint32)(unsafe.Pointer(unsafe.SliceData(rows))), len(rows))
}

// The marks of streams that are summed.
const (
	Plus  = 1
	Minus = math.MaxUint32
)

// The lengths of a key as bytes.
const (
	KeySize  = 12
	QuadSize = 16
)

// Append appends k as bytes that sort as keys do. A D of 0 is left out.
func (k Key) Append(dst []byte) []byte {
	dst = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(dst, k.high()), k.C)
	if k.D == 0 {
		return dst
	}
	return binary.BigEndian.AppendUint32(dst, k.D)
}

// IsKey reports whether b has the length of a key.
func IsKey(b []byte) bool { return len(b) == KeySize || len(b) == QuadSize }

// KeyOf reads what Key.Append wrote, which must be all of b.
func KeyOf(b []byte) Key {
	k := Key{A: binary.BigEndian.Uint32(b), B: binary.BigEndian.Uint32(b[4:]), C: binary.BigEndian.Uint32(b[8:])}
	if len(b) == QuadSize {
		k.D = binary.BigEndian.Uint32(b[KeySize:])
	}
	return k
}
