package value_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

func TestDatesTimesAndDurations(t *testing.T) {
	short := strings.NewReplacer("/dt", "/dateTime", "/ym", "/yearMonthDuration", "/day", "/dayTimeDuration", "/n", "/integer")
	term := func(word string) rdf.Term {
		if text, datatype, ok := strings.Cut(short.Replace(word), "/"); ok {
			return typed(text, datatype)
		}
		return ""
	}
	// Each is a function, its arguments, and its result or "error".
	for _, line := range []string{
		"- 2020-03-04/date 2020-03-01/date P3D/day", "- 2000-10-15-05:00/date 2000-10-10+02:00/date P5DT7H/day",
		"- 2020-01-01T00:00:00.25Z/dt 2020-01-01T01:00:01Z/dt -PT1H0.75S/day", "- 11:12:00Z/time 04:00:00-05:00/time PT2H12M/day",
		"- 2020-03-04/date 2020-03-01T00:00:00/dt error", "- 1940/gYear 1936/gYear error",
		"- 2020-03-04T00:00:00Z/dateTimeStamp P1D/day 2020-03-03T00:00:00Z/dt", "+ 2020-01-31/date P1M/ym 2020-02-29/date",
		"+ P1Y1DT0.5S/duration 2019-02-28T23:59:59.5+01:00/dt 2020-03-01T00:00:00+01:00/dt", "- 2020-01-01/date PT1S/day 2019-12-31/date",
		"+ 23:30:00/time P1DT1H/day 00:30:00/time", "+ 23:30:00/time P1M/ym error", "- 0000-01-01/date P1D/day -0001-12-31/date",
		"+ -4500000000-01-01/date P4500002000Y/ym 2000-01-01/date", "+ 999999999999999-12-31/date P1D/day error",
		"+ P1Y/ym P13M/ym P2Y1M/ym", "- PT1H/day PT60M/day PT0S/day", "+ P1Y/ym P1D/day error", "* P2Y11M/ym 2.3/double P6Y9M/ym",
		"* 2/n PT45M/day PT1H30M/day", "/ P1D/day 0/n error", "/ P1D/day 16/n PT1H30M/day", "/ P3Y4M/ym -P1Y4M/ym -2.5/decimal",
		"> 1940/gYear 1936/gYear true/boolean", "< P1M/duration P30D/duration error", "= P1M/duration P30D/duration false/boolean",
		"< P1M/duration P1M1D/duration true/boolean", "= P1D/ym P1D/day error", "< P1H/duration P2H/duration error", "< PT/duration P1D/duration error",
		"< 2020-01-01T00:00:00/dateTimeStamp 2021-01-01T00:00:00Z/dt error",
		"YEAR 1616/gYear 1616/n", "MONTH 1616/gYear error", "DAY --02-29/gMonthDay 29/n", "HOURS 13:20:00/time 13/n", "YEAR 1999-12-31T24:00:00/dt 2000/n",
		"YEAR 2021-02-29/date error", "TIMEZONE 1616-05:30/gYear -PT5H30M/day",
		vocab.XSD + "gYear 2020-02-29T10:00:00Z/dt 2020Z/gYear", vocab.XSD + "time 2020-02-29T10:00:00.5/dt 10:00:00.5/time",
		vocab.XSD + "dayTimeDuration P1Y36H/duration error", vocab.XSD + "dayTimeDuration P1YT36H/duration P1DT12H/day", vocab.XSD + "duration P1D/string P1D/duration",
	} {
		words := strings.Fields(line)
		var args []rdf.Term
		for _, word := range words[1 : len(words)-1] {
			args = append(args, term(word))
		}
		if got := call(words[0], args...); got != term(words[len(words)-1]) {
			t.Errorf("%s, but it gives %v", line, got)
		}
	}
	must.OK(t, value.CheckRange(typed("-999999999999999", "gYear")))
	must.Fail(t, value.CheckRange(typed("-1000000000000000", "gYear")), errs.ErrLimit, "15 digits")
}

func TestTheCalendarIsThatOfPackageTime(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 2000 {
		start, seconds := time.Unix(rng.Int64N(2e11)-5e10, 0).UTC(), rng.Int64N(1<<(1+rng.IntN(33)))
		a, b := typed(start.Format(time.RFC3339), "dateTime"), typed(time.Unix(start.Unix()+seconds, 0).UTC().Format(time.RFC3339), "dateTime")
		d := typed(fmt.Sprint("PT", seconds, "S"), "dayTimeDuration")
		must.Equal(t, []rdf.Term{call("+", a, d), call("-", b, d), value.Equal(call("-", b, a), d)}, []rdf.Term{b, a, value.True})
	}
}

func TestASummaryHoldsSmallIntegersExactly(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for range 2000 {
		want := rng.Int64() >> rng.IntN(64) * int64(1-2*rng.IntN(2))
		got, ok := value.SummaryOf(value.Integer(want)).Integer()
		if ok && got != want || !ok && max(want, -want) < 1<<45 {
			t.Fatalf("%d comes back as %d, %v", want, got, ok)
		}
	}
}
