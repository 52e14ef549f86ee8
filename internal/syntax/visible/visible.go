// Package visible escapes what would steer a terminal or reorder the text around
// it: control characters, direction controls, and bytes that are not UTF-8. It is
// for output that people read. A backslash stays, so it cannot be undone.
package visible

import (
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line escapes text that must stay on one line, or in one cell of a table.
func Line(text string) string { return escape(text, "") }

// Text escapes text, but keeps its line feeds and tabs.
func Text(text string) string { return escape(text, "\n\t") }

func escape(text, kept string) string {
	var escaped []byte
	from := 0
	var size int
	for at := 0; at < len(text); at += size {
		var r rune
		switch r, size = utf8.DecodeRuneInString(text[at:]); {
		case r == utf8.RuneError && size == 1:
			escaped = fmt.Appendf(escaped, `%s\x%02X`, text[from:at], text[at])
		case steers(r) && !strings.ContainsRune(kept, r):
			escaped = fmt.Appendf(escaped, `%s\u%04X`, text[from:at], r)
		default:
			continue
		}
		from = at + size
	}
	if from == 0 {
		return text
	}
	return string(escaped) + text[from:]
}

func steers(r rune) bool {
	return unicode.IsControl(r) || r > unicode.MaxLatin1 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Writer applies Text to all that is written. Each write must hold whole
// characters, as those of package fmt do.
func Writer(w io.Writer) io.Writer { return writer{w} }

type writer struct{ to io.Writer }

func (w writer) Write(b []byte) (int, error) {
	if _, err := io.WriteString(w.to, Text(string(b))); err != nil {
		return 0, err
	}
	return len(b), nil
}
