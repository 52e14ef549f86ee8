package rdf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/nquads"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

func TestDeclaringRDF12MakesLiteralsStrict(t *testing.T) {
	const lines = "VERSION \"%s\" # note\n<ex:s> <ex:p> %s .\n<ex:s> <ex:p> \"good\"@abcdefgh--ltr .\n"
	for literal, attribute := range map[string]string{
		`"a"@en-ninechars`:                     `xml:lang="en-ninechars"`,
		`"a"^^` + vocab.LangString.String():    `rdf:datatype="` + string(vocab.LangString) + `"`,
		`"a"^^` + vocab.DirLangString.String(): `rdf:datatype="` + string(vocab.DirLangString) + `"`,
	} {
		for _, c := range []struct {
			read            reader
			format, literal string
		}{
			{readNT, lines, literal}, {nquads.Read, lines, literal}, {readTurtle, lines, literal}, {turtle.ReadTriG, lines, literal},
			{readNT, lines, "<<( _:a <ex:p> " + literal + " )>>"}, {readTurtle, lines, "<<( [] <ex:p> " + literal + " )>>"},
			{readPatch, "VERSION \"%s\" .\nA <ex:s> <ex:p> %s . A <ex:s> <ex:p> 1 .", literal},
			{readXML, xmlStart + `<rdf:Description rdf:about="ex:s" rdf:version="%s"><p %s>a</p><p/></rdf:Description></rdf:RDF>`, attribute},
		} {
			older := fmt.Sprintf(c.format, "1.1", c.literal)
			must.Equal(t, len(must.All(t, c.read(strings.NewReader(older), rdf.ReadOptions{}))), 2)
			for _, version := range []string{"1.2", "1.2-basic"} {
				text, skipped := fmt.Sprintf(c.format, version, c.literal), 0
				must.Fail(t, failure(c.read, text, rdf.ReadOptions{}), nil, "file:2:", "expected a language tag", "--skip-invalid")
				kept := must.All(t, c.read(strings.NewReader(text), rdf.ReadOptions{Skip: func(*rdf.SyntaxError) { skipped++ }}))
				must.Equal(t, [2]int{len(kept), skipped}, [2]int{1, 1})
			}
		}
	}
}

func TestBadVersionLines(t *testing.T) {
	for _, line := range []string{`VERSION`, `VERSION 1.2`, `VERSION '1.2'`, `VERSION "1.2`, `VERSION """1.2"""`, `VERSION "1.2" .`, `VERSION "1.2"@en`, `version "1.2"`} {
		must.Fail(t, failure(readNT, line+"\n", rdf.ReadOptions{}), nil, "file:1:", "expected")
	}
	// Turtle that is taken for N-Triples must not read as the deletion of everything.
	err := failure(readNT, "VERSION \"1.2\"\n[] a 1 .\n", rdf.ReadOptions{Skip: func(*rdf.SyntaxError) {}})
	must.Fail(t, err, nil, "no line of this input is valid")
}
