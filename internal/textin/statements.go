package textin

import (
	"errors"
	"io"
	"iter"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Triple reads three terms.
func Triple(s *ntterm.Scanner) rdf.Triple {
	subject, predicate, object := s.Triple()
	return rdf.Triple{Subject: rdf.Term(subject), Predicate: rdf.Term(predicate), Object: rdf.Term(object)}
}

// Statements reads a syntax that has one statement a line.
func Statements[T any](r io.Reader, opts rdf.ReadOptions, parse func(*ntterm.Scanner) T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		if err := ReadStatements(NewLines(r, opts), parse, func(v T) bool { return yield(v, nil) }); err != nil {
			yield(*new(T), err)
		}
	}
}

// ReadStatements parses each line that is neither blank nor a comment. If the
// options say so it skips those that fail, but not all: that is another format,
// and would read as the deletion of everything.
func ReadStatements[T any](l *Lines, parse func(*ntterm.Scanner) T, use func(T) bool) error {
	var s ntterm.Scanner
	var skipped *rdf.SyntaxError
	for valid := false; ; {
		line, _, err := l.Next()
		if err == nil {
			// Files that were joined end to end may each have had a byte-order mark.
			if s = (ntterm.Scanner{Line: strings.TrimPrefix(line, byteOrderMark)}); s.AtEnd() {
				continue
			}
			if v := parse(&s); s.Want == "" {
				if valid = true; !use(v) {
					return nil
				}
				continue
			}
			err = l.ErrorAt(s.Line, s.At, Expected(s.Want, s.Line[s.At:]))
		}
		switch bad := syntaxError(err); {
		case bad != nil && l.opts.Skip != nil:
			l.opts.Skip(bad)
			skipped = bad
		case !errors.Is(err, io.EOF):
			return err
		case skipped != nil && !valid:
			return &rdf.SyntaxError{Name: skipped.Name, Line: skipped.Line, Column: skipped.Column, Message: skipped.Message + "; no line of this input is valid"}
		default:
			return nil
		}
	}
}

func syntaxError(err error) (bad *rdf.SyntaxError) {
	errors.As(err, &bad)
	return bad
}
