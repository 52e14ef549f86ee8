package fuzz

import (
	"bytes"
	"io"
	"iter"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
)

type reader func(io.Reader, rdf.ReadOptions) iter.Seq2[rdf.Triple, error]

// fuzzReader checks that a reader gives only valid triples, and that those
// survive being written as N-Triples and read again.
func fuzzReader(f *testing.F, read reader, seeds ...string) {
	for _, seed := range seeds {
		must.All(f, read(bytes.NewReader([]byte(seed)), rdf.ReadOptions{}))
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		triples, _ := must.Collect(read(bytes.NewReader(text), rdf.ReadOptions{}))
		for _, triple := range triples {
			must.OK(t, triple.Validate())
		}
		var b bytes.Buffer
		must.OK(t, ntriples.Write(&b, rdf.Triples(triples...)))
		if again := must.All(t, ntriples.Read(&b, rdf.ReadOptions{})); !slices.Equal(again, triples) {
			t.Fatalf("%q became %q", triples, again)
		}
	})
}

const someTriples = "<ex:a> <ex:\\u00e9> \"a\\n\\U0001F600\"@en-GB . # note\r\n_:b.c <ex:p> \"1\"^^<ex:t>.\n\n<ex:a><ex:p><<(_:b <ex:p> \"\\u0000\")>>."

func FuzzNTriples(f *testing.F) { fuzzReader(f, ntriples.Read, someTriples) }

func FuzzShorthand(f *testing.F) {
	for _, seed := range []string{"?x", "rdf:type", `"1"^^xsd:int`, "<ex:a>", "_:b", `"a"@en`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if term, err := rdf.ParseShorthand(text); err == nil && term.Kind() != rdf.KindVariable {
			must.OK(t, term.Validate())
			must.Equal(t, must.Get(rdf.ParseTerm(term.String()))(t), term)
		}
		if term := rdf.Term(text); term.Validate() == nil {
			must.Equal(t, must.Get(rdf.ParseTerm(term.String()))(t), term)
		}
	})
}
