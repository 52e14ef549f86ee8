package rdf_test

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"os"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/w3c"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/nquads"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
	"github.com/ostrichgo/ostrichgo/rdf/rdfxml"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

type reader func(io.Reader, rdf.ReadOptions) iter.Seq2[rdf.Quad, error]

func asQuads(read func(io.Reader, rdf.ReadOptions) iter.Seq2[rdf.Triple, error]) reader {
	return func(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Quad, error] {
		return func(yield func(rdf.Quad, error) bool) {
			read(r, opts)(func(t rdf.Triple, err error) bool { return yield(rdf.Quad{Triple: t}, err) })
		}
	}
}

func rowsOf(quads []rdf.Quad) (rows [][]rdf.Term) {
	seen := map[rdf.Quad]bool{}
	for _, q := range quads {
		if !seen[q] {
			seen[q], rows = true, append(rows, []rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph})
		}
	}
	return rows
}

// heldWrong has the tests that ask for an error in a file that declares no version,
// although the grammar of N-Triples 1.1 allows it. Archives hold such literals, and
// what they export must be read again. Each is refused once it declares RDF 1.2.
var heldWrong = map[string]string{
	"syntax/ntriples-langdir-bad-3": "the grammar allows rdf:langString as a datatype",
	"syntax/ntriples-langdir-bad-4": "the grammar allows a language tag of any length",
	"syntax/ntriples-langdir-bad-5": "in RDF 1.1, rdf:dirLangString is a datatype like any other",
}

func TestW3C(t *testing.T) {
	for _, suite := range []struct {
		dir   rdf.Term
		read  reader
		tests int
	}{
		{"rdf11/rdf-n-triples", asQuads(ntriples.Read), 70}, {"rdf11/rdf-n-quads", nquads.Read, 87},
		{"rdf11/rdf-turtle", asQuads(turtle.Read), 313}, {"rdf11/rdf-trig", turtle.ReadTriG, 356},
		{"rdf11/rdf-xml", asQuads(rdfxml.Read), 166},
		{"rdf12/rdf-n-triples/syntax", asQuads(ntriples.Read), 29}, {"rdf12/rdf-n-triples/c14n", asQuads(ntriples.Read), 41},
		{"rdf12/rdf-n-quads/syntax", nquads.Read, 27}, {"rdf12/rdf-n-quads/c14n", nquads.Read, 41},
		{"rdf12/rdf-turtle/syntax", asQuads(turtle.Read), 74}, {"rdf12/rdf-turtle/eval", asQuads(turtle.Read), 29},
		{"rdf12/rdf-trig/syntax", turtle.ReadTriG, 35}, {"rdf12/rdf-trig/eval", turtle.ReadTriG, 25},
		{"rdf12/rdf-xml/eval", asQuads(rdfxml.Read), 31},
	} {
		tests := w3c.Tests(t, w3c.Base+"rdf/"+suite.dir+"/manifest.ttl")
		if len(tests) != suite.tests {
			t.Errorf("%s has %d tests, want %d", suite.dir, len(tests), suite.tests)
		}
		for _, test := range tests {
			t.Run(test.Name, func(t *testing.T) { runW3C(t, test, suite.read) })
		}
	}
}

func runW3C(t *testing.T, test w3c.Test, read reader) {
	content := func(predicate rdf.Term) []byte {
		return must.Get(os.ReadFile(w3c.Path(t, test.One(test.ID, predicate))))(t)
	}
	action, opts := content(w3c.MF+"action"), rdf.ReadOptions{Base: string(test.One(test.ID, w3c.MF+"action"))}
	if reason, ok := heldWrong[test.Name]; ok {
		t.Log("held to be wrong as it stands:", reason)
		must.All(t, read(bytes.NewReader(action), opts))
		action = append([]byte("VERSION \"1.2\"\n"), action...)
	}
	got, err := must.Collect(read(bytes.NewReader(action), opts))
	if strings.Contains(test.Type, "Negative") {
		if syntax := new(rdf.SyntaxError); !errors.As(err, &syntax) || syntax.Line < 1 || syntax.Column < 1 {
			t.Fatalf("want a syntax error with its place, got %v", err)
		}
		return
	}
	must.OK(t, err)
	var triples []rdf.Triple
	for _, q := range got {
		must.OK(t, q.Validate())
		triples = append(triples, q.Triple)
	}
	var b bytes.Buffer
	must.OK(t, turtle.Write(&b, rdf.Triples(triples...), turtle.WriteOptions{}))
	must.Equal(t, must.All(t, turtle.Read(&b, rdf.ReadOptions{})), triples)
	must.OK(t, turtle.WriteTriG(&b, rdf.Quads(got...), turtle.WriteOptions{}))
	must.Equal(t, must.All(t, turtle.ReadTriG(&b, rdf.ReadOptions{})), got)
	switch {
	case strings.HasSuffix(test.Type, "C14N") && strings.Contains(test.Type, "NQuads"):
		must.OK(t, nquads.Write(&b, rdf.Quads(got...)))
		must.Equal(t, b.String(), string(content(w3c.MF+"result")))
	case strings.HasSuffix(test.Type, "C14N"):
		must.OK(t, ntriples.Write(&b, rdf.Triples(triples...)))
		must.Equal(t, b.String(), string(content(w3c.MF+"result")))
	case strings.HasSuffix(test.Type, "Eval"):
		want := must.All(t, nquads.Read(bytes.NewReader(content(w3c.MF+"result")), rdf.ReadOptions{}))
		if !w3c.Isomorphic(rowsOf(got), rowsOf(want), false) {
			t.Fatalf("got %v\nwant %v", got, want)
		}
	}
}
