package rdfxml

import (
	"encoding/xml"
	"regexp"
	"strings"
)

// The decoder knows only XML 1.0. XML 1.1 adds two line ends, and references to
// control characters. Those pass through the decoder as an escape and a letter.
const escape = '\U0010FFFF'

var (
	beforeMinorVersion = regexp.MustCompile(`^\s*<\?xml\s+version\s*=\s*["']1\.$`)
	linesOf11          = strings.NewReplacer("\u0085", "\n", "\u2028", "\n", string(escape), string(escape)+string(escape))
	escaped            = regexp.MustCompile(string(escape) + ".")
)

// restricted reports whether only XML 1.1 has a character.
func restricted(r rune) bool { return 0 < r && r < ' ' && r != '\t' && r != '\n' && r != '\r' }

func hide(r rune) string {
	if r != escape {
		r += '@'
	}
	return string(escape) + string(r)
}

func reveal(text string) string {
	return escaped.ReplaceAllStringFunc(text, func(pair string) string {
		if r := []rune(pair)[1]; r != escape {
			return string(r - '@')
		}
		return string(escape)
	})
}

// revealed undoes hide throughout a token.
func revealed(t xml.Token) xml.Token {
	switch t := t.(type) {
	case xml.CharData:
		return xml.CharData(reveal(string(t)))
	case xml.Comment:
		return xml.Comment(reveal(string(t)))
	case xml.ProcInst:
		return xml.ProcInst{Target: t.Target, Inst: []byte(reveal(string(t.Inst)))}
	case xml.StartElement:
		for i := range t.Attr {
			t.Attr[i].Value = reveal(t.Attr[i].Value)
		}
	}
	return t
}
