package value

import (
	"cmp"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// moment is an xsd:dateTime or an xsd:date.
type moment struct {
	local    time.Time // the fields as written, as if in UTC
	fraction string    // digits of the second, without zeros at the end
	zone     string    // as written
	offset   time.Duration
}

var momentForm = regexp.MustCompile(`^(-?(?:[1-9]\d{4,8}|\d{4}))-(\d\d)-(\d\d)(?:T(\d\d):(\d\d):(\d\d)(?:\.(\d+))?)?(Z|[-+](\d\d):(\d\d))?$`)

const widestOffset = 14 * time.Hour

func (m *moment) parse(t rdf.Term) bool {
	datatype := t.Datatype()
	if datatype != vocab.DateTime && datatype != vocab.Date {
		return false
	}
	parts := momentForm.FindStringSubmatch(t.Value())
	if parts == nil || (parts[4] == "") != (datatype == vocab.Date) {
		return false
	}
	var f [11]int
	for i := 1; i < len(f); i++ {
		f[i], _ = strconv.Atoi(parts[i]) // a missing field is 0
	}
	day := time.Date(f[1], time.Month(f[2]), f[3], 0, 0, 0, 0, time.UTC)
	m.local = day.Add(time.Duration(f[4]*3600+f[5]*60+f[6]) * time.Second)
	m.fraction, m.zone, m.offset = strings.TrimRight(parts[7], "0"), parts[8], time.Duration(f[9]*60+f[10])*time.Minute
	valid := int(day.Month()) == f[2] && day.Day() == f[3] && max(f[5], f[6], f[10]) < 60 && m.offset <= widestOffset &&
		(f[4] < 24 || f[4] == 24 && f[5]+f[6] == 0 && m.fraction == "")
	if strings.HasPrefix(m.zone, "-") {
		m.offset = -m.offset
	}
	return valid
}

// compare orders moments, taking UTC for a missing zone, and after adding shift to m.
func (m *moment) compare(other *moment, shift time.Duration) int {
	return cmp.Or(m.local.Add(shift-m.offset).Compare(other.local.Add(-other.offset)), cmp.Compare(m.fraction, other.fraction))
}

// certain reports whether the order is the same in whatever zone one lacks.
func (m *moment) certain(other *moment) bool {
	return (m.zone == "") == (other.zone == "") || m.compare(other, widestOffset) == m.compare(other, -widestOffset)
}

func ofMoment(part func(*moment) rdf.Term) func(*Env, []rdf.Term) rdf.Term {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		var m moment
		if !m.parse(args[0]) {
			return ""
		}
		return part(&m)
	}
}

func field[N ~int](get func(time.Time) N) func(*Env, []rdf.Term) rdf.Term {
	return ofMoment(func(m *moment) rdf.Term { return Integer(int64(get(m.local))) })
}

func (m *moment) seconds() rdf.Term {
	return rdf.TypedLiteral(strings.TrimSuffix(fmt.Sprintf("%d.%s", m.local.Second(), m.fraction), "."), vocab.Decimal)
}

func (m *moment) timezone() rdf.Term {
	if m.zone == "" {
		return ""
	}
	text, minutes := "PT", int(m.offset.Abs().Minutes())
	if m.offset < 0 {
		text = "-PT"
	}
	if minutes >= 60 {
		text += fmt.Sprint(minutes/60, "H")
	}
	if minutes%60 > 0 {
		text += fmt.Sprint(minutes%60, "M")
	} else if minutes == 0 {
		text += "0S"
	}
	return rdf.TypedLiteral(text, vocab.XSD+"dayTimeDuration")
}
