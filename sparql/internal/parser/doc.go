// Package parser turns the text of a SPARQL 1.2 query or update into its algebra.
//
// [Parse] descends the grammar over the tokens of package lex, and checks the
// rules of scope as it goes. Abbreviations do not reach the algebra: lists and
// blank nodes become triple patterns with hidden variables, as do the sequences
// and inverses of a path outside any repetition, and reifiers and annotations. An
// aggregate becomes a hidden variable of its SELECT, and so does a triple term that is
// no constant. The filters of a group apply to all of it.
//
// [ParseUpdate] gives each operation variables of its own, and each WHERE as a query.
//
// The lexer keeps the first error and then gives only its end, so the functions
// here return no errors, and each of their loops must stop at that end.
//
// [MaxSize], [MaxNesting] and [MaxParts] bound the recursion of all that reads
// the algebra. An update that is given as a query, custom aggregates and a SERVICE
// that is no version or diff match errors.ErrUnsupported.
package parser
