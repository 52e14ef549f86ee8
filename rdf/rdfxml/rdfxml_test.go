package rdfxml_test

import (
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/rdfxml"
)

// read returns the sorted triples of a document with some prolog and nodes.
func read(prolog, nodes string, opts rdf.ReadOptions) ([]string, error) {
	text := prolog + `<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="ex:" xml:base="http://e/"` +
		` xmlns:i="http://www.w3.org/2005/11/its">` + "\n" + nodes + "</r:RDF>"
	triples, err := must.Collect(rdfxml.Read(strings.NewReader(text), opts))
	return must.Lines(triples), err
}

func about(properties string) string {
	return `<r:Description r:about="ex:s">` + properties + `</r:Description>`
}

func TestEntitiesAreReadWhereTheyAreUsed(t *testing.T) {
	for _, c := range []struct{ entities, properties, object string }{
		{`<!ENTITY a "Q&#38;#38;A">`, `<e:p>&a;</e:p>`, `"Q&A"`},
		{`<!ENTITY a "Q&amp;A">`, `<e:p>&a;</e:p>`, `"Q&A"`},
		{`<!ENTITY a "&#38;#60;b>">`, `<e:p>&a;</e:p>`, `"<b>"`},
		{`<!ENTITY a "&amp;#38;">`, `<e:p>&a;</e:p>`, `"&#38;"`},
		{`<!ENTITY a "?x=1&#38;#38;y=">`, `<e:p r:resource="&a;2"/>`, `<http://e/?x=1&y=2>`},
		{`<!ENTITY a "<e:p>&b;</e:p>"><!ENTITY b "v">`, `&a;`, `"v"`},
		{`<!ENTITY a "&#60;e:p r:resource='&b;'/>"><!ENTITY b "ex:o">`, `&a;`, `<ex:o>`},
		{`<!ENTITY a "<![CDATA[&b;]]>">`, `<e:p>&a;</e:p>`, `"&b;"`},
		{`<!ENTITY a "x">`, `<e:p><![CDATA[&a;]]><!-- &b; --></e:p>`, `"&a;"`},
		{`<!ENTITY a "x&#13;">`, `<e:p>&a;</e:p>`, `"x\r"`},
		{`<!ENTITY a "it's">`, `<e:p r:resource='&a;'/>`, `<http://e/it's>`},
		{`<!ENTITY a "one"><!ENTITY a "two"><!-- <!ENTITY b "no"> --><!ENTITY b "!">`, `<e:p>&a;&b;</e:p>`, `"one!"`},
	} {
		t.Run(c.entities, func(t *testing.T) {
			got := must.Get(read("<!DOCTYPE r:RDF ["+c.entities+"]>", about(c.properties), rdf.ReadOptions{}))(t)
			must.Equal(t, got, []string{"<ex:s> <ex:p> " + c.object + " ."})
		})
	}
}

func TestXML11(t *testing.T) {
	nodes := about("<e:p>a&#1;b\u0085c\u2028d\r\u0085e&#x85;\U0010FFFFA</e:p>")
	must.Equal(t, must.Get(read(`<?xml version="1.1"?>`, nodes, rdf.ReadOptions{}))(t), []string{"<ex:s> <ex:p> \"a\\u0001b\\nc\\nd\\ne\u0085\U0010FFFFA\" ."})
	_, err := read(`<?xml version="1.0"?>`, nodes, rdf.ReadOptions{})
	must.Fail(t, err, nil, "U+0001")
	must.Equal(t, must.Get(read(`<?xml version='1.0'?>`, about("<e:p>\u0085</e:p>"), rdf.ReadOptions{}))(t), []string{"<ex:s> <ex:p> \"\u0085\" ."})
}

func TestABadTermCostsOnlyItsTriples(t *testing.T) {
	const good = `<e:p>v</e:p>`
	for _, c := range []struct {
		nodes, message string
		lost           int
	}{
		{`<r:Description r:about="ex:two words" e:q="1">` + good + `</r:Description>`, `" " (U+0020)`, 2},
		{about(`<e:p r:resource="ex:a|b"/>`), `"|" (U+007C)`, 1},
		{about(`<e:p r:datatype="ex:{t}">1</e:p>`), `"{" (U+007B)`, 1},
		{about(`<e:p xml:lang="en_GB">1</e:p>`), `"_" (U+005F)`, 1},
		{about(`<x:p xmlns:x="ex:a b">1</x:p>`), `" " (U+0020)`, 1},
		{about(`<p>1</p>`), "with a namespace", 1},
		{`<r:Description r:ID="7a">` + good + `</r:Description>`, `"7" (U+0037)`, 1},
		{`<r:Description r:nodeID="a:b">` + good + `</r:Description>`, `":" (U+003A)`, 1},
		{`<r:Description r:ID="a"/><r:Description r:ID="a">` + good + `</r:Description>`, "each rdf:ID once", 1},
		{about(`<e:p r:ID="a b">v</e:p>`), `" " (U+0020)`, 4},
		{`<r:Description xml:base="http://a b/" r:about="c">` + good + `</r:Description>`, `" " (U+0020)`, 1},
	} {
		t.Run(c.nodes, func(t *testing.T) {
			_, err := read("", c.nodes+about(good), rdf.ReadOptions{})
			must.Fail(t, err, nil, "2:", c.message, "--skip-invalid")

			lost := 0
			got := must.Get(read("", c.nodes+about(good), rdf.ReadOptions{Skip: func(e *rdf.SyntaxError) {
				must.Fail(t, e, nil, c.message)
				lost++
			}}))(t)
			must.Equal(t, lost, c.lost)
			must.Equal(t, [2]string{got[0], got[len(got)-1]}, [2]string{`<ex:s> <ex:p> "v" .`, `<ex:s> <ex:p> "v" .`})
		})
	}
}

func TestSurrogateReferences(t *testing.T) {
	nodes := about(`<e:p>&#xD83D;&#56832;</e:p>`)
	_, err := read("", nodes, rdf.ReadOptions{})
	must.Fail(t, err, nil, "surrogate pair &#xD83D;&#56832;", "--skip-invalid")

	var warnings []string
	opts := rdf.ReadOptions{Skip: func(e *rdf.SyntaxError) { t.Error(e) }, Warn: func(message string) { warnings = append(warnings, message) }}
	must.Equal(t, must.Get(read("", nodes, opts))(t), []string{`<ex:s> <ex:p> "😀" .`})
	must.Equal(t, warnings, []string{"2: repaired the surrogate pair &#xD83D;&#56832; to U+1F600"})
}

func TestWhatIsHeldIsBounded(t *testing.T) {
	long := ` xml:base="http://e/` + strings.Repeat("x", 100_000) + `/"`
	small := rdf.ReadOptions{Memory: 1}
	for _, nodes := range []string{
		about(`<e:p r:parseType="Collection"` + long + `>` + strings.Repeat(`<r:Description r:about="a"/>`, 200) + `</e:p>`),
		`<r:Description` + long + `>` + strings.Repeat(`<e:p r:resource="a"/>`, 200) + `</r:Description>`,
	} {
		_, err := read("", nodes, small)
		must.Fail(t, err, nil, "over the limit of 16 MiB", "--memory")
	}
	// What is handed on is no longer held.
	got := must.Get(read("", `<r:Description r:about="ex:s"`+long+`>`+strings.Repeat(`<e:p><r:Description><e:p r:resource="a"/></r:Description></e:p>`, 200)+`</r:Description>`, small))(t)
	must.Equal(t, len(got), 400)
}
