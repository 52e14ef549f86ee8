package ntterm

import (
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Unescape decodes the escape that s starts with: \u and \U always, and \t and
// its like if short is set. It returns a length of 0 for any other.
func Unescape(s string, short bool) (r rune, length int) {
	if len(s) < 2 {
		return 0, 0
	}
	if s[1]|0x20 != 'u' {
		if i := strings.IndexByte(`tbnrf"'\`, s[1]); i >= 0 && short {
			return rune("\t\b\n\r\f\"'\\"[i]), 2
		}
		return 0, 0
	}
	if r, length = codePoint(s); !utf8.ValidRune(r) {
		return 0, 0
	}
	return r, length
}

// codePoint reads the number of a \u or \U escape, whether or not it is a character.
func codePoint(s string) (r rune, length int) {
	switch {
	case len(s) >= 6 && s[:2] == `\u`:
		length = 6
	case len(s) >= 10 && s[:2] == `\U`:
		length = 10
	default:
		return 0, 0
	}
	for _, c := range []byte(s[2:length]) {
		switch {
		case IsDigit(c):
			r = r<<4 | rune(c-'0')
		case c|0x20-'a' < 6:
			r = r<<4 | rune(c|0x20-'a'+10)
		default:
			return 0, 0
		}
	}
	return r, length
}

// SurrogatePair decodes two escapes at the start of s that are the halves of a
// character in UTF-16. RDF forbids them, but Java programs write them. It
// returns a length of 0 for anything else.
func SurrogatePair(s string) (r rune, length int) {
	high, first := codePoint(s)
	low, second := codePoint(s[first:])
	if r = utf16.DecodeRune(high, low); r == utf8.RuneError {
		return 0, 0
	}
	return r, first + second
}

// Escape is Unescape for the escape at s.At, which it does not consume.
func (s *Scanner) Escape(short bool) (r rune, length int) {
	if r, length = Unescape(s.Line[s.At:], short); length == 0 && s.Repair != nil {
		if r, length = SurrogatePair(s.Line[s.At:]); length > 0 {
			s.Repair(s.Line[s.At:s.At+length], r)
		}
	}
	return r, length
}
