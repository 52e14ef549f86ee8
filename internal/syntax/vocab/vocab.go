// Package vocab names the terms of RDF and XML Schema that the code refers to.
package vocab

import "github.com/ostrichgo/ostrichgo/rdf"

// The namespaces.
const (
	RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	XSD = "http://www.w3.org/2001/XMLSchema#"
)

// The terms.
const (
	Type       rdf.Term = RDF + "type"
	First      rdf.Term = RDF + "first"
	Rest       rdf.Term = RDF + "rest"
	Nil        rdf.Term = RDF + "nil"
	LangString rdf.Term = RDF + "langString"

	Reifies       rdf.Term = RDF + "reifies"
	DirLangString rdf.Term = RDF + "dirLangString"

	String   rdf.Term = XSD + "string"
	Boolean  rdf.Term = XSD + "boolean"
	Integer  rdf.Term = XSD + "integer"
	Decimal  rdf.Term = XSD + "decimal"
	Float    rdf.Term = XSD + "float"
	Double   rdf.Term = XSD + "double"
	DateTime rdf.Term = XSD + "dateTime"
	Date     rdf.Term = XSD + "date"
)
