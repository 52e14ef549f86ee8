package ntterm

import (
	"fmt"
	"strings"
)

// TripleTerm returns the compact form of an RDF 1.2 triple term, which is its
// canonical text.
func TripleTerm(subject, predicate, object string) string {
	return string(append(AppendTriple([]byte("<<( "), subject, predicate, object), " )>>"...))
}

// MapBlanks returns a term with each blank node replaced, also within a triple term.
func MapBlanks(term string, replace func(blank string) string) string {
	switch {
	case strings.HasPrefix(term, "_:"):
		return replace(term)
	case strings.HasPrefix(term, "<<(") && strings.Contains(term, " _:"):
		s := Scanner{Line: term, At: len("<<(")}
		if subject, predicate, object := s.Triple(); s.Want == "" {
			return TripleTerm(MapBlanks(subject, replace), predicate, MapBlanks(object, replace))
		}
	}
	return term
}

// AppendTriple appends three terms with spaces between them.
func AppendTriple(dst []byte, subject, predicate, object string) []byte {
	dst = append(Append(dst, subject), ' ')
	dst = append(Append(dst, predicate), ' ')
	return Append(dst, object)
}

// Append appends a compact term as canonical N-Triples.
func Append(dst []byte, term string) []byte {
	if term == "" {
		return append(dst, '?')
	}
	switch term[0] {
	case '_', '?', '<':
		return append(dst, term...)
	case '"':
		end := max(strings.LastIndexByte(term, '"'), 1)
		return append(AppendEscaped(append(dst, '"'), term[1:end]), term[end:]...)
	}
	return append(append(append(dst, '<'), term...), '>')
}

// mayNeedEscape has 0xEF because U+FFFE and U+FFFF start with it.
var mayNeedEscape = func() (table [256]bool) {
	for c := range table {
		table[c] = c < ' ' || c == '"' || c == '\\' || c == 0x7F || c == 0xEF
	}
	return table
}()

// AppendEscaped appends the inside of a canonical N-Triples string.
func AppendEscaped(dst []byte, s string) []byte {
	from := 0
	for i := range len(s) {
		c := s[i]
		if !mayNeedEscape[c] {
			continue
		}
		r, length := rune(c), 1
		if c == 0xEF {
			if !strings.HasPrefix(s[i:], "\uFFFE") && !strings.HasPrefix(s[i:], "\uFFFF") {
				continue
			}
			r, length = 0xFFFE|rune(s[i+2]&1), 3
		}
		dst = append(dst, s[from:i]...)
		if short := strings.IndexByte("\b\t\n\f\r\"\\", c); short >= 0 {
			dst = append(dst, '\\', `btnfr"\`[short])
		} else {
			dst = fmt.Appendf(dst, `\u%04X`, r)
		}
		from = i + length
	}
	return append(dst, s[from:]...)
}
