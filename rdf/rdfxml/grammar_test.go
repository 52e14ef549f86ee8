package rdfxml_test

import (
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/rdfxml"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

func quoted(node string) string {
	return `<e:p r:version="1.2" r:parseType="Triple">` + node + `</e:p>`
}

// Equal triples here include equal labels for the anonymous nodes.
func TestEachFormSaysWhatItsTurtleDoes(t *testing.T) {
	for nodes, same := range map[string]string{
		`<e:C r:ID="a" e:p="v" xml:lang="EN"><e:q xml:lang="">w</e:q></e:C>`:                                                         `<#a> a e:C; e:p "v"@en; e:q "w"`,
		about(`<e:p r:nodeID="b"/><e:p/><e:p r:datatype="t">1</e:p>`):                                                                `e:s e:p _:b, "", "1"^^<t>`,
		about(`<e:p xml:base="d/" r:resource="x"/><e:p r:resource="x"/>`):                                                            `e:s e:p <d/x>, <x>`,
		about(`<r:li>a</r:li><r:li r:parseType="Resource"><r:li>b</r:li></r:li>`):                                                    `e:s r:_1 "a"; r:_2 [ r:_1 "b" ]`,
		about(`<e:p e:q="v"/><e:p><r:Description e:q="v"/></e:p>`):                                                                   `e:s e:p [ e:q "v" ], [ e:q "v" ]`,
		about(`<e:p r:parseType="Collection"><e:C/><r:Description r:about="x"/></e:p><e:q r:parseType="Collection"/>`):               `e:s e:p ([ a e:C ] <x>); e:q ()`,
		about(`<e:p r:ID="t">v</e:p>`):                                                                                               `e:s e:p "v". <#t> a r:Statement; r:subject e:s; r:predicate e:p; r:object "v"`,
		about(`<e:p r:parseType="Literal"><e:b/></e:p>`):                                                                             `e:s e:p '<e:b xmlns:e="ex:"></e:b>'^^r:XMLLiteral`,
		about(`<e:p r:annotation="t" e:q="v"/><e:p r:annotationNodeID="t">v</e:p>`):                                                  `e:s e:p [ e:q "v" ] ~ <t>, "v" ~ _:t`,
		`<e:C><e:p r:annotation="t">v</e:p></e:C>`:                                                                                   `[ a e:C; e:p "v" ~ <t> ]`,
		about(quoted(`<e:C/>`) + quoted(`<e:C/>`)):                                                                                   `e:s e:p <<( [] a e:C )>>, <<( [] a e:C )>>`,
		about(quoted(about(quoted(about(`<e:q r:parseType="Resource"/>`))))):                                                         `e:s e:p <<( e:s e:p <<( e:s e:q [] )>> )>>`,
		`<e:C r:version="1.2" i:version="2.0" i:dir="rtl" xml:lang="ar" e:p="a"><e:p i:dir="">b</e:p><e:p xml:lang="">c</e:p></e:C>`: `[ a e:C; e:p "a"@ar--rtl, "b"@ar, "c" ]`,
		// Without a version of RDF, these are the properties that RDF 1.1 takes them for.
		`<r:Description r:version="3" r:annotation="a" i:dir="rtl"/>`: `[ r:version "3"; r:annotation "a"; <http://www.w3.org/2005/11/itsdir> "rtl" ]`,
	} {
		text := "PREFIX e: <ex:> PREFIX r: <" + vocab.RDF + "> " + same + " ."
		want := must.All(t, turtle.Read(strings.NewReader(text), rdf.ReadOptions{Base: "http://e/"}))
		must.Equal(t, must.Get(read("", nodes, rdf.ReadOptions{}))(t), must.Lines(want))
	}
}

func TestWhatTheGrammarForbids(t *testing.T) {
	for nodes, want := range map[string]string{
		about(`<e:p>text<e:C/></e:p>`):                                               "found both",
		about(`<e:p><e:C/><e:C/></e:p>`):                                             "found a second",
		about(`<e:p r:resource="x" r:nodeID="b"/>`):                                  "no rdf:nodeID",
		about(`<e:p r:parseType="Resource" e:q="v"/>`):                               "no attribute",
		about(`<e:p r:annotation="a" r:annotationNodeID="b"/>`):                      "no rdf:annotationNodeID",
		`<e:C r:version="1.2" r:annotation="a"/>`:                                    "no rdf:annotation",
		`<e:C r:version="1.2" i:dir="lro" xml:lang="en" e:p="v"/>`:                   "no valid language tag",
		about(quoted(``)):                                                            "found none",
		about(quoted(`<e:C/><r:Description/>`)):                                      "found a second",
		about(quoted(`<e:C e:p="v"/>`)):                                              "found more",
		about(quoted(about(`<e:p><e:C/></e:p>`))):                                    "found more",
		about(quoted(about(`<e:p r:ID="a"/>`))):                                      "found more",
		about(quoted(about(`<e:p r:annotation="a"/>`))):                              "found more",
		about(quoted(about(`<e:p r:parseType="Collection"><r:Description/></e:p>`))): "found more",
	} {
		_, err := read("", nodes, rdf.ReadOptions{})
		must.Fail(t, err, nil, want)
	}
}

func TestWhatNeedsAVersionIsNotLostInSilence(t *testing.T) {
	var warnings []string
	text := `<r:RDF xmlns:r="` + vocab.RDF + `" xmlns:e="ex:" xmlns:i="http://www.w3.org/2005/11/its" i:dir="rtl" xml:lang="ar">` +
		about(strings.Repeat(`<e:p r:parseType="Triple"><e:C/></e:p><e:q>v</e:q>`, 2)) + `</r:RDF>`
	got := must.All(t, rdfxml.Read(strings.NewReader(text), rdf.ReadOptions{Warn: func(message string) { warnings = append(warnings, message) }}))
	must.Equal(t, must.Lines(got), []string{`<ex:s> <ex:q> "v"@ar .`, `<ex:s> <ex:q> "v"@ar .`})
	must.Equal(t, warnings, []string{
		`1: a property with rdf:parseType="Triple" is left out unless rdf:version="1.2" is declared`,
		`1: its:dir gives no direction unless rdf:version="1.2" is declared`,
	})
}
