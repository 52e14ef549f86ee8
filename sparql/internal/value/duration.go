package value

import (
	"fmt"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

const (
	anyDuration       rdf.Term = vocab.XSD + "duration"
	dayTimeDuration   rdf.Term = vocab.XSD + "dayTimeDuration"
	yearMonthDuration rdf.Term = vocab.XSD + "yearMonthDuration"
	dateTimeStamp     rdf.Term = vocab.XSD + "dateTimeStamp"
)

// duration is a value of xsd:duration or a type derived from it. Its parts have one sign.
type duration struct{ months, seconds apd.Decimal }

// No sum or product of the parts of a duration this long is over maxDigits, so
// working with them cannot fail.
const longestDuration = maxDigits / 4

var units = [...]struct {
	letter byte
	size   int64
}{{'Y', 12}, {'M', 1}, {'D', secondsADay}, {'H', 3600}, {'M', 60}, {'S', 1}}

const firstDayUnit, firstTimeUnit = 2, 3

func addTimes(sum, n *apd.Decimal, factor int64) bool {
	var product apd.Decimal
	_, err := exact.Mul(&product, n, apd.New(factor, 0))
	if err == nil {
		_, err = exact.Add(sum, sum, &product)
	}
	return err == nil
}

func (d *duration) parse(s string, datatype rdf.Term) bool {
	sign := int64(1)
	if strings.HasPrefix(s, "-") {
		sign, s = -1, s[1:]
	}
	s, ok := strings.CutPrefix(s, "P")
	if !ok || s == "" || len(s) > longestDuration || strings.HasSuffix(s, "T") {
		return false
	}
	for i, unit := range units {
		if i == firstTimeUnit && s != "" {
			s, ok = strings.CutPrefix(s, "T")
		}
		n := countDigits(s)
		if unit.letter == 'S' && n > 0 && n < len(s) && s[n] == '.' {
			n += 1 + countDigits(s[n+1:])
		}
		if n == 0 || n == len(s) || s[n] != unit.letter {
			continue
		}
		part, other := &d.seconds, yearMonthDuration
		if i < firstDayUnit {
			part, other = &d.months, dayTimeDuration
		}
		var count number
		ok, s = ok && datatype != other && count.parseAs(s[:n], decimal) && addTimes(part, &count.exact, sign*unit.size), s[n+1:]
	}
	return ok && s == ""
}

// term writes, in canonical form, the parts that a datatype has.
func (d *duration) term(datatype rdf.Term) rdf.Term {
	var text string
	var left number
	negative := false
	for i, unit := range units {
		if i == 0 && datatype != dayTimeDuration {
			left.exact.Set(&d.months)
		} else if i == firstDayUnit && datatype != yearMonthDuration {
			left.exact.Set(&d.seconds)
		}
		negative = negative || left.exact.Sign() < 0
		var count number
		if count.exact.Abs(left.exact.Abs(&left.exact)); unit.size > 1 {
			if _, err := exact.QuoInteger(&count.exact, &left.exact, apd.New(unit.size, 0)); err != nil {
				return ""
			}
		}
		if addTimes(&left.exact, &count.exact, -unit.size); i == firstTimeUnit {
			text += "T"
		}
		if count.truth() {
			text += count.plain() + string(unit.letter)
		}
	}
	switch text = "P" + strings.TrimSuffix(text, "T"); {
	case len(text) > longestDuration:
		return ""
	case negative:
		text = "-" + text
	case text == "P" && datatype == yearMonthDuration:
		text = "P0M"
	case text == "P":
		text = "PT0S"
	}
	return rdf.TypedLiteral(text, datatype)
}

// length is in seconds, for a month of the mean length. It serves for sorting.
func (d *duration) length() *number {
	const meanMonth = daysIn400Years * secondsADay / (400 * 12)
	var n number
	addTimes(n.exact.Set(&d.seconds), &d.months, meanMonth)
	return &n
}

func (d *duration) compare(other *duration) int {
	if order := d.length().exact.Cmp(&other.length().exact); order != 0 {
		return order
	}
	return d.months.Cmp(&other.months)
}

// ordered reports whether the order of two durations is the same for any lengths of the months.
func (d *duration) ordered(other *duration) bool {
	return d.months.Cmp(&other.months)*d.seconds.Cmp(&other.seconds) >= 0
}

// elapsed returns the seconds since 1 March of the year 0, as if in UTC.
func (m *moment) elapsed() (total *apd.Decimal, ok bool) {
	var n number
	ok = n.parseAs(fmt.Sprint(m.second, ".", m.fraction), decimal) && addTimes(&n.exact, apd.New(m.days(), 0), secondsADay)
	return &n.exact, ok
}

func wholeNumber(d *apd.Decimal) (n int64, ok bool) {
	const most = 1 << 60
	n, err := d.Int64()
	return n, err == nil && max(n, -n) < most
}

// add adds a duration, or subtracts it for a sign of -1.
func (m moment) add(d *duration, sign int64, datatype rdf.Term) rdf.Term {
	const mostMonths = 24e15
	months, ok := wholeNumber(&d.months)
	if !ok || max(months, -months) > mostMonths {
		return ""
	}
	m.addMonths(sign * months)
	total, ok := m.elapsed()
	var days, rest number
	if !ok || !addTimes(total, &d.seconds, sign) {
		return ""
	}
	_, err := exact.QuoInteger(&days.exact, total, apd.New(secondsADay, 0))
	if addTimes(rest.exact.Set(total), &days.exact, -secondsADay); rest.exact.Sign() < 0 {
		addTimes(&days.exact, apd.New(1, 0), -1)
		addTimes(&rest.exact, apd.New(1, 0), secondsADay)
	}
	n, ok := wholeNumber(&days.exact)
	if err != nil || !ok {
		return ""
	}
	second, fraction, _ := strings.Cut(rest.plain(), ".")
	m.setDays(n)
	m.fraction = fraction
	_, _ = fmt.Sscan(second, &m.second) // it is a few digits
	return m.term(datatype)
}

func (m *moment) since(other *moment) rdf.Term {
	var d duration
	end, ok := m.elapsed()
	start, both := other.elapsed()
	if !ok || !both || !addTimes(d.seconds.Set(end), start, -1) || !addTimes(&d.seconds, apd.New(int64(other.offset-m.offset), 0), 1) {
		return ""
	}
	return d.term(dayTimeDuration)
}

// measure returns the one part that a duration has, and the type that has just that part.
func (k *Key) measure() (part *apd.Decimal, datatype rdf.Term) {
	switch d, datatype := k.duration, k.term.Datatype(); {
	case datatype == yearMonthDuration || d.seconds.IsZero() && !d.months.IsZero():
		return &d.months, yearMonthDuration
	case d.months.IsZero():
		return &d.seconds, dayTimeDuration
	}
	return nil, ""
}

// temporal is the arithmetic that XPath has for moments and durations.
func temporal(operator byte, x, y rdf.Term) rdf.Term {
	a, b := NewKey(x), NewKey(y)
	if a.class == aDuration && b.moment != nil && operator == '+' || a.class == aNumber && operator == '*' {
		a, b = b, a
	}
	switch instant := a.class >= aDateTime && a.class <= aTime; {
	case instant && b.class == a.class && operator == '-':
		return a.moment.since(b.moment)
	case instant && b.class == aDuration && (operator == '+' || operator == '-') && (a.class != aTime || b.duration.months.IsZero()):
		datatype := a.term.Datatype()
		if a.class == aDateTime {
			datatype = vocab.DateTime
		}
		return a.moment.add(b.duration, map[byte]int64{'+': 1, '-': -1}[operator], datatype)
	case a.class == aDuration:
		return a.combine(operator, &b)
	}
	return ""
}

// combine is temporal for a duration on the left.
func (k *Key) combine(operator byte, other *Key) rdf.Term {
	part, datatype := k.measure()
	var operand number
	switch {
	case part == nil:
		return ""
	case other.class == aDuration && operator != '*':
		otherPart, otherType := other.measure()
		if otherType != datatype {
			return ""
		}
		operand.exact.Set(otherPart)
	case other.class == aNumber && (operator == '*' || operator == '/') && other.number.convert(decimal):
		operand = *other.number
	default:
		return ""
	}
	result := number{precision: decimal, exact: *part}
	if !result.apply(operator, &operand) {
		return ""
	} else if other.class == aDuration && operator == '/' {
		return result.term()
	}
	if *part = result.exact; datatype == yearMonthDuration {
		round(part)
	}
	return k.duration.term(datatype)
}
