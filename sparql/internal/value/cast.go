package value

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/ostrichgo/ostrichgo/rdf"
)

func trimmed(t rdf.Term) string { return strings.Trim(t.Value(), " \t\r\n") }

func toString(_ *Env, args []rdf.Term) rdf.Term {
	switch k := NewKey(args[0]); {
	case k.class == aBoolean:
		return rdf.Literal(strconv.FormatBool(k.truth))
	case k.class == aDuration:
		return Str(cmp.Or(k.duration.term(args[0].Datatype()), args[0]))
	case k.class != aNumber:
		return Str(args[0])
	case k.number.precision < float:
		return rdf.Literal(k.number.plain())
	case k.number.float == 0 || math.Abs(k.number.float) >= 1e-6 && math.Abs(k.number.float) < 1e6:
		return rdf.Literal(strconv.FormatFloat(k.number.float, 'f', -1, k.number.bits()))
	default:
		return rdf.Literal(k.number.lexical())
	}
}

func toBoolean(env *Env, args []rdf.Term) rdf.Term {
	switch k := NewKey(args[0]); k.class {
	case aBoolean, aNumber:
		return env.Truth(args[0])
	case aString:
		if b, ok := parseBool(trimmed(args[0])); ok {
			return Bool(b)
		}
		return ""
	default:
		return ""
	}
}

// toTemporal casts to a type of moment or duration.
func toTemporal(datatype rdf.Term) Function {
	to := classOf(datatype)
	return unary(func(t rdf.Term) rdf.Term {
		switch k := NewKey(t); {
		case k.class == aString || k.class == to && to != aDuration || t.Datatype() == datatype:
			if t := rdf.TypedLiteral(trimmed(t), datatype); NewKey(t).class == to {
				return t
			}
		case k.class == aDuration && to == aDuration:
			return k.duration.term(datatype)
		case to != aDuration && (k.class == aDateTime || k.class == aDate && to != aTime):
			return k.moment.term(datatype)
		}
		return ""
	})
}

func toNumber(datatype rdf.Term) func(*Env, []rdf.Term) rdf.Term {
	p, _, _ := precisionOf(datatype)
	return func(_ *Env, args []rdf.Term) rdf.Term {
		n, ok := new(number), false
		switch k := NewKey(args[0]); k.class {
		case aBoolean:
			ok = n.parseAs(map[bool]string{false: "0", true: "1"}[k.truth], p)
		case aString:
			ok = n.parseAs(trimmed(args[0]), p)
		case aNumber:
			n, ok = k.number, k.number.convert(p)
		default:
		}
		// Parsing it again checks the range of a derived type.
		if t := rdf.TypedLiteral(n.lexical(), datatype); ok && n.parse(t) {
			return t
		}
		return ""
	}
}

func (n *number) convert(p precision) bool {
	if n.precision >= float && p < float && !n.parseAs(strconv.FormatFloat(n.float, 'f', -1, n.bits()), decimal) {
		return false
	}
	if n.promote(p); p == integer {
		var truncated apd.Decimal
		n.exact.Modf(&truncated, nil)
		n.exact.Set(&truncated)
	} else if p == float {
		n.float = float64(float32(n.float))
	}
	n.precision = p
	return true
}
