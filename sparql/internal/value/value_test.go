package value_test

import (
	"bytes"
	"cmp"
	"context"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

func typed(text, datatype string) rdf.Term {
	return rdf.TypedLiteral(text, rdf.Term(vocab.XSD+datatype))
}

func about(subject, object rdf.Term) rdf.Term {
	return rdf.TripleTerm(rdf.Triple{Subject: subject, Predicate: "ex:p", Object: object})
}

func call(name string, args ...rdf.Term) rdf.Term {
	return value.Lookup(name, len(args))(&value.Env{Meter: meter.New(context.Background(), 0)}, args)
}

// ranks is in ascending order. The terms of one rank have equal values.
var ranks = [][]rdf.Term{
	{""}, {"_:a"}, {"ex:a"}, {"ex:b"}, {value.False, typed("0", "boolean")}, {value.True, typed("1", "boolean")},
	{typed("-INF", "double")}, {typed("-10.5", "decimal")}, {typed("-2", "byte"), typed("-2.0", "decimal")}, {typed("0", "integer"), typed("-0.0", "decimal")}, {typed("1.5", "float")}, {typed("9", "integer"), typed("+09", "int")},
	{typed("1e1", "double")}, {typed("9007199254740992", "long")}, {typed("9007199254740993", "long")},
	{typed("-13800000000-01-01T00:00:00Z", "dateTime")}, {typed("-4500000000-01-01T00:00:00Z", "dateTimeStamp")},
	{typed("2020-01-01T23:00:00-01:00", "dateTime"), typed("2020-01-01T24:00:00.0Z", "dateTime")},
	{typed("2020-01-02T00:00:00.05Z", "dateTime")}, {typed("2020-01-02T00:00:00.5Z", "dateTime")},
	{typed("2019-01-01", "date")}, {typed("00:00:00", "time"), typed("24:00:00Z", "time")}, {typed("09:00:00.5", "time")},
	{typed("1999-12", "gYearMonth")}, {typed("-0044", "gYear")}, {typed("1616", "gYear")}, {typed("--02-29", "gMonthDay")}, {typed("--12", "gMonth")}, {typed("---31", "gDay")},
	{typed("-P1Y", "duration")}, {typed("PT0S", "dayTimeDuration"), typed("P0M", "yearMonthDuration")}, {typed("PT90M", "duration"), typed("PT1H1800.0S", "dayTimeDuration")},
	{typed("P9D", "dayTimeDuration")}, {typed("P10D", "dayTimeDuration")}, {typed("P1M", "duration")}, {typed("P1Y", "yearMonthDuration"), typed("P12M", "duration")},
	{`"a"`}, {"\"a\x00\""}, {`"a!"`}, {`"a"@de`}, {`"a"@en`}, {`"a"@en--ltr`}, {`"a"@en--rtl`}, {typed("128", "byte")},
	{about("_:a", `"z"`)}, {about("ex:a", typed("9", "integer")), about("ex:a", typed("9.0", "decimal"))}, {about("ex:a", typed("10", "integer"))},
	{about("ex:a", about("ex:a", value.True)), about("ex:a", about("ex:a", typed("1", "boolean")))}, {about("ex:b", "ex:a")},
}

func TestOrderIsTotalAndTheOperatorsAgreeWithIt(t *testing.T) {
	rank := map[rdf.Term]int{}
	for i, terms := range ranks {
		for _, term := range terms {
			rank[term] = i
		}
	}
	for x, i := range rank {
		for y, j := range rank {
			a, b := value.NewKey(x), value.NewKey(y)
			if got := value.Order(&a, &b); got != cmp.Compare(i, j) {
				t.Errorf("the order of %v and %v is %d", x, y, got)
			}
			for _, sign := range []int{1, -1} {
				must.Equal(t, bytes.Compare(value.AppendSortKey(nil, x, sign < 0), value.AppendSortKey(nil, y, sign < 0)), sign*cmp.Compare(i, j))
			}
			s, u := value.SummaryOf(x), value.SummaryOf(y)
			if order, known := s.Compare(u); s.Before(u) && i >= j || known && (order != cmp.Compare(i, j) || call("<", x, y) == "") ||
				x != y && s.Distinct(u) && value.Equal(x, y) != value.False || i == j && value.Hash(x) != value.Hash(y) {
				t.Errorf("the summaries or hashes of %v and %v mislead", x, y)
			}
			for operator, want := range map[string]bool{"<": i < j, "<=": i <= j, "=": i == j, "!=": i != j, ">=": i >= j, ">": i > j} {
				// Equal values of the classes that have several spellings must be comparable.
				if got := call(operator, x, y); got != value.Bool(want) && (got != "" || i == j && x != y && (x.Kind() != rdf.KindTriple || !strings.ContainsAny(operator, "<>"))) {
					t.Errorf("%v %s %v is %v", x, operator, y, got)
				}
			}
		}
	}
}

func TestDecimalsAreExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	random := func() (*big.Rat, rdf.Term) {
		r := big.NewRat(rng.Int64()>>rng.IntN(63)*int64(1-2*rng.IntN(2)), 1000)
		return r, typed(r.FloatString(3), "decimal")
	}
	for range 500 {
		a, x := random()
		b, y := random()
		for operator, want := range map[byte]*big.Rat{'+': new(big.Rat).Add(a, b), '-': new(big.Rat).Sub(a, b), '*': new(big.Rat).Mul(a, b)} {
			if got, ok := new(big.Rat).SetString(value.Arithmetic(operator, x, y).Value()); !ok || got.Cmp(want) != 0 {
				t.Fatalf("%v %c %v is %v, want %v", x, operator, y, got, want)
			}
		}
		if b.Sign() != 0 {
			must.Equal(t, value.Equal(value.Arithmetic('/', value.Arithmetic('*', x, y), y), x), value.True)
		}
	}
}

func TestTypesLanguagesAndErrors(t *testing.T) {
	one := value.Integer(1)
	for _, c := range []struct {
		name string
		args []rdf.Term
		want rdf.Term
	}{
		{"+", []rdf.Term{typed("127", "byte"), one}, value.Integer(128)},
		{"+", []rdf.Term{one, typed("1", "float")}, typed("2.0E0", "float")},
		{"/", []rdf.Term{one, one}, typed("1.0", "decimal")},
		{"+", []rdf.Term{one, `"1"`}, ""},
		{"<", []rdf.Term{one, `"2"`}, ""},
		{"=", []rdf.Term{typed("NaN", "double"), typed("NaN", "double")}, value.False},
		{"=", []rdf.Term{`"a"^^<ex:t>`, `"b"^^<ex:t>`}, ""},
		{"<", []rdf.Term{typed("2020-01-01", "date"), typed("2020-01-01Z", "date")}, ""},
		{"!", []rdf.Term{typed("x", "integer")}, value.True},
		{"!", []rdf.Term{"ex:a"}, ""},
		{"CONCAT", []rdf.Term{`"a"@en`, `"b"@en`}, `"ab"@en`},
		{"CONCAT", []rdf.Term{`"a"@en`, `"b"`, `"c"@en`}, `"abc"`},
		{"STRAFTER", []rdf.Term{`"ab"@en`, `"c"`}, `""`},
		{"STRAFTER", []rdf.Term{`"ab"@en--rtl`, `"a"`}, `"b"@en--rtl`},
		{"UCASE", []rdf.Term{`"ab"@en--rtl`}, `"AB"@en--rtl`},
		{"CONTAINS", []rdf.Term{`"ab"@en--rtl`, `"a"@en--ltr`}, ""},
		{"STRLANGDIR", []rdf.Term{`"a"`, `"en--ltr"`, `"ltr"`}, ""},
		{"OBJECT", []rdf.Term{about("ex:a", "\"a\n\" )>>\"")}, "\"a\n\" )>>\""},
		{"SUBJECT", []rdf.Term{"ex:a"}, ""},
		{"CONTAINS", []rdf.Term{`"ab"@en`, `"a"@de`}, ""},
		{"LANGMATCHES", []rdf.Term{`"eng"`, `"en"`}, value.False},
		{"REGEX", []rdf.Term{`"A٣"`, `"^a \d$"`, `"ix"`}, value.True},
		{"REPLACE", []rdf.Term{`"a"`, `"b*"`, `"c"`}, ""},
	} {
		if got := call(c.name, c.args...); got != c.want {
			t.Errorf("%s of %v is %v, want %v", c.name, c.args, got, c.want)
		}
	}
}
