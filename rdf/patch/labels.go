package patch

import (
	"encoding/hex"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// narrow returns a label that N-Triples allows, for any that brackets allow.
// Archives store these labels, so they must never change.
func narrow(label string) string {
	if ntterm.LabelPrefix(label) == len(label) {
		return label
	}
	encoded := []byte{'B'}
	for _, c := range []byte(label) {
		switch {
		case c == 'X':
			encoded = append(encoded, "XX"...)
		case ntterm.IsLetter(c) || ntterm.IsDigit(c):
			encoded = append(encoded, c)
		default:
			encoded = fmt.Appendf(encoded, "X%02X", c)
		}
	}
	return string(encoded)
}

// widen undoes narrow.
func widen(label string) string {
	rest, ok := strings.CutPrefix(label, "B")
	if !ok {
		return label
	}
	var decoded []byte
	for rest != "" {
		if rest[0] != 'X' {
			decoded, rest = append(decoded, rest[0]), rest[1:]
		} else if strings.HasPrefix(rest, "XX") {
			decoded, rest = append(decoded, 'X'), rest[2:]
		} else if c, _ := hex.DecodeString(rest[1:min(len(rest), 3)]); len(c) == 1 {
			decoded, rest = append(decoded, c[0]), rest[3:]
		} else {
			return label
		}
	}
	if wide := string(decoded); narrow(wide) == label && utf8.ValidString(wide) && ntterm.IRIPrefix(wide) == len(wide) {
		return wide
	}
	return label
}

// bracketed returns what is written as a term with its blank nodes in brackets.
func bracketed(t rdf.Term) rdf.Term {
	return rdf.Term(ntterm.MapBlanks(string(t), func(blank string) string { return "<_:" + widen(blank[len("_:"):]) + ">" }))
}
