// Package rdf has the values that the rest of the module speaks in: a [Term], a
// [Triple], a [Change] and a [Pattern]. Its subpackages read and write them. Data
// sets have a graph beside each: a [Quad], a [QuadChange] and a [QuadPattern].
// RDF 1.2 adds the terms that [TripleTerm] and [DirLangLiteral] make.
//
// Two terms are the same exactly when they are ==, and then they print the same
// canonical N-Triples. The constructors and readers resolve escapes, drop
// xsd:string and put language tags in lower case. They alter nothing else, so
// the integers "01" and "1" are two terms.
//
// Triples travel as iter.Seq2[Triple, error]. An error ends the stream. Terms
// from a stream stay valid for good, but many share one allocation: use
// [Term.Clone] to keep a few terms out of very many.
package rdf
