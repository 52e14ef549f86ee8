package value

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// MaxYearDigits is how long a year may be.
const MaxYearDigits = 15

// moment is a value of xsd:dateTime or its kin. Fields that its type lacks are those
// of the first instant of 1972, a leap year.
type moment struct {
	year       int64
	month, day int
	second     int    // of the day
	fraction   string // digits of the second, without zeros at the end
	zone       string // as written
	offset     int    // in seconds
}

// layouts has the lexical form of each class of moment. Y is a year, and M, D, h, m and s
// are two digits. Any may end in a zone.
var layouts = [classes]string{
	aDateTime: "Y-M-DTh:m:s", aDate: "Y-M-D", aTime: "h:m:s", aYearMonth: "Y-M", aYear: "Y", aMonthDay: "--M-D", aMonth: "--M", aDay: "---D",
}

const (
	secondsADay  = 24 * 3600
	widestOffset = 14 * 3600
)

func countDigits(s string) (n int) {
	for n < len(s) && s[n]-'0' < 10 {
		n++
	}
	return n
}

// twoDigits returns -1 if s does not start with them.
func twoDigits(s string) (n int, rest string) {
	if len(s) < 2 || s[0]-'0' > 9 || s[1]-'0' > 9 {
		return -1, s
	}
	return int(s[0]-'0')*10 + int(s[1]-'0'), s[2:]
}

func (m *moment) parse(s string, c class) (ok bool) {
	*m = moment{year: 1972, month: 1, day: 1}
	for _, field := range []byte(layouts[c]) {
		var n int
		switch field {
		case 'Y':
			s, ok = m.parseYear(s)
		case 'M':
			m.month, s = twoDigits(s)
			ok = m.month >= 1 && m.month <= 12
		case 'D':
			m.day, s = twoDigits(s)
			ok = m.day >= 1 && m.day <= daysIn(m.year, m.month)
		case 'h', 'm', 's':
			n, s = twoDigits(s)
			m.second, ok = 60*m.second+n, n >= 0 && n < 60
		default:
			s, ok = strings.CutPrefix(s, string(field))
		}
		if !ok {
			return false
		}
	}
	if n := countDigits(s[min(1, len(s)):]); n > 0 && s[0] == '.' && (c == aDateTime || c == aTime) {
		m.fraction, s = strings.TrimRight(s[1:1+n], "0"), s[1+n:]
	}
	if m.second == secondsADay && m.fraction == "" {
		if m.second = 0; c == aDateTime {
			m.setDays(m.days() + 1)
		}
	}
	return m.second < secondsADay && m.parseZone(s)
}

func (m *moment) parseYear(s string) (rest string, ok bool) {
	digits := strings.TrimPrefix(s, "-")
	n := countDigits(digits)
	if n < 4 || n > MaxYearDigits || n > 4 && digits[0] == '0' {
		return s, false
	}
	m.year, _ = strconv.ParseInt(s[:len(s)-len(digits)+n], 10, 64)
	return digits[n:], true
}

func (m *moment) parseZone(s string) bool {
	if m.zone = s; s == "" || s == "Z" {
		return true
	}
	if len(s) != len("+00:00") || s[0] != '+' && s[0] != '-' || s[3] != ':' {
		return false
	}
	hours, _ := twoDigits(s[1:])
	minutes, _ := twoDigits(s[4:])
	if m.offset = 3600*hours + 60*minutes; s[0] == '-' {
		m.offset = -m.offset
	}
	return hours >= 0 && minutes >= 0 && minutes < 60 && max(m.offset, -m.offset) <= widestOffset
}

// term writes the fields that a datatype has. It fails for a year that is too long.
func (m *moment) term(datatype rdf.Term) rdf.Term {
	var b []byte
	for _, field := range []byte(layouts[classOf(datatype)]) {
		switch at := strings.IndexByte("MDhms", field); {
		case field == 'Y':
			b = fmt.Appendf(b, "%.4d", m.year)
		case at >= 0:
			b = fmt.Appendf(b, "%02d", [...]int{m.month, m.day, m.second / 3600, m.second / 60 % 60, m.second % 60}[at])
		default:
			b = append(b, field)
		}
		if field == 's' && m.fraction != "" {
			b = append(append(b, '.'), m.fraction...)
		}
	}
	if t := rdf.TypedLiteral(string(b)+m.zone, datatype); NewKey(t).class != unknown {
		return t
	}
	return ""
}

func floorDiv(a, b int64) (quotient, remainder int64) {
	if a%b < 0 {
		return a/b - 1, a%b + b
	}
	return a / b, a % b
}

func daysIn(year int64, month int) int {
	if month == 2 && year%4 == 0 && (year%100 != 0 || year%400 == 0) {
		return 29
	}
	return [...]int{31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31}[month-1]
}

// The calendar repeats every 400 years. Within those, years are counted from March,
// so that a leap day ends its year.
const daysIn400Years = 146097

// days counts from 1 March of the year 0.
func (m *moment) days() int64 {
	year, month := floorDiv(12*m.year+int64(m.month)-3, 12)
	cycle, year := floorDiv(year, 400)
	return cycle*daysIn400Years + 365*year + year/4 - year/100 + (153*month+2)/5 + int64(m.day) - 1
}

func (m *moment) setDays(days int64) {
	cycle, rest := floorDiv(days, daysIn400Years)
	m.year, m.month, m.day = 400*cycle+rest/366, 3, 1
	for left := days - m.days(); ; {
		length := int64(daysIn(m.year, m.month))
		if left < length {
			m.day += int(left)
			return
		}
		left -= length
		m.addMonths(1)
	}
}

func (m *moment) addMonths(n int64) {
	year, month := floorDiv(12*m.year+int64(m.month)-1+n, 12)
	m.year, m.month, m.day = year, int(month)+1, min(m.day, daysIn(year, int(month)+1))
}

// instant takes UTC for a missing zone, and adds some seconds.
func (m *moment) instant(shift int) (days, second int64) {
	days, second = floorDiv(int64(m.second-m.offset+shift), secondsADay)
	return m.days() + days, second
}

// compare orders moments, after adding some seconds to m.
func (m *moment) compare(other *moment, shift int) int {
	days, second := m.instant(shift)
	otherDays, otherSecond := other.instant(0)
	return cmp.Or(cmp.Compare(days, otherDays), cmp.Compare(second, otherSecond), cmp.Compare(m.fraction, other.fraction))
}

// certain reports whether the order is the same in whatever zone one lacks.
func (m *moment) certain(other *moment) bool {
	return (m.zone == "") == (other.zone == "") || m.compare(other, widestOffset) == m.compare(other, -widestOffset)
}

// ofMoment makes a function of the moments that have a field, as layouts names it.
// For compatibility a date has a time too, which is midnight.
func ofMoment(field string, part func(*moment) rdf.Term) Function {
	return unary(func(t rdf.Term) rdf.Term {
		if k := NewKey(t); k.moment != nil && (k.class == aDate || strings.Contains(layouts[k.class], field)) {
			return part(k.moment)
		}
		return ""
	})
}

func field(name string, get func(*moment) int64) Function {
	return ofMoment(name, func(m *moment) rdf.Term { return Integer(get(m)) })
}

func (m *moment) seconds() rdf.Term {
	return rdf.TypedLiteral(strings.TrimSuffix(fmt.Sprintf("%d.%s", m.second%60, m.fraction), "."), vocab.Decimal)
}

func (m *moment) timezone() rdf.Term {
	if m.zone == "" {
		return ""
	}
	var d duration
	d.seconds.SetInt64(int64(m.offset))
	return d.term(dayTimeDuration)
}
