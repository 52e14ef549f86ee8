package value

import (
	"io"
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Matching takes time in proportion to the text times the program, so both the
// program and the number of programs kept are bounded.
const (
	maxProgram  = 5000
	mostRegexps = 32
)

// classes has the XPath classes that Go lacks or keeps to ASCII, as they are
// written within brackets.
var classes = map[byte]string{
	'd': `\p{Nd}`, 'D': `\P{Nd}`, 'w': `\p{L}\p{M}\p{N}\p{S}`, 'W': `\p{P}\p{Z}\p{C}`,
	'i': `\p{L}_:`, 'c': `\p{L}\p{M}\p{Nd}._:\-\x{B7}`,
}

// translate turns an XPath regular expression into Go's. It fails for class
// subtraction, which Go would misread.
func translate(pattern string, extended bool) (string, bool) {
	var b strings.Builder
	inClass := false
	for i := 0; i < len(pattern); i++ {
		switch c := pattern[i]; {
		case c == '\\' && i+1 < len(pattern):
			i++
			if class, ok := classes[pattern[i]]; !ok {
				b.WriteString(pattern[i-1 : i+1])
			} else if inClass {
				b.WriteString(class)
			} else {
				b.WriteString("[" + class + "]")
			}
		case inClass && strings.HasPrefix(pattern[i:], "-["):
			return "", false
		case !extended || inClass || strings.IndexByte(" \t\r\n", c) < 0:
			inClass = c == '[' || inClass && c != ']'
			b.WriteByte(c)
		}
	}
	return b.String(), true
}

func compile(pattern, flags string) *regexp.Regexp {
	ok := strings.Trim(flags, "smixq") == "" && len(pattern) <= maxProgram
	if strings.Contains(flags, "q") {
		pattern = regexp.QuoteMeta(pattern)
	} else if ok {
		pattern, ok = translate(pattern, strings.Contains(flags, "x"))
	}
	if flags = strings.NewReplacer("x", "", "q", "").Replace(flags); flags != "" {
		pattern = "(?" + flags + ")" + pattern
	}
	if !ok {
		return nil
	}
	parsed, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil || programSize(parsed) > maxProgram {
		return nil
	}
	re, _ := regexp.Compile(pattern) // nil on failure
	return re
}

func programSize(re *syntax.Regexp) int {
	size := 1
	if re.Op == syntax.OpLiteral {
		size = len(re.Rune)
	}
	for _, sub := range re.Sub {
		size += programSize(sub) * max(re.Min, re.Max, 1)
	}
	return min(size, maxProgram+1)
}

// regexp returns nil for arguments that are not valid. The flags are optional.
func (env *Env) regexp(pattern rdf.Term, flags []rdf.Term) *regexp.Regexp {
	key := [2]rdf.Term{pattern, append(flags[:len(flags):len(flags)], `""`)[0]}
	re, ok := env.regexps[key]
	if !ok && isSimple(key[0]) && isSimple(key[1]) {
		if re = compile(key[0].Value(), key[1].Value()); len(env.regexps) == mostRegexps || env.regexps == nil {
			env.regexps = map[[2]rdf.Term]*regexp.Regexp{}
		}
		env.regexps[key] = re
	}
	return re
}

// watched is text that ends early once the query must stop.
type watched struct {
	*strings.Reader
	env *Env
}

func (w watched) ReadRune() (rune, int, error) {
	if w.Len()%1024 < 4 && !w.env.Allow(0) {
		return 0, 0, io.EOF
	}
	return w.Reader.ReadRune()
}

const longText = 16 << 10

func matches(env *Env, args []rdf.Term) rdf.Term {
	re, text := env.regexp(args[1], args[2:]), args[0].Value()
	switch {
	case re == nil || !IsText(args[0]):
		return ""
	case len(text) > longText:
		return Bool(re.MatchReader(watched{strings.NewReader(text), env}))
	}
	return Bool(re.MatchString(text))
}

// template turns an XPath replacement into Go's, and counts its references.
func template(replacement string, groups int) (_ string, references int, ok bool) {
	var b strings.Builder
	for i := 0; i < len(replacement); i++ {
		c := replacement[i]
		switch rest := replacement[i+1:]; {
		case c == '\\' && (strings.HasPrefix(rest, `\`) || strings.HasPrefix(rest, "$")):
			i++
			b.WriteString(strings.ReplaceAll(rest[:1], "$", "$$"))
		case c == '$' && rest != "" && ntterm.IsDigit(rest[0]):
			group := int(rest[0] - '0')
			for i++; i+1 < len(replacement) && ntterm.IsDigit(replacement[i+1]) && group*10+int(replacement[i+1]-'0') <= groups; i++ {
				group = group*10 + int(replacement[i+1]-'0')
			}
			b.WriteString("${" + strconv.Itoa(group) + "}")
			references++
		case c == '\\' || c == '$':
			return "", 0, false
		default:
			b.WriteByte(c)
		}
	}
	return b.String(), references, true
}

func replace(env *Env, args []rdf.Term) rdf.Term {
	re, text := env.regexp(args[1], args[3:]), args[0].Value()
	if re == nil || !IsText(args[0]) || !isSimple(args[2]) || re.MatchString("") {
		return ""
	}
	with, references, ok := template(args[2].Value(), re.NumSubexp())
	if len(args) > 3 && strings.Contains(args[3].Value(), "q") {
		with, references, ok = strings.ReplaceAll(args[2].Value(), "$", "$$"), 0, true
	}
	// Finding all matches cannot be interrupted, so its work is bounded up front.
	if !ok || !env.Allow(len(text)*(1+len(re.String())/8)) {
		return ""
	}
	size := len(text)
	re.ReplaceAllStringFunc(text, func(match string) string {
		size += len(with) + references*len(match)
		return ""
	})
	if !env.Allow(size) {
		return ""
	}
	return like(args[0], re.ReplaceAllString(text, with))
}
