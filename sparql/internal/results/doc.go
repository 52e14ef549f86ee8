// Package results encodes the standard formats of SPARQL results, and a table.
//
// An [Encoder] appends to a buffer and does no I/O. It serves one result, and
// keeps no row that it is given. The empty term is an unbound variable.
//
// [JSON], [XML] and [TSV] keep every term whole. [CSV] keeps only the text, as its
// specification says. XML cannot hold most control characters, so it is [Picky],
// and each row must be checked first. [Table] is for people: it holds its first
// rows back to measure the columns, so its output may come only with End.
package results
