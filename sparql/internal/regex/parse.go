package regex

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
)

// ErrInvalid matches the error for a pattern or flags that are malformed.
var ErrInvalid = errors.New("invalid regular expression")

// MaxNesting is how deep groups and classes may lie within each other.
const MaxNesting = 1000

type kind uint8

const (
	oneOf kind = iota
	sequence
	choice
	capture
	repeat
	reference
	lineStart
	lineEnd
)

const unbounded = math.MaxInt32

type node struct {
	kind
	set         set
	parts       []*node
	group       int // of a capture or a reference
	least, most int
	reluctant   bool
}

type flags struct{ dotAll, multiline, anyCase, extended, literal bool }

func parseFlags(text string) (f flags, err error) {
	if strings.Trim(text, "smixq") != "" {
		return f, fmt.Errorf("%w: the flags are s, m, i, x and q", ErrInvalid)
	}
	has := func(flag string) bool { return strings.Contains(text, flag) }
	return flags{has("s"), has("m"), has("i"), has("x"), has("q")}, nil
}

// parser keeps its first error, and then has no more text.
type parser struct {
	flags
	memory  *meter.Account
	meter   *meter.Meter
	rest    string
	err     error
	closed  []bool // by group
	depth   int
	inClass int
}

func (p *parser) fail(kind error, format string, args ...any) {
	if p.rest = ""; p.err == nil {
		p.err = fmt.Errorf("%w: %s", kind, fmt.Sprintf(format, args...))
	}
}

func (p *parser) more() bool {
	if p.extended && p.inClass == 0 && !p.literal {
		p.rest = strings.TrimLeft(p.rest, " \t\r\n")
	}
	return p.rest != ""
}

func (p *parser) take(text string) (ok bool) {
	p.more()
	p.rest, ok = strings.CutPrefix(p.rest, text)
	return ok
}

func (p *parser) next() rune {
	if !p.more() {
		p.fail(ErrInvalid, "it ends too early")
	}
	r, size := utf8.DecodeRuneInString(p.rest)
	p.rest = p.rest[size:]
	return r
}

// held counts a set that is kept, or is worked on.
func (p *parser) held(s set) set {
	if !p.memory.Charge(4*meter.Entry+16*len(s)) || !p.meter.OK() {
		p.rest, p.err = "", p.meter.Err()
	}
	return s
}

func (p *parser) enter() (leave func()) {
	if p.depth++; p.depth > MaxNesting {
		p.fail(errs.ErrLimit, "brackets may be nested %d deep", MaxNesting)
	}
	return func() { p.depth-- }
}

func (p *parser) whole() *node {
	if !p.literal {
		n := p.choice()
		if p.more() {
			p.fail(ErrInvalid, "a bracket is closed that was not opened")
		}
		return n
	}
	n := &node{kind: sequence}
	for p.more() {
		r := p.next()
		n.parts = append(n.parts, &node{set: p.held(p.cased(span{r, r}))})
	}
	return n
}

func (p *parser) choice() *node {
	defer p.enter()()
	n := &node{kind: choice}
	for more := true; more; more = p.take("|") {
		branch := &node{kind: sequence, set: p.held(nil)}
		for p.more() && p.rest[0] != '|' && p.rest[0] != ')' {
			branch.parts = append(branch.parts, p.quantified(p.atom()))
		}
		n.parts = append(n.parts, branch)
	}
	if len(n.parts) == 1 {
		return n.parts[0]
	}
	return n
}

func (p *parser) quantified(atom *node) *node {
	n := &node{kind: repeat, parts: []*node{atom}, most: unbounded}
	switch {
	case p.take("*"):
	case p.take("+"):
		n.least = 1
	case p.take("?"):
		n.most = 1
	case p.take("{"):
		if n.least = p.number(); !p.take(",") {
			n.most = n.least
		} else if p.more() && p.rest[0] != '}' {
			n.most = p.number()
		}
		if !p.take("}") || n.most < n.least {
			p.fail(ErrInvalid, "a repeat is written as {2}, {2,} or {2,5}")
		}
	default:
		return atom
	}
	if n.reluctant = p.take("?"); p.take("+") {
		p.fail(errors.ErrUnsupported, "XPath has no possessive repeats")
	}
	return n
}

// number treats one that no text could reach as no bound.
func (p *parser) number() int {
	var digits []byte
	for p.more() && p.rest[0]-'0' < 10 {
		digits = append(digits, byte(p.next()))
	}
	n, _ := strconv.ParseInt(string(digits), 10, 32)
	if digits == nil {
		p.fail(ErrInvalid, "a repeat needs a number")
	}
	return int(n)
}

func (p *parser) atom() *node {
	var s set
	switch r := p.next(); r {
	case '(':
		return p.group()
	case '^':
		return &node{kind: lineStart, set: p.held(nil)}
	case '$':
		return &node{kind: lineEnd, set: p.held(nil)}
	case '[':
		s = p.class()
	case '.':
		if !p.dotAll {
			s = set{{'\n', '\n'}, {'\r', '\r'}}
		}
		s = s.complement()
	case '?', '*', '+', '{', '}', ']':
		p.fail(ErrInvalid, "%c needs a backslash here", r)
	case '\\':
		if p.more() && p.rest[0]-'1' < 9 {
			return p.reference()
		}
		if r, s = p.escape(); r < 0 {
			break
		}
		fallthrough
	default:
		s = p.cased(span{r, r})
	}
	return &node{set: p.held(s)}
}

func (p *parser) cased(r span) set {
	if p.anyCase {
		return withCases(r)
	}
	return set{r}
}

func (p *parser) group() (n *node) {
	switch {
	case p.take("?:"):
		n = p.choice()
	case p.take("?=") || p.take("?!") || p.take("?<=") || p.take("?<!"):
		p.fail(errors.ErrUnsupported, "XPath has no lookahead or lookbehind")
	case p.take("?"):
		p.fail(errors.ErrUnsupported, "of the groups that start with (? XPath has only (?:")
	default:
		p.closed = append(p.closed, false)
		n = &node{kind: capture, group: len(p.closed)}
		n.parts = []*node{p.choice()}
		p.closed[n.group-1] = true
	}
	if !p.take(")") {
		p.fail(ErrInvalid, "a bracket is not closed")
	}
	return n
}

// reference takes as many digits as name a group that has been opened.
func (p *parser) reference() *node {
	n := &node{kind: reference, group: int(p.next() - '0'), set: p.held(nil)}
	for p.more() && p.rest[0]-'0' < 10 && 10*n.group+int(p.rest[0]-'0') <= len(p.closed) {
		n.group = 10*n.group + int(p.next()-'0')
	}
	if n.group > len(p.closed) || !p.closed[n.group-1] {
		p.fail(ErrInvalid, `\%d does not come after its group`, n.group)
	}
	return n
}

// escape reads what follows a backslash: a character, or else -1 and a class.
func (p *parser) escape() (rune, set) {
	r := p.next()
	var s set
	switch class := escapes[r|0x20]; {
	case strings.ContainsRune(`\|.?*+(){}-[]^$`, r):
		return r, nil
	case strings.ContainsRune("nrt", r):
		return rune("\n\r\t"[strings.IndexRune("nrt", r)]), nil
	case r == 'p' || r == 'P':
		s = p.property()
	case class != nil:
		s = class()
	default:
		p.fail(errors.ErrUnsupported, `XPath has no \%c`, r)
	}
	if unicode.IsUpper(r) {
		s = s.complement()
	}
	return -1, s
}

func (p *parser) property() set {
	var name strings.Builder
	if !p.take("{") {
		p.fail(ErrInvalid, `\p needs a name in braces`)
	}
	for p.err == nil && !p.take("}") {
		name.WriteRune(p.next())
	}
	if table := unicode.Categories[name.String()]; table != nil {
		return ofTables(table)
	}
	s := blocks()[name.String()]
	if s == nil {
		p.fail(errors.ErrUnsupported, "there is no category or block %.40q", &name)
	}
	return s
}

// class reads what follows an opening square bracket.
func (p *parser) class() (s set) {
	defer p.enter()()
	p.inClass++
	negated := p.take("^")
	for first := true; p.err == nil && (first || !strings.HasPrefix(p.rest, "]") && !strings.HasPrefix(p.rest, "-[")); first = false {
		s = append(s, p.held(p.member())...)
	}
	if s = tidy(s); negated {
		s = s.complement()
	}
	if p.take("-[") {
		s = s.minus(p.class())
	}
	if !p.take("]") {
		p.fail(ErrInvalid, "a class is not closed")
	}
	p.inClass--
	return s
}

func (p *parser) member() set {
	first, s := p.character()
	if first < 0 {
		return s
	}
	last := first
	if !strings.HasPrefix(p.rest, "-]") && !strings.HasPrefix(p.rest, "-[") && !strings.HasPrefix(p.rest, "--[") && p.take("-") {
		if last, _ = p.character(); last < first {
			p.fail(ErrInvalid, "a range must ascend")
		}
	}
	return p.cased(span{first, last})
}

func (p *parser) character() (rune, set) {
	r := p.next()
	switch r {
	case '\\':
		return p.escape()
	case '[', ']':
		p.fail(ErrInvalid, "%c needs a backslash here", r)
	}
	return r, nil
}
