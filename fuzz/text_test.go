package fuzz

import (
	"bytes"
	"fmt"
	"io"
	"iter"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/anon"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/nquads"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
	"github.com/ostrichgo/ostrichgo/rdf/patch"
	"github.com/ostrichgo/ostrichgo/rdf/rdfxml"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

type reader func(io.Reader, rdf.ReadOptions) iter.Seq2[rdf.Triple, error]

// fuzzReader checks that a reader gives only valid triples, that skipping changes
// nothing in valid input, and that they survive being written as N-Triples and
// read again.
func fuzzReader(f *testing.F, read reader, seeds ...string) {
	for _, seed := range seeds {
		must.All(f, read(bytes.NewReader([]byte(seed)), rdf.ReadOptions{}))
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		triples, err := must.Collect(read(bytes.NewReader(text), rdf.ReadOptions{}))
		skipped := false
		sieved, lenientErr := must.Collect(read(bytes.NewReader(text), rdf.ReadOptions{Skip: func(*rdf.SyntaxError) { skipped = true }}))
		if err == nil && (skipped || lenientErr != nil || !slices.Equal(sieved, triples)) {
			t.Fatalf("skipping turned %q into %q, %v", triples, sieved, lenientErr)
		}
		for _, triple := range slices.Concat(triples, sieved) {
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

// triplesOf drops the graphs, once it has checked them.
func triplesOf(read func(io.Reader, rdf.ReadOptions) iter.Seq2[rdf.Quad, error]) reader {
	return func(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Triple, error] {
		return func(yield func(rdf.Triple, error) bool) {
			read(r, opts)(func(q rdf.Quad, err error) bool {
				if err == nil && q.Graph != "" && q.Graph.Validate() != nil {
					return yield(rdf.Triple{Subject: q.Graph}, nil)
				}
				return yield(q.Triple, err)
			})
		}
	}
}

func FuzzNQuads(f *testing.F) {
	fuzzReader(f, triplesOf(nquads.Read), someTriples, "_:a <ex:p> \"o\" <ex:g> .\n<ex:a> <ex:p> _:b _:g .")
}

const someTurtle = `@prefix : <ex:> . BASE <http://e/a/b?c>
:a a <../d#e> ; :p 1, -2.5e3, true, """x
"y"""@en, 'z'^^:t, ( :b\~ [ :q [] ] ), <<( _:b a 1 )>> . [ :p _:b.c ] .`

func FuzzTurtle(f *testing.F) { fuzzReader(f, turtle.Read, someTriples, someTurtle) }

func FuzzTriG(f *testing.F) {
	fuzzReader(f, triplesOf(turtle.ReadTriG), someTurtle+" GRAPH :g { :a :p [] . } [] { [ a :C ] } { :a :p () }")
}

func FuzzRDFXML(f *testing.F) {
	fuzzReader(f, rdfxml.Read, `<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE r [<!ENTITY e "ex:"><!ENTITY f "&e;&#65;">]>
<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="&e;" xml:base="http://e/"><A r:ID="a" xml:lang="en">
<p r:ID="b">t<![CDATA[<]]></p><r:li r:resource="&f;"/><p r:parseType="Collection"><B r:nodeID="n"/></p><p r:datatype="t">1</p>
<p r:parseType="Literal"><b c="d"><!--e--></b></p><p r:parseType="Resource"><q><C/></q></p></A></r:RDF>`,
		`<?xml version="1.1"?><!DOCTYPE A [<!ENTITY m "<p q='&#38;#38;'/>">]><A xmlns="ex:"><p>&#1;</p></A>`,
		`<!DOCTYPE A [<!ENTITY m "<e:p e:q='&#38;#38;'/>">]><e:A xmlns:e="ex:">&m;</e:A>`)
}

func FuzzPatch(f *testing.F) {
	fuzzReader(f, triplesOf(func(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Quad, error] {
		return func(yield func(rdf.Quad, error) bool) {
			patch.Read(r, opts)(func(row patch.Row, err error) bool { return row.Op >= patch.Begin || yield(row.Quad, err) })
		}
	}), "H id <u:1> .\nTX .\nPA \"e\" <ex:> .\nA <_:a> <ex:p> 1.5 <ex:g> .\nD _:a <ex:p> \"o\"@en .\nTC .\nTX\nTA .",
		`PD "e" . TX . A <_:-1> <ex:p> <<( _:a <ex:p> 1 )>> <_:g> . TC . Z .`)
}

// Relabelling must keep distinct blank nodes apart, whatever their shape.
func FuzzRelabel(f *testing.F) {
	f.Add([]byte{0, 1, 0, 2, 1, 3, 2, 4, 5, 5})
	f.Fuzz(func(t *testing.T, edges []byte) {
		var triples []rdf.Triple
		for edge := range slices.Chunk(edges[:len(edges)&^1], 2) {
			triples = append(triples, rdf.Triple{Subject: rdf.Blank(fmt.Sprint(edge[0])), Predicate: "ex:p", Object: rdf.Blank(fmt.Sprint(edge[1]))})
		}
		sizes := func(triples []rdf.Triple) [2]int {
			nodes := map[rdf.Term]bool{}
			for _, t := range triples {
				nodes[t.Subject], nodes[t.Object] = true, true
			}
			return [2]int{len(model.NewSet(triples)), len(nodes)}
		}
		must.Equal(t, sizes(must.All(t, anon.Relabel(rdf.Triples(triples...), nil))), sizes(triples))
	})
}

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
