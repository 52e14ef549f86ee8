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
			if v := parse(&s); s.Want != "" {
				if l.versionLine(&s) {
					continue // it does not count as valid content: Turtle has it too
				}
				rest := s.Line[s.At:]
				err = l.RefuseLine(l.ErrorAt(s.Line, s.At, Expected(s.Want, rest)), Advice(rest, SkipsLine))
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

// versionLine reads a line that failed as a statement, and reports whether it is a
// version directive. If it only starts as one, s has the failure of that instead.
func (l *Lines) versionLine(s *ntterm.Scanner) bool {
	again := l.Scanner(s.Line)
	if !again.Take("VERSION") {
		return false
	}
	if version := again.Version(); again.Want == "" && again.AtEnd() {
		l.SetVersion(version)
		return true
	}
	again.Fail("the end of the line")
	*s = again
	return false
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
