// Package hdt reads and writes standard HDT files: a four-section front-coded
// dictionary and bitmap triples in SPO order, as hdt-cpp and hdt-java write by
// default. Other variants are refused by name, with [errors.ErrUnsupported].
//
// [Open] maps a [File]. [File.Search] and [File.Count] answer all eight triple
// patterns, and neither a count nor an offset scans the results. Patterns that
// are not a prefix of SPO need the triples in two more orders. Those are built
// in memory when first needed, or mapped from a file that [File.WriteIndex]
// wrote. [Write] makes a file from any stream of triples, in bounded memory.
//
// HDT ends each string with a zero byte, so U+0000 in a literal is stored as the
// bytes C0 80. Terms come out in canonical form. A file from another tool may
// hold a language tag in upper case; a search for that literal does not find it.
package hdt

import "github.com/ostrichgo/ostrichgo/internal/basics/errs"

// Errors to test with errors.Is.
var (
	// ErrCorrupt reports damage. The message names the file and the place.
	ErrCorrupt = errs.ErrCorrupt
	// ErrClosed reports the use of a closed File.
	ErrClosed = errs.ErrClosed
)
