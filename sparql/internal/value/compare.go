package value

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// The booleans.
const (
	True  = `"true"^^<` + vocab.Boolean + ">"
	False = `"false"^^<` + vocab.Boolean + ">"
)

// Bool returns the term of a boolean.
func Bool(b bool) rdf.Term {
	if b {
		return True
	}
	return False
}

func parseBool(text string) (b, ok bool) {
	b = text == "true" || text == "1"
	return b, b || text == "false" || text == "0"
}

// Truth returns the effective boolean value: True, False or an error. SPARQL 1.1 has
// one for an ill-formed number or boolean and for a string with a language, and 1.2 has not.
func (env *Env) Truth(t rdf.Term) rdf.Term {
	if t == True || t == False {
		return t
	}
	datatype := t.Datatype()
	switch _, _, isNumber := precisionOf(datatype); {
	case isNumber:
		var n number
		if ok := n.parse(t); ok || !env.Strict {
			return Bool(ok && n.truth())
		}
	case datatype == vocab.Boolean:
		if b, ok := parseBool(t.Value()); ok || !env.Strict {
			return Bool(b)
		}
	case datatype == vocab.String || !env.Strict && classOf(datatype) == aLangString:
		return Bool(t.Value() != "")
	}
	return ""
}

// class is a kind of value, in the order of ORDER BY.
type class uint8

const (
	unbound class = iota
	blankNode
	iri
	aBoolean
	aNumber
	aDateTime
	aDate
	aTime
	aYearMonth
	aYear
	aMonthDay
	aMonth
	aDay
	aDuration
	aString
	aLangString
	unknown // a literal of another datatype, or an ill-formed one
	tripleTerm
	classes
)

// classOf returns the class of the well-formed literals of a datatype.
func classOf(datatype rdf.Term) class {
	switch datatype {
	case vocab.String:
		return aString
	case vocab.LangString, vocab.DirLangString:
		return aLangString
	case vocab.Boolean:
		return aBoolean
	case vocab.DateTime, dateTimeStamp:
		return aDateTime
	case vocab.Date:
		return aDate
	case vocab.XSD + "time":
		return aTime
	case vocab.XSD + "gYearMonth":
		return aYearMonth
	case vocab.XSD + "gYear":
		return aYear
	case vocab.XSD + "gMonthDay":
		return aMonthDay
	case vocab.XSD + "gMonth":
		return aMonth
	case vocab.XSD + "gDay":
		return aDay
	case anyDuration, dayTimeDuration, yearMonthDuration:
		return aDuration
	default:
		if _, _, ok := precisionOf(datatype); ok {
			return aNumber
		}
		return unknown
	}
}

// Key is a term with its value worked out, for comparing.
type Key struct {
	term     rdf.Term
	class    class
	truth    bool
	number   *number
	moment   *moment
	duration *duration
}

// NewKey returns the key of a term.
func NewKey(t rdf.Term) Key {
	k := Key{term: t, class: [...]class{unbound, iri, blankNode, unknown, tripleTerm}[t.Kind()]}
	if k.class != unknown {
		return k
	}
	datatype, ok := t.Datatype(), true
	switch k.class = classOf(datatype); k.class {
	case aString, aLangString, unknown:
	case aBoolean:
		k.truth, ok = parseBool(t.Value())
	case aNumber:
		k.number = new(number)
		ok = k.number.parse(t)
	case aDuration:
		k.duration = new(duration)
		ok = k.duration.parse(t.Value(), datatype)
	default:
		k.moment = new(moment)
		ok = k.moment.parse(t.Value(), k.class) && (datatype != dateTimeStamp || k.moment.zone != "")
	}
	if !ok {
		return Key{term: t, class: unknown}
	}
	return k
}

// CheckRange returns an error for a year or a duration that is valid, but too long to
// be taken as a value.
func CheckRange(t rdf.Term) error {
	if len(t) < MaxYearDigits || t[len(t)-1] != '>' {
		return nil
	} else if inner, ok := t.Triple(); ok {
		return CheckRange(inner.Object)
	}
	switch c, text := classOf(t.Datatype()), t.Value(); {
	case c == aDuration && len(text) > longestDuration:
		return fmt.Errorf("the duration %.40q is %w of %d characters", text, errs.ErrLimit, longestDuration)
	case strings.HasPrefix(layouts[c], "Y") && countDigits(strings.TrimLeft(text, "-0")) > MaxYearDigits:
		return fmt.Errorf("the year of %.40q is %w of %d digits", text, errs.ErrLimit, MaxYearDigits)
	}
	return nil
}

// compareValues orders two keys of one class.
func compareValues(a, b *Key) int {
	switch a.class {
	case aBoolean:
		return cmp.Compare(Bool(a.truth), Bool(b.truth))
	case aNumber:
		x, y := *a.number, *b.number
		return compareNumbers(&x, &y)
	case aDateTime, aDate, aTime, aYearMonth, aYear, aMonthDay, aMonth, aDay:
		return a.moment.compare(b.moment, 0)
	case aDuration:
		return a.duration.compare(b.duration)
	case tripleTerm:
		return orderTriples(a.term, b.term)
	default:
		return cmp.Compare(a.term.Value(), b.term.Value())
	}
}

// Order is the total order of ORDER BY, MIN and MAX.
func Order(a, b *Key) int {
	if a.class != b.class || a.term == b.term {
		return cmp.Compare(a.class, b.class)
	}
	if a.class == aNumber && (a.number.precision >= float || b.number.precision >= float) {
		// Promotion rounds, which would make the order depend on the pairing.
		x, y := a.number.asDouble(), b.number.asDouble()
		return cmp.Or(cmp.Compare(x, y), cmp.Compare(max(a.number.precision, decimal), max(b.number.precision, decimal)))
	}
	if order := compareValues(a, b); order != 0 || a.class < aLangString || a.class == tripleTerm {
		return order
	}
	return cmp.Compare(a.term, b.term)
}

func (n number) asDouble() float64 {
	n.promote(double)
	return n.float
}

// Equal is the operator =.
func Equal(x, y rdf.Term) rdf.Term {
	switch {
	case x == "" || y == "":
		return ""
	case x.Kind() == rdf.KindTriple && y.Kind() == rdf.KindTriple:
		return equalTriples(x, y)
	case x.Kind() != rdf.KindLiteral || y.Kind() != rdf.KindLiteral:
		return Bool(x == y)
	}
	a, b := NewKey(x), NewKey(y)
	switch {
	case a.class == aLangString || b.class == aLangString:
		return Bool(x == y)
	case a.class == unknown || b.class == unknown:
		if x == y {
			return True
		}
		return ""
	case a.class != b.class:
		return False
	case a.class == aDuration:
		return Bool(compareValues(&a, &b) == 0)
	}
	return relate(&a, &b, func(order int) bool { return order == 0 })
}

func relate(a, b *Key, holds func(order int) bool) rdf.Term {
	switch {
	case a.class != b.class || a.class < aBoolean || a.class > aString:
		return ""
	case a.class == aNumber && (a.number.isNaN() || b.number.isNaN()):
		return False
	case a.class == aDate && !a.moment.certain(b.moment), a.class == aDuration && !a.duration.ordered(b.duration):
		return ""
	}
	return Bool(holds(compareValues(a, b)))
}

func relation(holds func(order int) bool) func(*Env, []rdf.Term) rdf.Term {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		if x, y, ok := smallIntegers(args[0], args[1]); ok {
			return Bool(holds(cmp.Compare(x, y)))
		}
		a, b := NewKey(args[0]), NewKey(args[1])
		return relate(&a, &b, holds)
	}
}

// Not negates True and False, and leaves an error as it is.
func Not(t rdf.Term) rdf.Term {
	if t == "" {
		return ""
	}
	return Bool(t == False)
}
