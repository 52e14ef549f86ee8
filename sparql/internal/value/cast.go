package value

import (
	"math"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func trimmed(t rdf.Term) string { return strings.Trim(t.Value(), " \t\r\n") }

func toString(_ *Env, args []rdf.Term) rdf.Term {
	switch k := NewKey(args[0]); {
	case k.class == aBoolean:
		return rdf.Literal(strconv.FormatBool(k.truth))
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

func toBoolean(_ *Env, args []rdf.Term) rdf.Term {
	switch k := NewKey(args[0]); k.class {
	case aBoolean, aNumber:
		return Truth(args[0])
	case aString:
		if b, ok := parseBool(trimmed(args[0])); ok {
			return Bool(b)
		}
		return ""
	default:
		return ""
	}
}

func toMoment(datatype rdf.Term) func(*Env, []rdf.Term) rdf.Term {
	return func(_ *Env, args []rdf.Term) rdf.Term {
		k, text := NewKey(args[0]), trimmed(args[0])
		switch {
		case k.class == aDate && datatype == vocab.DateTime:
			text = strings.TrimSuffix(text, k.moment.zone) + "T00:00:00" + k.moment.zone
		case k.class == aDateTime && datatype == vocab.Date:
			text = text[:strings.IndexByte(text, 'T')] + k.moment.zone
		case k.class != aString && args[0].Datatype() != datatype:
			return ""
		}
		if t := rdf.TypedLiteral(text, datatype); new(moment).parse(t) {
			return t
		}
		return ""
	}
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
