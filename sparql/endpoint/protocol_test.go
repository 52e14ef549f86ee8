package endpoint_test

import (
	"encoding/xml"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/endpoint"
)

func TestResultsThatXMLCannotHold(t *testing.T) {
	const accept = "application/sparql-results+xml"
	s := newSite(t, endpoint.Options{})
	for object, character := range map[rdf.Term]string{
		"\"a\x00\"": "U+0000", "\"\x1b\"@en": "U+001B", "\"\uffff\"": "U+FFFF", `<<( <ex:s> <ex:p> "\u0001" )>>`: "U+0001",
	} {
		subject := rdf.IRI("ex:" + character)
		s.commit("2022-01-01", rdf.Triple{Subject: subject, Predicate: "ex:odd", Object: object})
		path := query("SELECT ?o { " + subject.String() + " ?p ?o }")
		s.expect(s.get(path, "Accept", accept), 406, "?o has the character "+character+", which XML cannot hold; ask for the results as JSON")
		s.expect(s.get(path), 200, `\u`+character[2:])
	}
	late := s.get(query("SELECT * { { ?a <ex:p> ?b . ?c <ex:p> ?d FILTER(?a = <ex:1> || ?c = <ex:1> || ?c = <ex:2>) } UNION { ?s <ex:odd> ?o } }"), "Accept", accept)
	if late.err == nil || !strings.Contains(late.body, "INCOMPLETE RESULTS: a value of ?o") {
		t.Errorf("results that fail late end in %q, %v", late.body[max(len(late.body)-100, 0):], late.err)
	}

	var allowed struct {
		Text string `xml:"results>result>binding>literal"`
	}
	must.OK(t, xml.Unmarshal([]byte(s.get(query(`SELECT ("\t\n\r<\u007F\u0085\uFFFD" AS ?o) {}`), "Accept", accept).body), &allowed))
	must.Equal(t, allowed.Text, "\t\n\r<\u007f\u0085\ufffd")
}

func TestMessagesAreEscaped(t *testing.T) {
	s := newSite(t, endpoint.Options{})
	s.expect(s.get(query("ASK { a\u061cb:c ?p ?o }")), 400, `a\u061Cb`)
}
