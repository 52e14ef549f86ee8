package value

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/cespare/xxhash/v2"
	"github.com/cockroachdb/apd/v3"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// AppendSortKey appends bytes that sort as [Order] does, or the other way round. No
// key starts with another, so the keys of several terms can follow each other.
func AppendSortKey(dst []byte, t rdf.Term, descending bool) []byte {
	start, k := len(dst), NewKey(t)
	switch dst = append(dst, byte(k.class)); {
	case k.class == unbound:
	case k.class == aBoolean:
		dst = append(dst, Bool(k.truth)[1])
	case k.class == aNumber:
		dst = append(binary.BigEndian.AppendUint64(dst, ascending(k.number.asDouble())), byte(max(k.number.precision, decimal)))
		if k.number.precision < float {
			dst = appendExact(dst, &k.number.exact)
		}
	case k.moment != nil:
		days, second := k.moment.instant(0)
		dst = appendText(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(dst, uint64(days)^1<<63), uint32(second)), k.moment.fraction)
	case k.class == aDuration:
		dst = appendExact(appendExact(dst, &k.duration.length().exact), &k.duration.months)
	case k.class == tripleTerm:
		inner, _ := t.Triple()
		dst = AppendSortKey(AppendSortKey(AppendSortKey(dst, inner.Subject, false), inner.Predicate, false), inner.Object, false)
	default:
		if dst = appendText(dst, t.Value()); k.class == aLangString || k.class == unknown {
			dst = appendText(dst, string(t[len(t.Value())+len(`""`):]))
		}
	}
	if descending {
		invert(dst[start:])
	}
	return dst
}

func invert(b []byte) {
	for i := range b {
		b[i] = ^b[i]
	}
}

func appendText(dst []byte, s string) []byte {
	return append(append(dst, strings.ReplaceAll(s, "\x00", "\x00\x01")...), 0, 0)
}

// appendExact appends the sign, the place of the point, and the digits.
func appendExact(dst []byte, d *apd.Decimal) []byte {
	if dst = append(dst, byte(1+d.Sign())); d.IsZero() {
		return dst
	}
	start := len(dst)
	dst = d.Coeff.Append(append(dst, 0, 0), 10)
	binary.BigEndian.PutUint16(dst[start:], uint16(1<<15+len(dst)-start+int(d.Exponent)))
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	if dst = append(dst, 0); d.Negative {
		invert(dst[start:])
	}
	return dst
}

// Hash is the same for any two terms that are [Equal].
func Hash(t rdf.Term) uint32 {
	switch k := NewKey(t); {
	case k.class == aNumber:
		return math.Float32bits(float32(k.number.asDouble())) &^ (1 << 31) // the two zeros are equal
	case k.class >= aBoolean && k.class < aString:
		return uint32(xxhash.Sum64(AppendSortKey(nil, t, false)))
	case k.class == tripleTerm:
		inner, _ := t.Triple()
		return (Hash(inner.Subject)*31+Hash(inner.Predicate))*31 + Hash(inner.Object)
	default:
		return uint32(xxhash.Sum64String(string(t)))
	}
}
