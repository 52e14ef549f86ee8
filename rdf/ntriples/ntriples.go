// Package ntriples reads N-Triples and writes canonical N-Triples.
package ntriples

import (
	"bufio"
	"errors"
	"io"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/textin"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Read streams the triples of r, which may be compressed. Malformed input ends
// the stream with a *rdf.SyntaxError.
func Read(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Triple, error] {
	return func(yield func(rdf.Triple, error) bool) {
		lines := textin.NewLines(r, opts)
		var s ntterm.Scanner
		for {
			err := lines.Scan(&s)
			if err == nil {
				subject, predicate, object := s.Triple()
				if s.End(); s.Want != "" {
					err = lines.Reject(&s)
				} else if !yield(rdf.Triple{Subject: rdf.Term(subject), Predicate: rdf.Term(predicate), Object: rdf.Term(object)}, nil) {
					return
				}
			}
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(rdf.Triple{}, err)
				}
				return
			}
		}
	}
}

// Write writes a stream of triples, a line each, up to its first error.
func Write(w io.Writer, triples iter.Seq2[rdf.Triple, error]) error {
	out := bufio.NewWriterSize(w, 64<<10)
	for t, err := range triples {
		if err == nil {
			_, err = out.Write(append(t.Append(out.AvailableBuffer()), '\n'))
		}
		if err != nil {
			return err
		}
	}
	return out.Flush()
}
