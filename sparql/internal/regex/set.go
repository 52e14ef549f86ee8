package regex

import (
	"cmp"
	"slices"
	"sync"
	"unicode"
)

// set is characters, as sorted ranges that do not touch.
type set []span

type span struct{ first, last rune }

func (s set) has(r rune) bool {
	_, found := slices.BinarySearchFunc(s, r, func(s span, r rune) int { return cmp.Compare(min(max(r, s.first), s.last), r) })
	return found
}

// tidy turns any ranges into a set, in place.
func tidy(spans []span) set {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.first, b.first) })
	s := spans[:0]
	for _, next := range spans {
		if n := len(s) - 1; n >= 0 && next.first <= s[n].last+1 {
			s[n].last = max(s[n].last, next.last)
		} else {
			s = append(s, next)
		}
	}
	return s
}

func (s set) complement() (others set) {
	var next rune
	for _, r := range s {
		if r.first > next {
			others = append(others, span{next, r.first - 1})
		}
		next = r.last + 1
	}
	if next <= unicode.MaxRune {
		others = append(others, span{next, unicode.MaxRune})
	}
	return others
}

func (s set) minus(other set) set { return tidy(append(s.complement(), other...)).complement() }

// withCases returns a range and the other cases of its characters.
func withCases(r span) set {
	all := []span{r}
	for _, cased := range casedSpans() {
		for c := max(r.first, cased.first); c <= min(r.last, cased.last); c++ {
			for other := unicode.SimpleFold(c); other != c; other = unicode.SimpleFold(other) {
				all = append(all, span{other, other})
			}
		}
	}
	return tidy(all)
}

var casedSpans = sync.OnceValue(func() set {
	return ofTables(unicode.Lu, unicode.Ll, unicode.Lt, unicode.Other_Lowercase, unicode.Other_Uppercase)
})

func ofTables(tables ...*unicode.RangeTable) set {
	var all []span
	add := func(first, last, stride rune) {
		if stride == 1 {
			all = append(all, span{first, last})
		}
		for c := first; c <= last && stride > 1; c += stride {
			all = append(all, span{c, c})
		}
	}
	for _, t := range tables {
		for _, r := range t.R16 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
		for _, r := range t.R32 {
			add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
		}
	}
	return tidy(all)
}

// nameStart and nameRest are NameStartChar of XML, and what NameChar adds to it.
var (
	nameStart = set{
		{':', ':'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}, {0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF}, {0x370, 0x37D}, {0x37F, 0x1FFF},
		{0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
	}
	nameRest = set{{'-', '.'}, {'0', '9'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}}
)

// escapes has the classes of one letter. The capital letter is the complement.
var escapes = map[rune]func() set{
	's': func() set { return set{{'\t', '\n'}, {'\r', '\r'}, {' ', ' '}} },
	'i': func() set { return nameStart },
	'c': sync.OnceValue(func() set { return tidy(slices.Concat(nameStart, nameRest)) }),
	'd': sync.OnceValue(func() set { return ofTables(unicode.Nd) }),
	'w': sync.OnceValue(func() set { return ofTables(unicode.L, unicode.M, unicode.N, unicode.S) }),
}
