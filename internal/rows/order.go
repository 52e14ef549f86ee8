package rows

import "math"

// Order is a sequence of subject, predicate, object and graph. Each order lists one
// Class of keys. Keys that belong to no order are in the sequence of SPOG.
type Order uint8

// The orders. Every triple pattern is a prefix of one of the first three. So is every
// quad pattern of one of the next five, unless it has a graph and an object but no predicate.
const (
	SPO Order = iota
	POS
	OSP
	SPOG
	POSG
	OSPG
	GSPO
	GPOS
	ByGraph
	// ByGraphAgain is a second copy, so that one lost page never costs a version.
	ByGraphAgain

	// Orders counts those of triples.
	Orders    = 3
	AllOrders = 10
)

func (o Order) String() string {
	return [AllOrders]string{"SPO", "POS", "OSP", "SPOG", "POSG", "OSPG", "GSPO", "GPOS", "graph", "spare graph"}[o]
}

// Class is what a key stands for.
type Class uint8

// The classes.
const (
	Triples Class = iota // of the default graph
	Quads                // of named graphs
	States               // of graphs; see State

	Classes = 3
)

// Class returns the class of a key that is in the sequence of SPOG.
func (k Key) Class() Class {
	switch {
	case k.A == 0:
		return States
	case k.D == 0:
		return Triples
	}
	return Quads
}

var ordersOf = [Classes][]Order{{SPO, POS, OSP}, {SPOG, POSG, OSPG, GSPO, GPOS}, {ByGraph, ByGraphAgain}}

// Orders returns the orders of a class. The first leaves keys as they are.
func (c Class) Orders() []Order { return ordersOf[c] }

// Class returns the class of the keys that o lists.
func (o Order) Class() Class {
	switch {
	case o < SPOG:
		return Triples
	case o < ByGraph:
		return Quads
	}
	return States
}

// OfQuads returns the order of quads that sorts as an order of triples does, so that
// the two can be merged.
func (o Order) OfQuads() Order { return o + SPOG }

// Arrange turns a key in the sequence of SPOG into one in order o.
func (o Order) Arrange(k Key) Key {
	switch o {
	case POS, POSG:
		return Key{k.B, k.C, k.A, k.D}
	case OSP, OSPG:
		return Key{k.C, k.A, k.B, k.D}
	case GSPO:
		return Key{k.D, k.A, k.B, k.C}
	case GPOS:
		return Key{k.D, k.B, k.C, k.A}
	default:
		return k
	}
}

// Restore undoes Arrange.
func (o Order) Restore(k Key) Key {
	switch o {
	case POS, POSG:
		return Key{k.C, k.A, k.B, k.D}
	case OSP, OSPG:
		return Key{k.B, k.C, k.A, k.D}
	case GSPO:
		return Key{k.B, k.C, k.D, k.A}
	default:
		return o.Arrange(k)
	}
}

// RestoreAll is Restore for a batch, in place.
func (o Order) RestoreAll(batch []Row) {
	switch o {
	case POS, POSG:
		for i := range batch {
			r := &batch[i]
			r.A, r.B, r.C = r.C, r.A, r.B
		}
	case OSP, OSPG:
		for i := range batch {
			r := &batch[i]
			r.A, r.B, r.C = r.B, r.C, r.A
		}
	case GSPO:
		for i := range batch {
			r := &batch[i]
			r.A, r.B, r.C, r.D = r.B, r.C, r.D, r.A
		}
	case GPOS:
		for i := range batch {
			r := &batch[i]
			r.A, r.D = r.D, r.A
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
	return Range{Order: o, To: Key{A: math.MaxUint32, B: math.MaxUint32, C: math.MaxUint32}}
}

// In returns the same keys in another order.
func (r Range) In(o Order) Range { return Range{o, r.From, r.To} }

// Matching returns the range of the triples of a pattern, where 0 matches any ID.
func Matching(pattern Key) Range {
	o := SPO
	switch s, p, obj := pattern.A != 0, pattern.B != 0, pattern.C != 0; {
	case !s && p:
		o = POS
	case obj && !p:
		o = OSP
	}
	return starting(o, o.Arrange(pattern))
}

// MatchingQuads is Matching for quads. Unless it is exact, the range has others too.
func MatchingQuads(pattern Key) (r Range, exact bool) {
	switch s, p, o := pattern.A != 0, pattern.B != 0, pattern.C != 0; {
	case pattern.D == 0 || o && !p:
		r = Matching(Key{A: pattern.A, B: pattern.B, C: pattern.C})
		return r.In(r.Order.OfQuads()), pattern.D == 0
	case p && !s:
		return starting(GPOS, GPOS.Arrange(pattern)), true
	}
	return starting(GSPO, GSPO.Arrange(pattern)), true
}

// starting returns the range of the keys that agree with a prefix, up to its first 0.
func starting(o Order, prefix Key) Range {
	r := All(o)
	switch r.From = prefix; {
	case prefix.D != 0:
		r.To = Key{prefix.A, prefix.B, prefix.C, prefix.D + 1}
	case prefix.C != 0:
		r.To = Key{A: prefix.A, B: prefix.B, C: prefix.C + 1}
	case prefix.B != 0:
		r.To.A, r.To.B = prefix.A, prefix.B
	case prefix.A != 0:
		r.To.A = prefix.A
	}
	return r
}
