package ntterm

import (
	"strings"
	"unicode/utf8"
)

// MaxNesting is how deep triple terms may lie within each other.
const MaxNesting = 32

// WantLessNesting is what a reader expected where it found more than MaxNesting.
const WantLessNesting = "triple terms nested at most 32 deep"

// Scanner reads the terms of one line, which must be valid UTF-8. A term that
// needs no change is returned as a part of the line.
type Scanner struct {
	Line string
	At   int
	// Want says what was expected at At, once scanning has failed. From then
	// on every method returns an empty result.
	Want string
	// Repair, if set, is told of each surrogate pair, which is then no failure.
	Repair func(pair string, r rune)
	// Strict refuses the literals that only RDF 1.1 lets through. See [Want12].
	Strict bool
	depth  int
}

// Fail records that something else was expected here.
func (s *Scanner) Fail(want string) string {
	if s.Want == "" {
		s.Want = want
	}
	return ""
}

// Peek skips blanks and returns the next byte, or a line feed at the end.
func (s *Scanner) Peek() byte {
	for s.Want == "" && s.At < len(s.Line) {
		if c := s.Line[s.At]; c != ' ' && c != '\t' {
			return c
		}
		s.At++
	}
	return '\n'
}

// AtEnd reports whether only blanks and a comment are left.
func (s *Scanner) AtEnd() bool { return s.Peek() == '#' || s.At == len(s.Line) }

// Take consumes text if it comes next.
func (s *Scanner) Take(text string) bool {
	if s.Peek() != text[0] || !strings.HasPrefix(s.Line[s.At:], text) {
		return false
	}
	s.At += len(text)
	return true
}

// End consumes the full stop of a statement, which must end the line.
func (s *Scanner) End() {
	if !s.Take(".") {
		s.Fail(`"."`)
	} else if !s.AtEnd() {
		s.Fail("the end of the line")
	}
}

// GraphAndEnd is End for a statement that may name a graph first.
func (s *Scanner) GraphAndEnd() (graph string) {
	if s.Peek() != '.' {
		graph = s.Resource(`a graph (an IRI or a blank node) or "."`)
	}
	s.End()
	return graph
}

// Triple reads three terms.
func (s *Scanner) Triple() (subject, predicate, object string) {
	return s.Resource("a subject (an IRI or a blank node)"), s.IRI("a predicate (an IRI)"), s.Term("an object (an IRI, a blank node or a literal)")
}

// Resource reads an IRI or a blank node.
func (s *Scanner) Resource(want string) string {
	if s.Peek() != '_' {
		return s.IRI(want)
	}
	start := s.At
	if !s.Take("_:") {
		return s.Fail(want)
	}
	n := LabelPrefix(s.Line[s.At:])
	if n == 0 {
		return s.Fail("a blank node label")
	}
	s.At += n
	return s.Line[start:s.At]
}

// Term reads any term.
func (s *Scanner) Term(want string) string {
	switch {
	case s.Peek() == '"':
		if s.Strict {
			return s.strictLiteral()
		}
		return s.literal()
	case s.Take("<<("):
		return s.tripleTerm()
	}
	return s.Resource(want)
}

// IRI reads an absolute IRI in angle brackets.
func (s *Scanner) IRI(want string) string {
	if s.Peek() != '<' {
		return s.Fail(want)
	}
	start := s.At
	iri := s.Reference()
	if s.Want == "" && !HasScheme(iri) {
		s.At = start
		return s.Fail("an absolute IRI")
	}
	return iri
}

// Reference reads the IRI, perhaps a relative one, whose bracket is at s.At.
func (s *Scanner) Reference() string {
	var unescaped []byte
	for s.At++; ; {
		part := s.Line[s.At:]
		n := IRIPrefix(part)
		s.At += n
		switch {
		case n < len(part) && part[n] == '>':
			if s.At++; unescaped == nil {
				return part[:n]
			}
			return string(append(unescaped, part[:n]...))
		case n < len(part) && part[n] == '\\':
			r, length := s.Escape(false)
			if length == 0 || r < utf8.RuneSelf && notInIRI[r] == 1 {
				return s.Fail(`a \u escape of a character that may be in an IRI`)
			}
			unescaped = utf8.AppendRune(append(unescaped, part[:n]...), r)
			s.At += length
		default:
			return s.Fail(`">" or a character that may be in an IRI`)
		}
	}
}

func (s *Scanner) literal() string {
	start := s.At
	quoted := s.quoted()
	end := s.At
	verbatim := len(quoted) == end-start // every escape is longer than its character
	switch {
	case s.Take("@"):
		tag := s.Line[s.At:]
		if tag = tag[:LanguagePrefix(tag)]; tag == "" {
			return s.Fail("a language tag")
		}
		verbatim = verbatim && s.At == end+1
		s.At += len(tag)
		if lower := strings.ToLower(tag); !verbatim || lower != tag {
			return quoted + "@" + lower
		}
	case s.Take("^^"):
		datatype := s.IRI("a datatype IRI")
		if datatype == XSDString {
			return quoted
		}
		if !verbatim || s.At-end != len("^^<>")+len(datatype) {
			return quoted + "^^<" + datatype + ">"
		}
	default:
		return quoted
	}
	return s.Line[start:s.At]
}

// quoted reads a string and returns it unescaped, with its quotes.
func (s *Scanner) quoted() string {
	var unescaped strings.Builder
	from, quote := s.At, s.At
	for s.At++; ; {
		if quote < s.At {
			n := strings.IndexByte(s.Line[s.At:], '"')
			if n < 0 {
				s.At = len(s.Line)
				return s.Fail("a closing quote")
			}
			quote = s.At + n
		}
		n := strings.IndexByte(s.Line[s.At:quote], '\\')
		if n < 0 {
			if s.At = quote + 1; unescaped.Len() == 0 {
				return s.Line[from:s.At]
			}
			unescaped.WriteString(s.Line[from:s.At])
			return unescaped.String()
		}
		s.At += n
		r, length := s.Escape(true)
		if length == 0 {
			return s.Fail("a valid escape")
		}
		if unescaped.Len() == 0 {
			unescaped.Grow(quote + 1 - from) // enough, unless that quote is escaped
		}
		unescaped.WriteString(s.Line[from:s.At])
		unescaped.WriteRune(r)
		s.At += length
		from = s.At
	}
}

func (s *Scanner) tripleTerm() string {
	if s.depth++; s.depth > MaxNesting {
		return s.Fail(WantLessNesting)
	}
	subject, predicate, object := s.Triple()
	if s.depth--; !s.Take(")>>") {
		return s.Fail(`")>>"`)
	}
	return TripleTerm(subject, predicate, object)
}
