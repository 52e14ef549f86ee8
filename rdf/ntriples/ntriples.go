// Package ntriples reads N-Triples and writes canonical N-Triples.
package ntriples

import (
	"io"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/internal/syntax/textout"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Read streams the triples of r, which may be compressed. Malformed input ends
// the stream with a *rdf.SyntaxError.
func Read(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Triple, error] {
	return textin.Statements(r, opts, func(s *ntterm.Scanner) rdf.Triple {
		t := textin.Triple(s)
		s.End()
		return t
	})
}

// Write writes a stream of triples, a line each, up to its first error.
func Write(w io.Writer, triples iter.Seq2[rdf.Triple, error]) error {
	return textout.Lines(w, triples)
}
