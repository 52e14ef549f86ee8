package lex

import (
	"strings"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// quoteOf returns the quote that a string starts with.
func quoteOf(s string) string {
	if len(s) >= 3 && s[1] == s[0] && s[2] == s[0] {
		return s[:3]
	}
	return s[:1]
}

// quoted reads a string in any of the four kinds of quotes.
func (l *Lexer) quoted(rest string) string {
	quote := quoteOf(rest)
	var text []byte
	var breaks []int // where the line ends are in text
	for l.s.At += len(quote); l.Err == nil; {
		rest = l.s.Line[l.s.At:]
		n := 0
		for n < len(rest) && rest[n] != '\\' && (rest[n] != quote[0] || !strings.HasPrefix(rest[n:], quote)) {
			n++
		}
		switch l.s.At += n; {
		case n < len(rest) && rest[n] == '\\':
			r, length := l.s.Escape(true)
			if length == 0 {
				l.reject(l.here(), textin.Expected("a valid escape", rest[n:]))
				r, length = '\\', 1
			}
			text, l.s.At = utf8.AppendRune(append(text, rest[:n]...), r), l.s.At+length
		case n < len(rest):
			if l.s.At += len(quote); text == nil {
				return rest[:n]
			}
			return l.withLineFeeds(append(text, rest[:n]...), breaks)
		case len(quote) == 1:
			return l.s.Fail("a closing quote")
		default:
			text = append(text, rest...)
			text, breaks = append(text, l.ending...), append(breaks, len(text))
			if len(text) > rdf.MaxTermSize {
				l.FailAt(l.Token, "the string that starts here is over the limit for a term")
			} else if !l.nextLine() {
				l.FailAt(l.Token, "expected a closing "+quote+" for the string that starts here, found the end of the input")
			}
		}
	}
	return ""
}

// lineEnd returns how the file's own lines end, at the close of a long string.
// The line ends within strings are data, and tell nothing.
func (l *Lexer) lineEnd() string {
	switch {
	case l.ending != "" && !opensLongString(l.s.Line[l.s.At:]):
		return l.ending
	case l.style != "":
		return l.style
	case l.Lines.LineFeedAhead():
		return "\n"
	case l.ending != "":
		return l.ending
	}
	return "\r\n"
}

// opensLongString reports whether the rest of a line ends within a string.
func opensLongString(rest string) bool {
	closer := ""
	for i := 0; i < len(rest); i++ {
		switch c := rest[i]; {
		case c == '\\':
			i++
		case closer != "":
			if strings.HasPrefix(rest[i:], closer) {
				i, closer = i+len(closer)-1, ""
			}
		case c == '#':
			return false
		case strings.HasPrefix(rest[i:], "<<"):
			i++
		case c == '<':
			i += max(strings.IndexByte(rest[i:], '>'), 0)
		case c == '"' || c == '\'':
			closer = quoteOf(rest[i:])
			i += len(closer) - 1
		}
	}
	return closer != ""
}

// withLineFeeds turns the file's own kind of line end into LF within a long
// string, so that saving a file on Windows does not change its literals.
func (l *Lexer) withLineFeeds(text []byte, breaks []int) string {
	if len(breaks) == 0 || l.keepLineEnds {
		return string(text)
	}
	style := l.lineEnd()
	var b strings.Builder
	from := 0
	for _, at := range breaks {
		if end := at + len(style); end <= len(text) && string(text[at:end]) == style {
			b.Write(text[from:at])
			b.WriteByte('\n')
			from = end
		}
	}
	if from > 0 && style != "\n" && !l.sparql && !l.warnedOfLineEnds {
		l.warnedOfLineEnds = true
		name := strings.NewReplacer("\r", "CR", "\n", "LF").Replace(style)
		l.Lines.Warn(l.number, "the lines of this file end in "+name+", which is read as LF within its long strings; --keep-line-ends keeps the bytes")
	}
	b.Write(text[from:])
	return b.String()
}
