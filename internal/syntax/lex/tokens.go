package lex

import (
	"strings"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func variablePrefix(s string) int {
	for i, r := range s {
		if i == 0 && !ntterm.IsLabelStart(r) || r == '-' || !ntterm.IsNameChar(r) {
			return i
		}
	}
	return len(s)
}

// name reads a prefixed name or a keyword.
func (l *Lexer) name(rest string) {
	n := ntterm.LabelPrefix(rest)
	if n == len(rest) || rest[n] != ':' {
		n = variablePrefix(rest)
		l.emit(Word, rest[:n], n)
		return
	}
	l.emit(Name, rest[:n], n+1)
	rest = rest[n+1:]
	end, escaped := 0, false
	for i := 0; i < len(rest); {
		r, size := utf8.DecodeRuneInString(rest[i:])
		switch {
		case ntterm.IsLetter(rest[i]): // by far the most, and allowed everywhere
		case r == '\\' && i+1 < len(rest) && strings.IndexByte(`_~.-!$&'()*+,;=/?#@%`, rest[i+1]) >= 0:
			size, escaped = 2, true
		case r == '%' && i+2 < len(rest) && strings.Trim(rest[i+1:i+3], "0123456789abcdefABCDEF") == "":
			size = 3
		case r == '.' && i > 0:
			i++
			continue
		case r != ':' && !ntterm.IsLabelStart(r) && (i == 0 || !ntterm.IsNameChar(r)):
			i = len(rest)
			continue
		}
		i += size
		end = i
	}
	if l.Local, l.s.At = rest[:end], l.s.At+end; escaped {
		l.Local = strings.ReplaceAll(l.Local, `\`, "")
	}
}

func digits(s string, from int) int {
	for from < len(s) && ntterm.IsDigit(s[from]) {
		from++
	}
	return from
}

// exponent returns where an exponent at from ends, or from if there is none.
func exponent(s string, from int) int {
	if at := from + 1; at < len(s) && s[from]|0x20 == 'e' {
		if s[at] == '+' || s[at] == '-' {
			at++
		}
		if end := digits(s, at); end > at {
			return end
		}
	}
	return from
}

func number(s string) (literal rdf.Term, length int) {
	start := 0
	if s != "" && (s[0] == '+' || s[0] == '-') {
		start = 1
	}
	end, datatype := digits(s, start), vocab.Integer
	if end < len(s) && s[end] == '.' {
		if fraction := digits(s, end+1); fraction > end+1 || end > start && exponent(s, fraction) > fraction {
			end, datatype = fraction, vocab.Decimal
		}
	}
	if end == start {
		return "", 0
	}
	if after := exponent(s, end); after > end {
		end, datatype = after, vocab.Double
	}
	return rdf.TypedLiteral(s[:end], datatype), end
}

// BareLiteral reads the number or boolean that s starts with, if it does.
func BareLiteral(s string) (literal rdf.Term, length int) {
	for _, word := range [...]string{"true", "false"} {
		if strings.HasPrefix(s, word) {
			return rdf.TypedLiteral(word, vocab.Boolean), len(word)
		}
	}
	return number(s)
}
