// Package nquads reads N-Quads and writes canonical N-Quads.
package nquads

import (
	"io"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/internal/syntax/textout"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Read streams the quads of r, which may be compressed. Malformed input ends the
// stream with a *rdf.SyntaxError.
func Read(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Quad, error] {
	return textin.Statements(r, opts, func(s *ntterm.Scanner) rdf.Quad {
		return rdf.Quad{Triple: textin.Triple(s), Graph: rdf.Term(s.GraphAndEnd())}
	})
}

// Write writes a stream of quads, a line each, up to its first error. N-Quads
// cannot tell of an empty graph, so a quad for which IsGraph holds is passed over.
func Write(w io.Writer, quads iter.Seq2[rdf.Quad, error]) error {
	return textout.Lines(w, func(yield func(rdf.Quad, error) bool) {
		quads(func(q rdf.Quad, err error) bool { return err == nil && q.IsGraph() || yield(q, err) })
	})
}
