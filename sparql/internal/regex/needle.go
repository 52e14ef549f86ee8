package regex

import (
	"strings"
	"unicode/utf8"
)

// needle is text that every match has. Looking for it is many times faster than matching.
type needle struct {
	text   string
	folded bool // its ASCII letters may be in either case
	whole  bool // it is all of the pattern
}

func needleOf(tree *node) (best needle) {
	const longest = 32
	if tree.kind != sequence {
		return best
	}
	var run needle
	for i, part := range tree.parts {
		switch s := part.set; {
		case part.kind != oneOf || len(s) == 0 || s[0].first != s[0].last:
			run = needle{}
		case len(run.text) >= longest:
		case len(s) == 1:
			run.text += string(s[0].first)
		case s[0].first >= 'A' && s[0].first <= 'Z' && s[1] == span{s[0].first | 0x20, s[0].first | 0x20} && (len(s) == 2 || s[2].first >= utf8.RuneSelf):
			run.text, run.folded = run.text+string(s[1].first), true
		default:
			run = needle{}
		}
		if len(run.text) > len(best.text) {
			best = run
			best.whole = !run.folded && i+1 == len(tree.parts) && utf8.RuneCountInString(run.text) == i+1
		}
	}
	return best
}

func (n needle) mayBeIn(text string) bool {
	const long = 1 << 20
	if !n.folded {
		return strings.Contains(text, n.text)
	}
	if len(text) > long {
		return true
	}
	var all byte
	for i := range len(text) {
		if all |= text[i]; text[i]|0x20 == n.text[0]|0x20 && len(text)-i >= len(n.text) && strings.EqualFold(text[i:i+len(n.text)], n.text) {
			return true
		}
	}
	return all >= utf8.RuneSelf // K and S have cases beyond ASCII
}
