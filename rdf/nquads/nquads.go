// Package nquads reads N-Quads.
package nquads

import (
	"io"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Read streams the quads of r, which may be compressed. Malformed input ends the
// stream with a *rdf.SyntaxError.
func Read(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Quad, error] {
	return textin.Statements(r, opts, func(s *ntterm.Scanner) rdf.Quad {
		return rdf.Quad{Triple: textin.Triple(s), Graph: rdf.Term(s.GraphAndEnd())}
	})
}
