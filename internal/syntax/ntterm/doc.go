// Package ntterm converts single terms between N-Triples text and the compact
// form of rdf.Term, and holds the character classes that the RDF syntaxes share.
// It lies below package rdf, so its terms are plain strings.
//
// A [Scanner] reads the terms of one line, and [Append] writes one. All spellings
// of a term scan to one compact form, whose canonical text scans to it again.
//
// A scanner returns no errors. It stops at its first failure, with Want saying
// what it expected and At where, so a caller reads a whole statement and looks
// once. The line must be valid UTF-8. A term that needs no change is a part of
// the line, and keeps it in memory. Append trusts its term: it validates nothing.
package ntterm
