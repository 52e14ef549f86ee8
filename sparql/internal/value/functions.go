package value

import (
	cryptorand "crypto/rand"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"
	"golang.org/x/text/cases"

	resolve "github.com/ostrichgo/ostrichgo/internal/syntax/iri"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
)

// Env is what functions know of one run of a query.
type Env struct {
	*meter.Meter
	Base string
	Now  time.Time
	// Strict says that the rules of SPARQL 1.2 hold where those of 1.1 differ.
	Strict bool
	// Solution tells solutions apart, for BNODE with an argument.
	Solution func() string
	// Warn, if set, is told of an error that would otherwise go unnoticed.
	Warn func(message string)

	regexes regexes
	salt    string
	blanks  int
}

// NewBlank returns a blank node that is in no data set.
func (env *Env) NewBlank() rdf.Term {
	env.blanks++
	return env.blank(fmt.Sprint(env.blanks))
}

func (env *Env) blank(name string) rdf.Term {
	if env.salt == "" {
		env.salt = strings.ToLower(cryptorand.Text()[:20]) // 100 bits, since an update may store the node
	}
	return rdf.Blank("q" + env.salt + "n" + name)
}

// Function is applied to arguments that are all bound and no errors.
type Function func(env *Env, args []rdf.Term) rdf.Term

type definition struct {
	least, most int
	apply       Function // nil if the evaluator does it
}

const many = math.MaxInt

var functions = map[string]definition{
	"BOUND": {1, 1, nil}, "IF": {3, 3, nil}, "COALESCE": {0, many, nil},

	"!":  {1, 1, func(env *Env, a []rdf.Term) rdf.Term { return Not(env.Truth(a[0])) }},
	"=":  {2, 2, func(_ *Env, a []rdf.Term) rdf.Term { return Equal(a[0], a[1]) }},
	"!=": {2, 2, func(_ *Env, a []rdf.Term) rdf.Term { return Not(Equal(a[0], a[1])) }},
	"<":  {2, 2, relation(func(order int) bool { return order < 0 })},
	">":  {2, 2, relation(func(order int) bool { return order > 0 })},
	"<=": {2, 2, relation(func(order int) bool { return order <= 0 })},
	">=": {2, 2, relation(func(order int) bool { return order >= 0 })},
	"+":  {1, 2, arithmetic('+', numeric(func(*apd.Decimal) {}, func(f float64) float64 { return f }))},
	"-":  {1, 2, arithmetic('-', numeric(func(d *apd.Decimal) { d.Neg(d) }, func(f float64) float64 { return -f }))},
	"*":  {2, 2, arithmetic('*', nil)},
	"/":  {2, 2, arithmetic('/', nil)},

	"SAMETERM": {2, 2, func(_ *Env, a []rdf.Term) rdf.Term { return Bool(a[0] == a[1]) }},
	"ISIRI":    {1, 1, is(rdf.KindIRI)}, "ISURI": {1, 1, is(rdf.KindIRI)}, "ISBLANK": {1, 1, is(rdf.KindBlank)}, "ISLITERAL": {1, 1, is(rdf.KindLiteral)},
	"ISNUMERIC": {1, 1, unary(func(t rdf.Term) rdf.Term { return Bool(new(number).parse(t)) })},
	"STR":       {1, 1, unary(Str)}, "LANG": {1, 1, unary(lang)}, "DATATYPE": {1, 1, unary(rdf.Term.Datatype)},
	"IRI": {1, 1, toIRI}, "URI": {1, 1, toIRI}, "BNODE": {0, 1, toBlank}, "STRDT": {2, 2, withDatatype}, "STRLANG": {2, 2, withLanguage},
	"LANGDIR": {1, 1, unary(direction)}, "STRLANGDIR": {3, 3, withDirection},
	"HASLANG":    {1, 1, unary(func(t rdf.Term) rdf.Term { return Bool(t.Language() != "") })},
	"HASLANGDIR": {1, 1, unary(func(t rdf.Term) rdf.Term { return Bool(t.Direction() != "") })},
	"UUID":       {0, 0, func(*Env, []rdf.Term) rdf.Term { return rdf.IRI("urn:uuid:" + uuid()) }},
	"STRUUID":    {0, 0, func(*Env, []rdf.Term) rdf.Term { return rdf.Literal(uuid()) }},

	"TRIPLE":   {3, 3, func(env *Env, a []rdf.Term) rdf.Term { return env.MakeTriple(a[0], a[1], a[2]) }},
	"ISTRIPLE": {1, 1, is(rdf.KindTriple)}, "SUBJECT": {1, 1, part(0)}, "PREDICATE": {1, 1, part(1)}, "OBJECT": {1, 1, part(2)},

	"STRLEN": {1, 1, textLength}, "SUBSTR": {2, 3, substring}, "UCASE": {1, 1, inCase(strings.ToUpper, cases.Upper)}, "LCASE": {1, 1, inCase(strings.ToLower, cases.Lower)},
	"STRSTARTS": {2, 2, textTest(strings.HasPrefix)}, "STRENDS": {2, 2, textTest(strings.HasSuffix)}, "CONTAINS": {2, 2, textTest(strings.Contains)},
	"STRBEFORE": {2, 2, textPart(false)}, "STRAFTER": {2, 2, textPart(true)}, "ENCODE_FOR_URI": {1, 1, encodeForURI},
	"CONCAT": {0, many, concat}, "LANGMATCHES": {2, 2, languageMatches}, "REGEX": {2, 3, matches}, "REPLACE": {3, 4, replace},
	"MD5": {1, 1, digest("MD5")}, "SHA1": {1, 1, digest("SHA1")}, "SHA256": {1, 1, digest("SHA256")}, "SHA384": {1, 1, digest("SHA384")}, "SHA512": {1, 1, digest("SHA512")},

	"ABS":   {1, 1, numeric(func(d *apd.Decimal) { d.Abs(d) }, math.Abs)},
	"ROUND": {1, 1, whole(round, roundFloat)}, "CEIL": {1, 1, whole(ceil, math.Ceil)}, "FLOOR": {1, 1, whole(floor, math.Floor)},
	"RAND": {0, 0, func(*Env, []rdf.Term) rdf.Term { return (&number{precision: double, float: rand.Float64()}).term() }},

	"NOW": {0, 0, func(env *Env, _ []rdf.Term) rdf.Term {
		return rdf.TypedLiteral(env.Now.UTC().Format(time.RFC3339Nano), vocab.DateTime)
	}},
	"YEAR":    {1, 1, field("Y", func(m *moment) int64 { return m.year })},
	"MONTH":   {1, 1, field("M", func(m *moment) int64 { return int64(m.month) })},
	"DAY":     {1, 1, field("D", func(m *moment) int64 { return int64(m.day) })},
	"HOURS":   {1, 1, field("h", func(m *moment) int64 { return int64(m.second / 3600) })},
	"MINUTES": {1, 1, field("m", func(m *moment) int64 { return int64(m.second / 60 % 60) })},
	"SECONDS": {1, 1, ofMoment("s", (*moment).seconds)}, "TIMEZONE": {1, 1, ofMoment("", (*moment).timezone)},
	"TZ": {1, 1, ofMoment("", func(m *moment) rdf.Term { return rdf.Literal(m.zone) })},

	string(vocab.String): {1, 1, toString}, string(vocab.Boolean): {1, 1, toBoolean},
}

// Arity returns how many arguments a built-in function takes.
func Arity(name string) (least, most int, known bool) {
	d, known := functions[name]
	return d.least, d.most, known
}

// Lookup returns the function of a name for so many arguments, or nil.
func Lookup(name string, args int) Function {
	if c := classOf(rdf.Term(name)); c == aNumber && args == 1 {
		return toNumber(rdf.Term(name))
	} else if c >= aDateTime && c <= aDuration && args == 1 {
		return toTemporal(rdf.Term(name))
	}
	if d := functions[name]; d.least <= args && args <= d.most {
		return d.apply
	}
	return nil
}

// Volatile reports whether a function may give another result for the same arguments.
func Volatile(name string) bool {
	return name == "RAND" || name == "BNODE" || name == "UUID" || name == "STRUUID"
}

func unary(f func(rdf.Term) rdf.Term) Function {
	return func(_ *Env, args []rdf.Term) rdf.Term { return f(args[0]) }
}

func is(kind rdf.Kind) Function {
	return unary(func(t rdf.Term) rdf.Term { return Bool(t.Kind() == kind) })
}

func arithmetic(operator byte, sign Function) Function {
	return func(env *Env, args []rdf.Term) rdf.Term {
		if len(args) == 1 {
			return sign(env, args)
		}
		return Arithmetic(operator, args[0], args[1])
	}
}

// Str is the function STR.
func Str(t rdf.Term) rdf.Term {
	if t.Kind() != rdf.KindIRI && t.Kind() != rdf.KindLiteral {
		return ""
	}
	return rdf.Literal(t.Value())
}

func lang(t rdf.Term) rdf.Term {
	if t.Kind() != rdf.KindLiteral {
		return ""
	}
	tag, _, _ := strings.Cut(t.Language(), "--")
	return rdf.Literal(tag)
}

func direction(t rdf.Term) rdf.Term {
	if t.Kind() != rdf.KindLiteral {
		return ""
	}
	return rdf.Literal(t.Direction())
}

func valid(t rdf.Term) rdf.Term {
	if t.Validate() != nil {
		return ""
	}
	return t
}

func toIRI(env *Env, args []rdf.Term) rdf.Term {
	switch t := args[0]; {
	case t.Kind() == rdf.KindIRI:
		return t
	case !isSimple(t) || !env.Allow(4*len(env.Base)):
		return ""
	case env.Base != "":
		return valid(rdf.IRI(resolve.Resolve(env.Base, t.Value())))
	default:
		return valid(rdf.IRI(t.Value()))
	}
}

func toBlank(env *Env, args []rdf.Term) rdf.Term {
	if len(args) == 0 {
		return env.NewBlank()
	}
	if !isSimple(args[0]) {
		return ""
	}
	return env.blank(digest("SHA256")(env, []rdf.Term{rdf.Literal(env.Solution() + " " + args[0].Value())}).Value()[:24])
}

func withDatatype(_ *Env, args []rdf.Term) rdf.Term {
	if !isSimple(args[0]) || args[1].Kind() != rdf.KindIRI {
		return ""
	}
	return rdf.TypedLiteral(args[0].Value(), args[1])
}

func withLanguage(env *Env, args []rdf.Term) rdf.Term {
	if !isSimple(args[0]) || !isSimple(args[1]) || args[1].Value() == "" || env.Strict && strings.Contains(args[1].Value(), "--") {
		return ""
	}
	return valid(rdf.LangLiteral(args[0].Value(), args[1].Value()))
}

func withDirection(_ *Env, args []rdf.Term) rdf.Term {
	if !isSimple(args[0]) || !isSimple(args[1]) || args[1].Value() == "" || args[2] != `"ltr"` && args[2] != `"rtl"` {
		return ""
	}
	return valid(rdf.DirLangLiteral(args[0].Value(), args[1].Value(), args[2].Value()))
}

// uuid returns one of version 4.
func uuid() string {
	high, low := rand.Uint64()&^0xF000|0x4000, rand.Uint64()>>2|1<<63
	return fmt.Sprintf("%08x-%04x-%04x-%04x-%012x", high>>32, high>>16&0xFFFF, high&0xFFFF, low>>48, low&(1<<48-1))
}
