package value

import (
	"errors"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
	"github.com/ostrichgo/ostrichgo/sparql/internal/regex"
)

// regexes keeps the patterns that were compiled last.
type regexes struct {
	compiled map[[2]rdf.Term]*regex.Regex
	memory   meter.Account
	warned   bool
}

// regex returns nil for arguments that are not valid, which is an error of the expression.
// A pattern that is valid elsewhere but not supported ends the query. The flags are optional.
func (env *Env) regex(pattern rdf.Term, flags []rdf.Term) *regex.Regex {
	const mostKept = 256
	known, key := &env.regexes, [2]rdf.Term{pattern, `""`}
	if len(flags) > 0 {
		key[1] = flags[0]
	}
	re, ok := known.compiled[key]
	if ok || !isSimple(key[0]) || !isSimple(key[1]) {
		return re
	}
	if known.compiled == nil {
		known.compiled, known.memory = map[[2]rdf.Term]*regex.Regex{}, env.Account()
	} else if len(known.compiled) == mostKept || int64(known.memory.Used()) > env.Limit()/16 {
		clear(known.compiled)
		known.memory.Release()
	}
	known.memory.Charge(len(key[0]) + len(key[1]))
	re, err := regex.Compile(env.Meter, &known.memory, key[0].Value(), key[1].Value())
	if !errors.Is(err, regex.ErrInvalid) {
		env.Check(err)
	} else {
		env.warnOnce(err.Error())
	}
	known.compiled[key] = re
	return re
}

func (env *Env) warnOnce(fault string) {
	if !env.regexes.warned && env.Warn != nil {
		env.regexes.warned = true
		env.Warn(fault + "; such a call is an error, which a FILTER takes for false")
	}
}

func matches(env *Env, args []rdf.Term) rdf.Term {
	if re := env.regex(args[1], args[2:]); re != nil && IsText(args[0]) {
		return Bool(re.Matches(args[0].Value()))
	}
	return ""
}

func replace(env *Env, args []rdf.Term) rdf.Term {
	if re := env.regex(args[1], args[3:]); re != nil && IsText(args[0]) && isSimple(args[2]) {
		if text, ok := re.Replace(args[0].Value(), args[2].Value()); ok {
			return like(args[0], text)
		} else if env.Err() == nil {
			env.warnOnce(`REPLACE has a pattern that matches the empty text, or a stray $ or \ in its replacement`)
		}
	}
	return ""
}
