package sparql

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/sparql/internal/results"
)

// Format is a way of writing results.
type Format string

// The formats. NTriples and Turtle are for CONSTRUCT and DESCRIBE only; in the
// others, those have the columns subject, predicate and object.
const (
	Table    Format = "table" // for people; its layout may change
	TSV      Format = "tsv"
	CSV      Format = "csv"
	JSON     Format = "json"
	XML      Format = "xml"
	NTriples Format = "ntriples"
	Turtle   Format = "turtle"
)

// Formats lists the formats.
func Formats() []Format { return []Format{Table, TSV, CSV, JSON, XML, NTriples, Turtle} }

// ParseFormat reads the name of a format, in any case.
func ParseFormat(name string) (Format, error) {
	f := Format(strings.ToLower(name))
	if graph, err := rdf.ParseFormat(name); err == nil && f != XML {
		f = Format(graph)
	}
	if !slices.Contains(Formats(), f) {
		return "", fmt.Errorf("unknown format %q: use one of %v", name, Formats())
	}
	return f, nil
}

var encoders = map[Format]func() results.Encoder{
	Table: func() results.Encoder { return new(results.Table) },
	TSV:   func() results.Encoder { return results.TSV{} },
	CSV:   func() results.Encoder { return results.CSV{} },
	JSON:  func() results.Encoder { return new(results.JSON) },
	XML:   func() results.Encoder { return new(results.XML) },
}

// Write runs the query and streams its results to w. If it fails, what it has
// written lacks the end of the format, where the format has one. XML fails with
// errors.ErrUnsupported on a term that it cannot hold, as with most control characters.
func (p *Plan) Write(ctx context.Context, w io.Writer, format Format) error {
	isGraph, newEncoder := p.Form() == Construct || p.Form() == Describe, encoders[format]
	switch {
	case isGraph && format == NTriples:
		return ntriples.Write(w, p.Triples(ctx))
	case isGraph && format == Turtle:
		return turtle.Write(w, p.Triples(ctx), turtle.WriteOptions{})
	case newEncoder == nil:
		return fmt.Errorf("the results of this query cannot be written as %q", format)
	case isGraph:
		return writeRows(w, newEncoder(), []string{"subject", "predicate", "object"}, func(yield func([]rdf.Term, error) bool) {
			p.Triples(ctx)(func(t rdf.Triple, err error) bool { return yield([]rdf.Term{t.Subject, t.Predicate, t.Object}, err) })
		})
	case p.Form() == Select:
		return writeRows(w, newEncoder(), p.Variables(), p.Rows(ctx))
	}
	found, err := p.Ask(ctx)
	if err == nil {
		_, err = w.Write(newEncoder().Boolean(nil, found))
	}
	return err
}

func writeRows(w io.Writer, e results.Encoder, variables []string, rows iter.Seq2[[]rdf.Term, error]) error {
	out := bufio.NewWriterSize(w, 32<<10)
	if _, err := out.Write(e.Head(nil, variables)); err != nil {
		return err
	}
	picky, _ := e.(results.Picky)
	for row, err := range rows {
		if err == nil && picky != nil {
			err = picky.Check(row)
		}
		if err == nil {
			_, err = out.Write(e.Row(out.AvailableBuffer(), row))
		}
		if err != nil {
			return err
		}
	}
	if _, err := out.Write(e.End(nil)); err != nil {
		return err
	}
	return out.Flush()
}
