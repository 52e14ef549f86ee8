package rdfxml

import (
	"errors"
	"io"

	"github.com/ostrichgo/ostrichgo/internal/textin"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// source feeds the XML decoder byte by byte. It does what that leaves out: it
// knows the line and column, turns the white space of attributes into spaces,
// and expands each entity, within limits, just before the decoder looks it up.
type source struct {
	lines    *textin.Lines
	entities entities
	line     string
	ending   string
	at       int
	read     int64
	size     int64 // of the current token, with its entities

	state     state
	quote     byte
	reference []byte // the name after an ampersand, if one is being read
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
	for s.at > len(s.line) || s.at == len(s.line) && s.ending == "" {
		line, ending, err := s.lines.Next()
		if errors.Is(err, io.EOF) {
			return 0, io.EOF
		} else if err != nil {
			return 0, err
		}
		s.line, s.ending, s.at = line, ending, 0
	}
	c := byte('\n')
	if s.at < len(s.line) {
		c = s.line[s.at]
	}
	s.at, s.read = s.at+1, s.read+1
	if s.size++; s.size > textin.MaxLine {
		return 0, s.errorHere("this text or tag is over the limit for a term")
	}
	return s.follow(c)
}

func (s *source) follow(c byte) (byte, error) {
	switch {
	case s.state == inOther:
	case s.state == afterBracket:
		if s.state = inTag; c == '!' || c == '?' {
			s.state = inOther
		}
	case c == '&':
		s.reference = make([]byte, 0, 16)
	case s.reference != nil && c != ';':
		s.reference = append(s.reference, c)
	case s.reference != nil:
		n, fault := s.entities.use(string(s.reference), s.read)
		if s.reference, s.size = nil, s.size+int64(n); fault != "" {
			return 0, s.errorHere(fault)
		}
	case s.state == inText:
		if c == '<' {
			s.state = afterBracket
		}
	case s.quote == 0 && (c == '"' || c == '\''):
		s.quote = c
	case s.quote == 0 && c == '>':
		s.state = inText
	case c == s.quote:
		s.quote = 0
	case c == '\n' || c == '\t':
		c = ' '
	}
	return c, nil
}
