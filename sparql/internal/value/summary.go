package value

import (
	"math"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// Summary is what most comparisons need to know of a term, in one word that can be
// cached. From the top it has 5 bits of class, 57 bits that ascend with the value
// within the class, and a form. Only the empty term has the Summary 0.
type Summary uint64

const (
	classShift = 59
	formBits   = 2
)

// The forms.
const (
	rough   = iota // the operators must look at the term
	usual          // a value that differs from another of this form in the 57 bits is ordered by them
	precise        // as usual, and an integer that the bits give exactly
	zoned          // as usual, for a date that has a zone
)

// mostPrecise is beyond the integers that a Summary holds exactly.
const mostPrecise = 1 << 45

func summarise(c class, ascending uint64, form uint64) Summary {
	return Summary(uint64(c)<<classShift | ascending>>(64-classShift+formBits)<<formBits | form)
}

// ascending returns bits that sort as numbers do, with NaN first.
func ascending(f float64) uint64 {
	switch bits := math.Float64bits(f); {
	case math.IsNaN(f):
		return 0
	case f < 0:
		return -bits &^ (1 << 63)
	default:
		return bits | 1<<63
	}
}

// SummaryOfInteger is SummaryOf an xsd:integer.
func SummaryOfInteger(n int64) Summary {
	if -mostPrecise < n && n < mostPrecise {
		return summarise(aNumber, ascending(float64(n)), precise)
	}
	return summarise(aNumber, ascending(float64(n)), usual)
}

// SummaryOf returns the summary of a term. It does not keep the term.
func SummaryOf(t rdf.Term) Summary {
	if n, ok := smallInteger(t); ok {
		return SummaryOfInteger(n)
	}
	switch k := NewKey(t); {
	case k.class == aNumber && (k.number.precision == float || k.number.isNaN()): // promotion to a float rounds
		return summarise(k.class, ascending(k.number.asDouble()), rough)
	case k.class == aNumber:
		if n, err := k.number.exact.Int64(); err == nil && k.number.precision == integer {
			return SummaryOfInteger(n)
		}
		return summarise(k.class, ascending(k.number.asDouble()), usual)
	case k.moment != nil:
		const mostDays = 1 << 38
		days, second := k.moment.instant(0)
		form := uint64(usual)
		if max(days, -days) >= mostDays {
			days, second = min(max(days, -mostDays), mostDays), 0
		}
		if k.class == aDate && k.moment.zone != "" {
			form = zoned
		}
		return summarise(k.class, uint64(days*secondsADay+second+1<<56)<<(64-classShift+formBits), form)
	case k.class == aString || k.class == aLangString:
		var start uint64
		for i, text := 0, t.Value(); i < min(len(text), 8); i++ {
			start |= uint64(text[i]) << (56 - 8*i)
		}
		if k.class == aString {
			return summarise(k.class, start, usual)
		}
		return summarise(k.class, start, rough)
	default:
		return summarise(k.class, 0, rough)
	}
}

func (s Summary) class() class { return class(s >> classShift) }
func (s Summary) form() uint64 { return uint64(s) & (1<<formBits - 1) }

// Kind returns the kind of the term.
func (s Summary) Kind() rdf.Kind {
	switch s.class() {
	case unbound:
		return rdf.KindVariable
	case blankNode:
		return rdf.KindBlank
	case iri:
		return rdf.KindIRI
	case tripleTerm:
		return rdf.KindTriple
	default:
		return rdf.KindLiteral
	}
}

// Integer returns the value of a small integer.
func (s Summary) Integer() (n int64, ok bool) {
	bits := uint64(s) >> formBits << (64 - classShift + formBits)
	if bits>>63 == 0 {
		return -int64(math.Float64frombits(-bits &^ (1 << 63))), s.form() == precise
	}
	return int64(math.Float64frombits(bits &^ (1 << 63))), s.form() == precise
}

// Before reports whether the summaries show that one term comes before another in [Order].
func (s Summary) Before(other Summary) bool { return s>>formBits < other>>formBits }

// Compare returns what the operators =, < and > make of two terms, if the summaries tell.
func (s Summary) Compare(other Summary) (order int, known bool) {
	x, y := s.form(), other.form()
	switch {
	case s.class() != other.class() || x == rough || y == rough || (x == zoned) != (y == zoned):
		return 0, false
	case s.Before(other):
		return -1, true
	case other.Before(s):
		return 1, true
	}
	return 0, x == precise && y == precise
}

// Distinct reports whether = is false for any two different terms with these summaries.
func (s Summary) Distinct(other Summary) bool {
	a, b := s.class(), other.class()
	alone := func(c class) bool { return c == blankNode || c == iri || c == aLangString || c == tripleTerm && a != b }
	return a != unbound && b != unbound && (alone(a) || alone(b) || a != unknown && b != unknown && (a != b || a == aString))
}

// Opaque reports whether the term is a literal whose value is not known.
func (s Summary) Opaque() bool { return s.class() == unknown }

// Vague reports whether many other terms of the class may have the same summary.
func (s Summary) Vague() bool { return s.class() != aNumber && layouts[s.class()] == "" }
