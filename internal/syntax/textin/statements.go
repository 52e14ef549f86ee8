package textin

import (
	"errors"
	"io"
	"iter"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Triple reads three terms.
func Triple(s *ntterm.Scanner) rdf.Triple {
	subject, predicate, object := s.Triple()
	return rdf.Triple{Subject: rdf.Term(subject), Predicate: rdf.Term(predicate), Object: rdf.Term(object)}
}

// Statements reads a syntax that has one statement, or a version directive, a line.
func Statements[T any](r io.Reader, opts rdf.ReadOptions, parse func(*ntterm.Scanner) T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		l := NewLines(r, opts)
		var s ntterm.Scanner
		var err error
		for err == nil {
			if err = l.NextStatement(&s); err != nil {
				break
			}
			var v T
			directive := s.Line[s.At] == 'V' && s.Take("VERSION")
			if directive {
				l.versionLine(&s)
			} else {
				v = parse(&s)
			}
			if s.Want != "" {
				rest := s.Line[s.At:]
				err = l.RefuseLine(l.ErrorAt(s.Line, s.At, Expected(s.Want, rest)), Advice(rest, SkipsLine))
			} else if directive {
				continue // it does not count as valid content: Turtle has it too
			} else if l.Pass(); !yield(v, nil) {
				return
			}
		}
		if errors.Is(err, io.EOF) {
			err = l.End()
		}
		if err != nil {
			yield(*new(T), err)
		}
	}
}

func (l *Lines) versionLine(s *ntterm.Scanner) {
	if version := s.Version(); s.Want == "" && s.AtEnd() {
		l.SetVersion(version)
	} else {
		s.Fail("the end of the line")
	}
}

// NextStatement points s at the next line that is neither blank nor a comment.
// If the options say so it skips those that are not UTF-8.
func (l *Lines) NextStatement(s *ntterm.Scanner) error {
	for {
		line, _, err := l.Next()
		if err == nil {
			// Files that were joined end to end may each have had a byte-order mark.
			if *s = l.Scanner(strings.TrimPrefix(line, byteOrderMark)); !s.AtEnd() {
				return nil
			}
		} else if bad, ok := errors.AsType[*rdf.SyntaxError](err); ok && l.Lenient() && !l.cutOff {
			l.Skip(bad)
		} else {
			return err
		}
	}
}

// RefuseLine is Refuse, but never skips a last line that is cut short: all that
// followed it would read as deleted.
func (l *Lines) RefuseLine(bad *rdf.SyntaxError, advice string) error {
	if l.cutOff && l.passed && bad.Line == l.number {
		bad.Message += "; the input ends in the middle of this line, so it may have been cut short"
		return bad
	}
	return l.Refuse(bad, advice)
}
