package regex

import (
	"fmt"
	"io"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
)

// Go's engine cannot be interrupted while it compiles, or while it matches a string.
// So it gets only small programs, and long texts through a reader.
const (
	mostSteps  = 5000
	mostRanges = 20_000
	// A call on a string may take so many steps: some milliseconds.
	briefWork = 1 << 21
)

// linear is a pattern in Go's engine.
type linear struct {
	*regexp.Regexp
	steps int
	// later matches after one character, which tells ^ and \b what came before.
	later *regexp.Regexp

	calls  int
	dfa    *dfa
	memory *meter.Account
}

// newLinear returns nil for a pattern that is not Go's, or is too large.
func newLinear(pattern string) *linear {
	parsed, err := syntax.Parse(pattern, syntax.Perl)
	if err != nil || programSize(parsed) > mostSteps {
		return nil
	}
	l := &linear{steps: programSize(parsed)}
	if l.Regexp, err = regexp.Compile(pattern); err == nil {
		l.later, err = regexp.Compile(`\A(?s:.)(?s:.*?)(` + parsed.String() + `)`)
	}
	if err != nil {
		return nil
	}
	return l
}

func programSize(re *syntax.Regexp) int {
	size := 1
	if re.Op == syntax.OpLiteral {
		size = len(re.Rune)
	}
	for _, sub := range re.Sub {
		size += programSize(sub) * max(re.Min, re.Max, 1)
	}
	return min(size, mostSteps+1)
}

// translation writes a tree in Go's syntax.
type translation struct {
	strings.Builder
	multiline bool
	ranges    int
}

// write fails for what Go lacks.
func (t *translation) write(n *node) bool {
	switch t.ranges += 1 + len(n.set); {
	case n.kind == reference || t.ranges > mostRanges:
		return false
	case n.kind == oneOf && len(n.set) == 0:
		t.WriteString(`[^\x00-\x{10FFFF}]`)
	case n.kind == oneOf:
		t.WriteByte('[')
		for _, r := range n.set {
			fmt.Fprintf(t, `\x{%X}-\x{%X}`, r.first, r.last)
		}
		t.WriteByte(']')
	case n.kind == lineStart || n.kind == lineEnd:
		t.WriteString(map[bool]string{false: "(?:", true: "(?m:"}[t.multiline] + map[kind]string{lineStart: "^)", lineEnd: "$)"}[n.kind])
	default:
		return t.group(n)
	}
	return true
}

func (t *translation) group(n *node) bool {
	if t.WriteByte('('); n.kind != capture {
		t.WriteString("?:")
	}
	for i, part := range n.parts {
		if i > 0 && n.kind == choice {
			t.WriteByte('|')
		}
		if !t.write(part) {
			return false
		}
	}
	if n.kind == repeat {
		if fmt.Fprint(t, "{", n.least, ","); n.most != unbounded {
			fmt.Fprint(t, n.most)
		}
		if t.WriteByte('}'); n.reluctant {
			t.WriteByte('?')
		}
	}
	t.WriteByte(')')
	return true
}

// goClasses has the XPath classes that Go lacks or keeps to ASCII, as they are
// written within brackets.
var goClasses = map[byte]string{
	'd': `\p{Nd}`, 'D': `\P{Nd}`, 'w': `\p{L}\p{M}\p{N}\p{S}`, 'W': `\p{P}\p{Z}\p{C}`,
	'i': `\p{L}_:`, 'c': `\p{L}\p{M}\p{Nd}._:\-\x{B7}`,
}

// asGo reads a pattern that is not XPath as Go's, or returns nil. It refuses class
// subtraction, which Go would misread.
func asGo(pattern, flags string) *linear {
	if len(pattern) > mostSteps {
		return nil
	}
	var b strings.Builder
	if modes := strings.ReplaceAll(flags, "x", ""); modes != "" {
		b.WriteString("(?" + modes + ")")
	}
	inClass, extended := false, strings.Contains(flags, "x")
	for i := 0; i < len(pattern); i++ {
		switch c := pattern[i]; {
		case c == '\\' && i+1 < len(pattern):
			i++
			if class, ok := goClasses[pattern[i]]; !ok {
				b.WriteString(pattern[i-1 : i+1])
			} else if inClass {
				b.WriteString(class)
			} else {
				b.WriteString("[" + class + "]")
			}
		case inClass && strings.HasPrefix(pattern[i:], "-["):
			return nil
		case !extended || inClass || strings.IndexByte(" \t\r\n", c) < 0:
			inClass = c == '[' || inClass && c != ']'
			b.WriteByte(c)
		}
	}
	const mostClasses = 64 // each takes a fraction of a millisecond to work out
	if strings.Count(strings.ToLower(b.String()), `\p`) > 4*mostClasses {
		return nil
	}
	return newLinear(b.String())
}

// watched is text that ends early once the query must stop.
type watched struct {
	*strings.Reader
	meter *meter.Meter
}

func (w watched) ReadRune() (rune, int, error) {
	if !w.meter.Tick() {
		return 0, 0, io.EOF
	}
	return w.Reader.ReadRune()
}

func (l *linear) matches(m *meter.Meter, text string) bool {
	const worthwhile = 100
	if l.calls++; l.calls == worthwhile && m.Used()+dfaSize < m.Limit()/8 {
		if l.dfa = newDFA(l.String()); l.dfa != nil {
			l.memory.Charge(dfaSize)
		}
	}
	if int64(len(text))*int64(l.steps) <= briefWork {
		if l.dfa != nil {
			if found, known := l.dfa.matches(text); known {
				return found
			}
		}
		return l.MatchString(text)
	}
	return l.MatchReader(watched{strings.NewReader(text), m})
}

func (l *linear) find(m *meter.Meter, text string, from int) []int {
	re := l.Regexp
	if from > 0 {
		_, size := utf8.DecodeLastRuneInString(text[:from])
		re, from = l.later, from-size
	}
	var found []int
	// Each group is copied at each step.
	if text = text[from:]; int64(len(text))*int64(l.steps)*int64(1+l.NumSubexp()/8) <= briefWork {
		found = re.FindStringSubmatchIndex(text)
	} else if m.Allow(32 * l.steps * l.NumSubexp()) {
		found = re.FindReaderSubmatchIndex(watched{strings.NewReader(text), m})
	}
	if re == l.later && found != nil {
		found = found[2:]
	}
	for i, at := range found {
		if at >= 0 {
			found[i] += from
		}
	}
	return found
}
