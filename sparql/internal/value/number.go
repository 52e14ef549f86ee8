package value

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// precision is a numeric type, in the order of promotion.
type precision uint8

const (
	integer precision = iota
	decimal
	float
	double
)

var numericTypes = [...]rdf.Term{vocab.Integer, vocab.Decimal, vocab.Float, vocab.Double}

// integerRanges holds the bounds of xsd:integer and the types derived from it.
var integerRanges = map[rdf.Term][2]string{
	"integer": {}, "nonPositiveInteger": {"", "0"}, "negativeInteger": {"", "-1"}, "nonNegativeInteger": {"0", ""}, "positiveInteger": {"1", ""},
	"long": {"-9223372036854775808", "9223372036854775807"}, "int": {"-2147483648", "2147483647"}, "short": {"-32768", "32767"}, "byte": {"-128", "127"},
	"unsignedLong": {"0", "18446744073709551615"}, "unsignedInt": {"0", "4294967295"}, "unsignedShort": {"0", "65535"}, "unsignedByte": {"0", "255"},
}

// Sums, differences and products are exact up to maxDigits, and an error beyond.
// A quotient that does not end is rounded to quotientDigits.
const (
	maxDigits      = 2000
	quotientDigits = 34
)

var exact = apd.Context{Precision: maxDigits, MaxExponent: maxDigits, MinExponent: -maxDigits, Traps: apd.DefaultTraps | apd.Inexact}

type number struct {
	precision
	exact apd.Decimal
	float float64
}

func precisionOf(datatype rdf.Term) (p precision, bounds [2]string, ok bool) {
	for p, t := range numericTypes {
		if t == datatype {
			return precision(p), bounds, true
		}
	}
	if local, ok := strings.CutPrefix(string(datatype), vocab.XSD); ok {
		bounds, ok = integerRanges[rdf.Term(local)]
		return integer, bounds, ok
	}
	return 0, bounds, false
}

// wellFormed checks the lexical form of a finite number.
func wellFormed(s string, p precision) bool {
	unsigned := func(s string) string {
		if s != "" && (s[0] == '+' || s[0] == '-') {
			return s[1:]
		}
		return s
	}
	if at := strings.IndexAny(s, "eE"); at >= 0 {
		return p >= float && wellFormed(s[:at], decimal) && wellFormed(s[at+1:], integer)
	}
	digits, points := 0, 0
	for _, c := range []byte(unsigned(s)) {
		if ntterm.IsDigit(c) {
			digits++
		} else if points++; c != '.' {
			return false
		}
	}
	return digits > 0 && points <= min(int(p), 1)
}

func (n *number) parse(t rdf.Term) bool {
	p, bounds, ok := precisionOf(t.Datatype())
	if !ok || !n.parseAs(t.Value(), p) {
		return false
	}
	for i, text := range bounds {
		var bound number
		if text != "" && bound.parseAs(text, integer) && n.exact.Cmp(&bound.exact) == 2*i-1 {
			return false
		}
	}
	return true
}

func (n *number) parseAs(s string, p precision) bool {
	if n.precision = p; p >= float && (s == "NaN" || s == "INF" || s == "+INF" || s == "-INF") || p >= float && wellFormed(s, p) {
		n.float, _ = strconv.ParseFloat(s, n.bits()) // what is out of range becomes infinite, as it should
		return true
	}
	if len(s) > maxDigits || !wellFormed(s, p) {
		return false
	}
	if small, err := strconv.ParseInt(s, 10, 64); err == nil {
		n.exact.SetInt64(small)
		return true
	}
	_, _, err := n.exact.SetString(s)
	return err == nil
}

func (n *number) bits() int {
	if n.precision == float {
		return 32
	}
	return 64
}

// promote converts n to a type that is not narrower.
func (n *number) promote(p precision) {
	from := n.precision
	if n.precision = max(from, p); from < float && p >= float {
		if small, err := n.exact.Int64(); n.exact.Exponent == 0 && err == nil {
			n.float = float64(small)
		} else {
			n.float, _ = strconv.ParseFloat(n.exact.String(), 64)
		}
		if p == float {
			n.float = float64(float32(n.float))
		}
	}
}

func (n *number) isNaN() bool { return n.precision >= float && math.IsNaN(n.float) }

// truth is the effective boolean value.
func (n *number) truth() bool {
	return n.precision < float && !n.exact.IsZero() || n.precision >= float && n.float != 0 && !n.isNaN()
}

// plain writes an exact number without exponent or needless zeros.
func (n *number) plain() string {
	var reduced apd.Decimal
	if reduced.Reduce(&n.exact); reduced.IsZero() {
		return "0"
	}
	return reduced.Text('f')
}

// lexical returns the canonical form.
func (n *number) lexical() string {
	switch {
	case n.precision == integer:
		return n.plain()
	case n.precision == decimal:
		if s := n.plain(); !strings.Contains(s, ".") {
			return s + ".0"
		}
		return n.plain()
	case n.isNaN():
		return "NaN"
	}
	s := strconv.FormatFloat(n.float, 'E', -1, n.bits())
	mantissa, exponent, finite := strings.Cut(s, "E")
	if !finite {
		return strings.TrimPrefix(strings.ToUpper(s), "+")
	}
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return mantissa + "E" + strconv.Itoa(power)
}

func (n *number) term() rdf.Term { return rdf.TypedLiteral(n.lexical(), numericTypes[n.precision]) }

// Integer returns the term of a whole number.
func Integer(n int64) rdf.Term {
	var b [96]byte
	return rdf.Term(append(strconv.AppendInt(append(b[:0], '"'), n, 10), integerSuffix...))
}

const integerSuffix = `"^^<` + string(vocab.Integer) + ">"

// smallInteger is the quick way to read an xsd:integer of up to nine digits, as most are.
func smallInteger(t rdf.Term) (n int64, ok bool) {
	text, ok := strings.CutSuffix(string(t), integerSuffix)
	if !ok || len(text) < 2 || len(text) > 10 || text[0] != '"' {
		return 0, false
	}
	for _, c := range []byte(text[1:]) {
		n, ok = 10*n+int64(c-'0'), ok && c-'0' < 10
	}
	return n, ok
}

func smallIntegers(x, y rdf.Term) (a, b int64, ok bool) {
	if a, ok = smallInteger(x); ok {
		b, ok = smallInteger(y)
	}
	return a, b, ok
}

// compareNumbers orders two numbers that are not NaN, once promoted alike.
func compareNumbers(a, b *number) int {
	if a.promote(b.precision); a.precision < float {
		return a.exact.Cmp(&b.exact)
	}
	b.promote(a.precision)
	return cmp.Compare(a.float, b.float)
}

// Arithmetic applies one of + - * and /.
func Arithmetic(operator byte, x, y rdf.Term) rdf.Term {
	if a, b, ok := smallIntegers(x, y); ok && operator != '/' {
		return Integer([...]int64{a + b, a - b, a * b}[strings.IndexByte("+-*", operator)])
	}
	var a, b number
	if !a.parse(x) || !b.parse(y) {
		return temporal(operator, x, y)
	} else if !a.apply(operator, &b) {
		return ""
	}
	return a.term()
}

func (n *number) apply(operator byte, other *number) bool {
	n.promote(other.precision)
	other.promote(n.precision)
	var err error
	switch a, b := &n.exact, &other.exact; {
	case n.precision >= float:
		x, y := n.float, other.float
		if n.float = [...]float64{x + y, x - y, x * y, x / y}[strings.IndexByte("+-*/", operator)]; n.precision == float {
			n.float = float64(float32(n.float))
		}
	case operator == '+':
		_, err = exact.Add(a, a, b)
	case operator == '-':
		_, err = exact.Sub(a, a, b)
	case operator == '*':
		_, err = exact.Mul(a, a, b)
	default:
		rounding := exact
		rounding.Precision, rounding.Traps = uint32(min(max(quotientDigits, a.NumDigits()+4*b.NumDigits()), maxDigits)), apd.DefaultTraps
		_, err = rounding.Quo(a, a, b)
		n.precision = decimal
	}
	return err == nil
}

// numeric makes a function of one number from what it does to each kind.
func numeric(onExact func(d *apd.Decimal), onFloat func(float64) float64) func(*Env, []rdf.Term) rdf.Term {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		var n number
		if !n.parse(args[0]) {
			return ""
		}
		onExact(&n.exact)
		n.float = onFloat(n.float)
		return n.term()
	}
}

// whole makes a function that rounds. It writes a decimal without a point, as
// the examples of the specification do.
func whole(onExact func(d *apd.Decimal), onFloat func(float64) float64) func(*Env, []rdf.Term) rdf.Term {
	apply := numeric(onExact, onFloat)
	return func(env *Env, args []rdf.Term) rdf.Term {
		t := apply(env, args)
		if t.Datatype() == vocab.Decimal {
			return rdf.TypedLiteral(strings.TrimSuffix(t.Value(), ".0"), vocab.Decimal)
		}
		return t
	}
}

// The errors of these can only be for more than maxDigits, which parse refuses.

func floor(d *apd.Decimal) { _, _ = exact.Floor(d, d) }
func ceil(d *apd.Decimal)  { _, _ = exact.Ceil(d, d) }

func round(d *apd.Decimal) {
	_, _ = apd.BaseContext.Add(d, d, apd.New(5, -1))
	floor(d)
}

// roundFloat rounds halves upwards, as XPath does.
func roundFloat(f float64) float64 {
	if below := math.Floor(f); f-below < 0.5 {
		return below
	}
	return math.Ceil(f)
}

// Sum adds up numbers, or durations of one kind. Its zero value is the integer 0.
type Sum struct {
	total           number
	duration        rdf.Term
	started, failed bool
}

// Add adds a term. One that does not fit the others makes the sum an error.
func (s *Sum) Add(t rdf.Term) {
	var n number
	switch {
	case s.failed:
	case s.duration != "":
		s.duration = temporal('+', s.duration, t)
		s.failed = s.duration == ""
	case n.parse(t):
		s.failed = !s.total.apply('+', &n)
	default:
		s.duration, s.failed = t.Clone(), s.started || NewKey(t).class != aDuration
	}
	s.started = true
}

// Term returns the sum.
func (s *Sum) Term() rdf.Term {
	switch {
	case s.failed:
		return ""
	case s.duration != "":
		return s.duration
	}
	return s.total.term()
}
