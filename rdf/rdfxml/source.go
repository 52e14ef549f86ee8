package rdfxml

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// source feeds the XML decoder byte by byte. It does what that leaves out: it
// knows the line and column, turns the white space of attributes into spaces,
// expands entities within limits, and reads XML 1.1.
type source struct {
	lines    *textin.Lines
	entities entities
	line     string
	ending   string
	at       int
	read     int64
	size     int64  // of the current token, with its entities
	instead  string // what the decoder gets before anything more is read

	head  []byte // the first bytes, which may declare the version
	xml11 bool

	state      state
	quote      byte
	quoteDepth int // how many entities were open at the quote
}

type state uint8

const (
	inText state = iota
	afterBracket
	inTag
	inOther // a comment, CDATA, an instruction or a DOCTYPE
)

func (s *source) errorHere(message string) *rdf.SyntaxError {
	err := s.lines.ErrorAt(s.line, max(min(s.at-1, len(s.line)), 0), message)
	err.Line = max(err.Line, 1)
	return err
}

// endToken is told that the decoder has returned a token.
func (s *source) endToken() {
	if s.size = 0; s.state == inOther {
		s.state = inText
	}
}

// Read only satisfies io.Reader: the decoder uses ReadByte.
func (s *source) Read([]byte) (int, error) { return 0, errors.ErrUnsupported }

func (s *source) ReadByte() (byte, error) {
	if s.size++; s.size > textin.MaxLine {
		return 0, s.errorHere("this text or tag is over the limit for a term")
	}
	for s.instead == "" {
		c, err := s.next()
		if err != nil {
			return 0, err
		}
		if c != '&' || s.state != inText && s.quote == 0 {
			return s.follow(c), nil
		}
		if fault := s.reference(); fault != "" {
			return 0, s.errorHere(fault)
		}
	}
	c := s.instead[0]
	s.instead = s.instead[1:]
	return c, nil
}

// next returns the next byte of an entity, or else of the input.
func (s *source) next() (byte, error) {
	if c, ok := s.entities.next(); ok {
		return c, nil
	}
	for s.at > len(s.line) || s.at == len(s.line) && s.ending == "" {
		line, ending, err := s.lines.Next()
		if errors.Is(err, io.EOF) {
			return 0, io.EOF
		} else if err != nil {
			return 0, err
		}
		if s.xml11 && s.ending == "\r" {
			line = strings.TrimPrefix(line, "\u0085")
		}
		if s.xml11 {
			line = linesOf11.Replace(line)
		}
		s.line, s.ending, s.at = line, ending, 0
	}
	c := byte('\n')
	if s.at < len(s.line) {
		c = s.line[s.at]
	}
	const longestHead = 128
	if s.at, s.read = s.at+1, s.read+1; s.read < longestHead {
		c = s.version(c)
	}
	return c, nil
}

// version shows the decoder any 1.x as 1.0.
func (s *source) version(c byte) byte {
	minor := '1' <= c && c <= '9' && beforeMinorVersion.Match(s.head)
	if s.head = append(s.head, c); !minor {
		return c
	}
	if s.xml11 = c == '1'; s.xml11 {
		s.line = s.line[:s.at] + linesOf11.Replace(s.line[s.at:])
	}
	return '0'
}

// rest returns what follows the last byte in its entity or line.
func (s *source) rest() string {
	if n := len(s.entities.open); n > 0 {
		return s.entities.open[n-1]
	}
	return s.line[s.at:]
}

// skip consumes the start of rest.
func (s *source) skip(length int) {
	if n := len(s.entities.open); n > 0 {
		s.entities.open[n-1] = s.entities.open[n-1][length:]
	} else {
		s.at, s.read = s.at+length, s.read+int64(length)
	}
}

// reference reads what follows an ampersand, or returns what is wrong with it.
func (s *source) reference() (fault string) {
	switch name := referenceAt(s.rest()); {
	case name == "" && len(s.entities.open) > 0:
		s.instead = "&amp;" // not well-formed, but it can mean nothing else
	case name == "" || slices.Contains(predefined, name):
		s.instead = "&"
	case name[0] == '#':
		return s.character()
	default:
		s.skip(len(name) + len(";"))
		return s.entities.enter(name, s.read)
	}
	return ""
}

// character deals with the references that the decoder would refuse or replace.
func (s *source) character() (fault string) {
	rest := s.rest()
	switch r, n := character(rest); {
	case s.xml11 && (restricted(r) || r == escape):
		s.instead = hide(r)
		s.skip(n)
	case !utf16.IsSurrogate(r):
		s.instead = "&"
	default:
		after, more := strings.CutPrefix(rest[n:], "&")
		low, m := character(after)
		if r = utf16.DecodeRune(r, low); r == utf8.RuneError || !more {
			return fmt.Sprintf("expected a character, found the lone surrogate &%s", rest[:n])
		}
		pair := "&" + rest[:n+1+m]
		if !s.lines.Lenient() {
			return fmt.Sprintf("expected a character, found the surrogate pair %s, which XML forbids in place of &#x%X;%s", pair, r, textin.RepairsPair)
		}
		s.lines.Repair(s.lines.Number(), pair, r)
		if s.instead = string(r); s.xml11 && r == escape {
			s.instead = hide(r)
		}
		s.skip(n + 1 + m)
	}
	return ""
}

// follow keeps track of the markup, and returns the byte for the decoder.
func (s *source) follow(c byte) byte {
	depth := len(s.entities.open)
	switch {
	case s.state == inOther:
	case s.state == afterBracket:
		if s.state = inTag; c == '!' || c == '?' {
			s.state = inOther
		}
	case s.state == inText && c == '<':
		s.state = afterBracket
	case s.state == inText && depth > 0 && (c == '\r' || c == '>'), s.quote != 0 && depth > s.quoteDepth && (c == s.quote || c == '<'):
		s.instead = fmt.Sprintf("#%d;", c) // data, since it comes from an entity
		return '&'
	case s.state == inText:
	case s.quote == 0 && (c == '"' || c == '\''):
		s.quote, s.quoteDepth = c, depth
	case s.quote == 0 && c == '>':
		s.state = inText
	case c == s.quote:
		s.quote = 0
	case c == '\n' || c == '\t' || c == '\r':
		return ' '
	}
	return c
}
