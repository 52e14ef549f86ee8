package rows

import (
	"cmp"
	"encoding/binary"
	"math"
	"unsafe"
)

// MaxID is the highest ID. No term has the ID 0 or one above this.
const MaxID = math.MaxUint32 - 1

// Key is a triple of IDs, with its terms in the sequence of some Order.
type Key struct{ A, B, C uint32 }

func (k Key) high() uint64 { return uint64(k.A)<<32 | uint64(k.B) }

// Less reports whether k sorts before other.
func (k Key) Less(other Key) bool {
	x, y := k.high(), other.high()
	return x < y || x == y && k.C < other.C
}

// Compare orders keys as cmp.Compare does.
func (k Key) Compare(other Key) int {
	if x, y := k.high(), other.high(); x != y {
		return cmp.Compare(x, y)
	}
	return cmp.Compare(k.C, other.C)
}

// Row is a key and a mark, whose meaning is up to the stream that carries it.
type Row struct {
	Key
	Mark uint32
}

// asFields views rows as arrays, so that one loop serves any field.
func asFields(rows []Row) [][4]uint32 {
	return unsafe.Slice((*[4]uint32)(unsafe.Pointer(unsafe.SliceData(rows))), len(rows))
}

// The marks of streams that are summed.
const (
	Plus  = 1
	Minus = math.MaxUint32
)

// Order is a sequence of subject, predicate and object.
type Order uint8

// The three orders. Every triple pattern is a prefix of one.
const (
	SPO Order = iota
	POS
	OSP
	Orders = 3
)

func (o Order) String() string { return [Orders]string{"SPO", "POS", "OSP"}[o] }

// Arrange turns a key in SPO order into one in order o.
func (o Order) Arrange(k Key) Key {
	switch o {
	case POS:
		return Key{k.B, k.C, k.A}
	case OSP:
		return Key{k.C, k.A, k.B}
	default:
		return k
	}
}

// Restore turns a key in order o into one in SPO order.
func (o Order) Restore(k Key) Key { return ((Orders - o) % Orders).Arrange(k) }

// RestoreAll is Restore for a batch, in place.
func (o Order) RestoreAll(batch []Row) {
	switch o {
	case POS:
		for i := range batch {
			r := &batch[i]
			r.A, r.B, r.C = r.C, r.A, r.B
		}
	case OSP:
		for i := range batch {
			r := &batch[i]
			r.A, r.B, r.C = r.B, r.C, r.A
		}
	default:
	}
}

// Range is the keys [From, To) of one order.
type Range struct {
	Order    Order
	From, To Key
}

// All returns the range of every key.
func All(o Order) Range {
	return Range{Order: o, To: Key{math.MaxUint32, math.MaxUint32, math.MaxUint32}}
}

// Matching returns the range of a pattern in SPO order, where 0 matches any ID.
func Matching(pattern Key) Range {
	o := SPO
	switch s, p, obj := pattern.A != 0, pattern.B != 0, pattern.C != 0; {
	case !s && p:
		o = POS
	case obj && !p:
		o = OSP
	}
	r := All(o)
	switch r.From = o.Arrange(pattern); {
	case r.From.C != 0:
		r.To = Key{r.From.A, r.From.B, r.From.C + 1}
	case r.From.B != 0:
		r.To.A, r.To.B = r.From.A, r.From.B
	case r.From.A != 0:
		r.To.A = r.From.A
	}
	return r
}

// KeySize is the length of a key as bytes.
const KeySize = 12

// Append appends k as bytes that sort as keys do.
func (k Key) Append(dst []byte) []byte {
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(dst, k.high()), k.C)
}

// KeyOf reads what Key.Append wrote.
func KeyOf(b []byte) Key {
	return Key{binary.BigEndian.Uint32(b), binary.BigEndian.Uint32(b[4:]), binary.BigEndian.Uint32(b[8:])}
}
