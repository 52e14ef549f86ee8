package rdf

import (
	"fmt"
	"maps"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
)

var commonPrefixes = map[string]string{
	"rdf":     "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
	"rdfs":    "http://www.w3.org/2000/01/rdf-schema#",
	"owl":     "http://www.w3.org/2002/07/owl#",
	"xsd":     "http://www.w3.org/2001/XMLSchema#",
	"skos":    "http://www.w3.org/2004/02/skos/core#",
	"sh":      "http://www.w3.org/ns/shacl#",
	"prov":    "http://www.w3.org/ns/prov#",
	"dcat":    "http://www.w3.org/ns/dcat#",
	"vcard":   "http://www.w3.org/2006/vcard/ns#",
	"void":    "http://rdfs.org/ns/void#",
	"dc":      "http://purl.org/dc/elements/1.1/",
	"dct":     "http://purl.org/dc/terms/",
	"dcterms": "http://purl.org/dc/terms/",
	"foaf":    "http://xmlns.com/foaf/0.1/",
	"schema":  "https://schema.org/",
	"dbo":     "http://dbpedia.org/ontology/",
	"dbp":     "http://dbpedia.org/property/",
	"dbr":     "http://dbpedia.org/resource/",
	"wd":      "http://www.wikidata.org/entity/",
	"wdt":     "http://www.wikidata.org/prop/direct/",
	"ex":      "http://example.org/",
}

// CommonPrefixes returns the prefixes that ParseShorthand knows, with their IRIs.
func CommonPrefixes() map[string]string { return maps.Clone(commonPrefixes) }

// ParseShorthand reads a term as people type one: "?" or "?name", an N-Triples
// term, a bare IRI, or a name with a common prefix such as rdf:type. A datatype
// may be written in the last two ways as well.
func ParseShorthand(text string) (Term, error) {
	switch {
	case text == "?":
		return "", nil
	case strings.HasPrefix(text, "?"):
		return Term(text), nil
	case strings.HasPrefix(text, `"`):
		if cut := strings.LastIndexByte(text, '"') + len(`"^^`); cut < len(text) && text[cut-2:cut] == "^^" && text[cut] != '<' {
			text = text[:cut] + "<" + expand(text[cut:]) + ">"
		}
		return ParseTerm(text)
	case strings.HasPrefix(text, "<") || strings.HasPrefix(text, "_:"):
		return ParseTerm(text)
	case !ntterm.HasScheme(text):
		return "", fmt.Errorf(`%w: %s is not a term: write ? for any term, an IRI, a name such as rdf:type, or a literal with its quotes, as in '"text"@en'`, ErrInvalid, excerpt(text))
	}
	t := Term(expand(text))
	return t, t.Validate()
}

func expand(name string) string {
	prefix, local, _ := strings.Cut(name, ":")
	if iri, ok := commonPrefixes[prefix]; ok {
		return iri + local
	}
	return name
}
