package turtle

import (
	"bufio"
	"io"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// WriteOptions tunes Write.
type WriteOptions struct {
	// Prefixes maps prefixes to namespaces; the default is rdf.CommonPrefixes.
	// Each is declared just before its first use.
	Prefixes map[string]string
}

// Write writes a stream of triples as Turtle, up to its first error. Consecutive
// triples share their subject and predicate. Blank nodes keep their labels.
func Write(w io.Writer, triples iter.Seq2[rdf.Triple, error], opts WriteOptions) error {
	if opts.Prefixes == nil {
		opts.Prefixes = rdf.CommonPrefixes()
	}
	e := encoder{prefixes: map[string]string{}, declared: map[string]bool{}}
	for _, prefix := range slices.Sorted(maps.Keys(opts.Prefixes)) {
		e.prefixes[opts.Prefixes[prefix]] = prefix
	}
	out := bufio.NewWriterSize(w, 64<<10)
	for t, err := range triples {
		if err == nil {
			_, err = out.Write(e.triple(out.AvailableBuffer(), t))
		}
		if err != nil {
			return err
		}
	}
	if _, err := out.Write(e.endStatement(nil)); err != nil {
		return err
	}
	return out.Flush()
}

type encoder struct {
	prefixes map[string]string // by namespace
	declared map[string]bool
	last     rdf.Triple
}

func (e *encoder) endStatement(dst []byte) []byte {
	if e.last.Subject != "" {
		dst = append(dst, " .\n\n"...)
	}
	e.last = rdf.Triple{}
	return dst
}

// split returns a namespace of "" for an IRI that cannot be shortened.
func (e *encoder) split(iri rdf.Term) (namespace, local string) {
	cut := strings.LastIndexAny(string(iri), "#/") + 1
	namespace, local = string(iri[:cut]), string(iri[cut:])
	if _, ok := e.prefixes[namespace]; !ok || iri.Kind() != rdf.KindIRI || ntterm.LabelPrefix(local) < len(local) {
		return "", ""
	}
	return namespace, local
}

// datatype returns the datatype that a term states, or "".
func datatype(t rdf.Term) rdf.Term {
	if t.Kind() == rdf.KindLiteral && strings.HasSuffix(string(t), ">") {
		return t.Datatype()
	}
	return ""
}

func (e *encoder) triple(dst []byte, t rdf.Triple) []byte {
	for i, term := range [...]rdf.Term{t.Predicate, t.Subject, t.Object, datatype(t.Object)} {
		if namespace, _ := e.split(term); namespace != "" && !e.declared[namespace] && (i > 0 || term != vocab.Type) {
			e.declared[strings.Clone(namespace)] = true
			dst = append(e.endStatement(dst), "@prefix "+e.prefixes[namespace]+": <"+namespace+"> .\n"...)
		}
	}
	switch {
	case t.Subject != e.last.Subject:
		dst = e.predicate(append(e.term(e.endStatement(dst), t.Subject), ' '), t.Predicate)
	case t.Predicate != e.last.Predicate:
		dst = e.predicate(append(dst, " ;\n    "...), t.Predicate)
	default:
		dst = append(dst, ",\n        "...)
	}
	e.last = t
	return e.term(dst, t.Object)
}

func (e *encoder) predicate(dst []byte, t rdf.Term) []byte {
	if t == vocab.Type {
		return append(dst, "a "...)
	}
	return append(e.term(dst, t), ' ')
}

func (e *encoder) term(dst []byte, t rdf.Term) []byte {
	if stated := datatype(t); stated != "" {
		return e.term(append(ntterm.AppendEscaped(append(dst, '"'), t.Value()), `"^^`...), stated)
	}
	if namespace, local := e.split(t); namespace != "" {
		return append(append(append(dst, e.prefixes[namespace]...), ':'), local...)
	}
	return t.Append(dst)
}
