package rdfxml_test

import (
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

// Equal triples here include equal labels for the anonymous nodes.
func TestEachFormSaysWhatItsTurtleDoes(t *testing.T) {
	for nodes, same := range map[string]string{
		`<e:C r:ID="a" e:p="v" xml:lang="EN"><e:q xml:lang="">w</e:q></e:C>`:                                           `<#a> a e:C; e:p "v"@en; e:q "w"`,
		about(`<e:p r:nodeID="b"/><e:p/><e:p r:datatype="t">1</e:p>`):                                                  `e:s e:p _:b, "", "1"^^<t>`,
		about(`<e:p xml:base="d/" r:resource="x"/><e:p r:resource="x"/>`):                                              `e:s e:p <d/x>, <x>`,
		about(`<r:li>a</r:li><r:li r:parseType="Resource"><r:li>b</r:li></r:li>`):                                      `e:s r:_1 "a"; r:_2 [ r:_1 "b" ]`,
		about(`<e:p e:q="v"/><e:p><r:Description e:q="v"/></e:p>`):                                                     `e:s e:p [ e:q "v" ], [ e:q "v" ]`,
		about(`<e:p r:parseType="Collection"><e:C/><r:Description r:about="x"/></e:p><e:q r:parseType="Collection"/>`): `e:s e:p ([ a e:C ] <x>); e:q ()`,
		about(`<e:p r:ID="t">v</e:p>`):                                                                                 `e:s e:p "v". <#t> a r:Statement; r:subject e:s; r:predicate e:p; r:object "v"`,
		about(`<e:p r:parseType="Literal"><e:b/></e:p>`):                                                               `e:s e:p '<e:b xmlns:e="ex:"></e:b>'^^r:XMLLiteral`,
	} {
		text := "PREFIX e: <ex:> PREFIX r: <" + vocab.RDF + "> " + same + " ."
		want := must.All(t, turtle.Read(strings.NewReader(text), rdf.ReadOptions{Base: "http://e/"}))
		must.Equal(t, must.Get(read("", nodes, rdf.ReadOptions{}))(t), must.Lines(want))
	}
}

func TestWhatTheGrammarForbids(t *testing.T) {
	for nodes, want := range map[string]string{
		about(`<e:p>text<e:C/></e:p>`):                 "found both",
		about(`<e:p><e:C/><e:C/></e:p>`):               "found a second",
		about(`<e:p r:resource="x" r:nodeID="b"/>`):    "no rdf:nodeID",
		about(`<e:p r:parseType="Resource" e:q="v"/>`): "no attribute",
	} {
		_, err := read("", nodes, rdf.ReadOptions{})
		must.Fail(t, err, nil, want)
	}
}
