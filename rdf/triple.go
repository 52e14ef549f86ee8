package rdf

import (
	"cmp"
	"fmt"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
)

// Triple is an RDF statement.
type Triple struct{ Subject, Predicate, Object Term }

// Append appends t as canonical N-Triples, with its full stop but no line end.
func (t Triple) Append(dst []byte) []byte {
	return append(ntterm.AppendTriple(dst, string(t.Subject), string(t.Predicate), string(t.Object)), " ."...)
}

// String returns t as canonical N-Triples, without a line end.
func (t Triple) String() string { return string(t.Append(nil)) }

// Validate returns an error unless every term is valid and may stand where it does.
func (t Triple) Validate() error {
	if err := cmp.Or(t.Subject.Validate(), t.Predicate.Validate(), t.Object.Validate()); err != nil {
		return err
	}
	if kind := t.Subject.Kind(); kind != KindIRI && kind != KindBlank {
		return fmt.Errorf("%w: %s cannot be a subject", ErrInvalid, excerpt(string(t.Subject)))
	}
	if t.Predicate.Kind() != KindIRI {
		return fmt.Errorf("%w: %s cannot be a predicate", ErrInvalid, excerpt(string(t.Predicate)))
	}
	return nil
}

// Triples returns a stream of the given triples.
func Triples(triples ...Triple) iter.Seq2[Triple, error] { return stream(triples) }

func stream[T Triple | Quad | QuadChange](items []T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, item := range items {
			if !yield(item, nil) {
				return
			}
		}
	}
}

// Change is the addition or the deletion of a triple.
type Change struct {
	Triple
	Deleted bool
}

// Append appends c as a row of RDF Patch, without a line end.
func (c Change) Append(dst []byte) []byte {
	if c.Deleted {
		return c.Triple.Append(append(dst, "D "...))
	}
	return c.Triple.Append(append(dst, "A "...))
}

// String returns c as a row of RDF Patch, without a line end.
func (c Change) String() string { return string(c.Append(nil)) }

// Pattern selects triples. A variable matches any term, and a variable that is
// named twice matches only where both terms are the same. The zero Pattern
// matches every triple.
type Pattern struct{ Subject, Predicate, Object Term }

// Matches reports whether p selects t.
func (p Pattern) Matches(t Triple) bool {
	want, got := [...]Term{p.Subject, p.Predicate, p.Object}, [...]Term{t.Subject, t.Predicate, t.Object}
	for i, term := range want {
		if term.Kind() != KindVariable && term != got[i] {
			return false
		}
		if next := (i + 1) % len(want); term == want[next] && term.Value() != "" && got[i] != got[next] {
			return false
		}
	}
	return true
}

// Validate returns an error if a term of p is neither a variable nor valid.
func (p Pattern) Validate() error {
	for _, term := range [...]Term{p.Subject, p.Predicate, p.Object} {
		if term.Kind() != KindVariable {
			if err := term.Validate(); err != nil {
				return err
			}
		}
	}
	return nil
}
