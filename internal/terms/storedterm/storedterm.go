// Package storedterm is the form in which terms are stored, in every kind of file.
package storedterm

import (
	"bytes"
	"strings"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// The stored form of a term is its compact form with each zero byte replaced by
// C0 80. HDT ends its strings with a zero, and that pair is never in UTF-8.
const storedZero = "\xC0\x80"

// Append appends the stored form of t.
func Append(dst []byte, t rdf.Term) []byte {
	if strings.IndexByte(string(t), 0) < 0 {
		return append(dst, t...)
	}
	return append(dst, strings.ReplaceAll(string(t), "\x00", storedZero)...)
}

// Compact returns the compact form of a stored term, which is mostly the term itself.
func Compact(stored []byte) []byte {
	if len(stored) == 0 || stored[0] != '"' || bytes.IndexByte(stored, storedZero[0]) < 0 {
		return stored
	}
	return bytes.ReplaceAll(stored, []byte(storedZero), []byte{0})
}

// Valid reports whether Append gives these bytes for some valid term.
func Valid(stored []byte) bool {
	return bytes.IndexByte(stored, 0) < 0 && rdf.Term(Compact(stored)).Validate() == nil
}
