// Package patch reads and writes RDF Patch: rows that add and delete triples,
// perhaps grouped into transactions.
package patch

import (
	"io"
	"iter"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/lex"
	"github.com/ostrichgo/ostrichgo/internal/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/textin"
	"github.com/ostrichgo/ostrichgo/internal/textout"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Op is what a row does.
type Op uint8

// The rows A, D, TX, TC and TA.
const (
	Add Op = iota + 1
	Delete
	Begin
	Commit
	Abort
)

// Row is one row. Only Add and Delete have a Quad.
type Row struct {
	Op   Op
	Quad rdf.Quad
}

var ops = map[string]Op{"A": Add, "D": Delete, "TX": Begin, "TB": Begin, "TC": Commit, "TA": Abort, "H": 0, "PA": 0, "PD": 0}

// Read streams the rows of r, which may be compressed, but for headers and
// prefixes. Malformed input ends the stream with a *rdf.SyntaxError, and so does
// a transaction that is nested or does not end.
func Read(r io.Reader, opts rdf.ReadOptions) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		lines, open, stopped := textin.NewLines(r, opts), false, false
		var misplaced error
		err := textin.ReadStatements(lines, parseRow, func(row Row) bool {
			switch {
			case row.Op == Begin && open:
				misplaced = lines.ErrorAt("", 0, "expected TC or TA, found another TX")
			case row.Op > Begin && !open:
				misplaced = lines.ErrorAt("", 0, "expected TX before the end of a transaction")
			case row.Op != 0:
				open, stopped = open != (row.Op >= Begin), !yield(row, nil)
			}
			return misplaced == nil && !stopped
		})
		if err == nil && misplaced == nil && open {
			misplaced = lines.ErrorAt("", 0, "expected TC or TA, found the end of the input")
		}
		if err == nil {
			err = misplaced
		}
		if err != nil && !stopped {
			yield(Row{}, err)
		}
	}
}

func parseRow(s *ntterm.Scanner) (row Row) {
	n := 0
	for s.At+n < len(s.Line) && ntterm.IsLetter(s.Line[s.At+n]) {
		n++
	}
	op, ok := ops[s.Line[s.At:s.At+n]]
	if !ok {
		s.Fail("a row: A, D, TX, TC, TA, H, PA or PD")
		return row
	}
	switch s.At += n; op {
	case Add, Delete:
		const subject, predicate, object = "a subject (an IRI or a blank node)", "a predicate (an IRI)", "an object (an IRI, a blank node or a literal)"
		row.Quad.Subject, row.Quad.Predicate = node(s, s.Resource, subject), rdf.Term(s.IRI(predicate))
		if s.Peek(); s.Want == "" {
			if row.Quad.Object, n = lex.BareLiteral(s.Line[s.At:]); n > 0 {
				s.At += n
			} else {
				row.Quad.Object = node(s, s.Term, object)
			}
		}
		row.Quad.Graph = rdf.Term(s.GraphAndEnd())
	case Begin, Commit, Abort:
		if !s.AtEnd() {
			s.End()
		}
	}
	row.Op = op
	return row
}

// node also takes a blank node as Apache Jena writes one: <_:label>.
func node(s *ntterm.Scanner, usual func(want string) string, want string) rdf.Term {
	if s.Peek(); s.Want != "" || !strings.HasPrefix(s.Line[s.At:], "<_:") {
		return rdf.Term(usual(want))
	}
	start := s.At
	t := rdf.Term(s.Reference())
	if s.Want == "" && t.Validate() != nil {
		s.At = start
		s.Fail("a blank node label")
	}
	return t
}

// Write writes changes as rows, up to the first error of the stream.
func Write(w io.Writer, changes iter.Seq2[rdf.Change, error]) error { return textout.Lines(w, changes) }
