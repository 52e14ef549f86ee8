package rdfxml

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Limits on entities. Going past one is a syntax error.
const (
	// MaxEntitySize is the most bytes that one entity may expand to.
	MaxEntitySize = 1 << 20
	// MaxEntityDepth is how deep entities may refer to others.
	MaxEntityDepth = 16
	// MaxExpansion bounds all that entities add: so many times the bytes read
	// so far, plus four times MaxEntitySize.
	MaxExpansion = 20
)

var (
	declaration  = regexp.MustCompile(`<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)'|(SYSTEM|PUBLIC))`)
	defaultValue = regexp.MustCompile(`<!ATTLIST\s[^>]*["']`)
	numeric      = regexp.MustCompile(`&#[0-9A-Fa-fx]+;`)
	predefined   = []string{"lt", "gt", "amp", "apos", "quot"}
)

// entities holds those of a document, and the ones that are being read. The
// text of an entity is read in place of its reference, so it may have markup.
type entities struct {
	declared map[string]entity
	open     []string // what is left of each, innermost last
	size     int      // of the outermost
	added    int64
}

type entity struct {
	text     string
	external bool
}

// declare reads the internal subset of a DOCTYPE. The first declaration counts.
// Character references are replaced now, and what that gives is read again on use.
func (e *entities) declare(doctype string) {
	for _, m := range declaration.FindAllStringSubmatch(doctype, -1) {
		if _, ok := e.declared[m[1]]; ok {
			continue
		}
		text := numeric.ReplaceAllStringFunc(m[2]+m[3], func(reference string) string {
			if r, n := character(reference[1:]); n > 0 && utf8.ValidRune(r) && !restricted(r) && r != escape {
				return string(r)
			}
			return reference
		})
		e.declared[m[1]] = entity{text, m[4] != ""}
	}
}

// referenceAt returns the name in s up to a semicolon, if s starts with one.
func referenceAt(s string) string {
	if end := strings.IndexAny(s, "; \t\r\n&<>\"'"); end > 0 && s[end] == ';' {
		return s[:end]
	}
	return ""
}

// character reads the character reference that s starts with, after its ampersand.
func character(s string) (r rune, length int) {
	name := referenceAt(s)
	number, ok := strings.CutPrefix(name, "#")
	base := 10
	if hex, ok := strings.CutPrefix(number, "x"); ok {
		number, base = hex, 16
	}
	if r, err := strconv.ParseUint(number, base, 31); ok && err == nil {
		return rune(r), len(name) + len(";")
	}
	return 0, 0
}

// enter starts to read an entity, or returns what is wrong with it.
func (e *entities) enter(name string, read int64) (fault string) {
	declared, ok := e.declared[name]
	if len(e.open) == 0 {
		e.size = len(declared.text)
	} else {
		e.size += len(declared.text) - len(name) - len("&;")
	}
	switch e.added += int64(len(declared.text)); {
	case !ok:
		return fmt.Sprintf("expected a declared entity, found %.40q", "&"+name+";")
	case declared.external:
		return "the entity &" + name + "; is external, and nothing is ever fetched"
	case len(e.open) == MaxEntityDepth:
		return fmt.Sprintf("the entity &%s; refers to itself, or is nested over the limit of %d levels", name, MaxEntityDepth)
	case e.size > MaxEntitySize:
		return fmt.Sprintf("the expansion of this entity is over the limit of %d bytes", MaxEntitySize)
	case e.added > MaxExpansion*read+4*MaxEntitySize:
		return fmt.Sprintf("entity expansion is over the limit of %d times the size of the input", MaxExpansion)
	}
	e.open = append(e.open, declared.text)
	return ""
}

// next returns the next byte of the entities that are being read, if any has one.
func (e *entities) next() (c byte, ok bool) {
	for n := len(e.open) - 1; n >= 0; n-- {
		if rest := e.open[n]; rest != "" {
			e.open[n] = rest[1:]
			return rest[0], true
		}
		e.open = e.open[:n]
	}
	return 0, false
}
