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
	declaration = regexp.MustCompile(`<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)'|(SYSTEM|PUBLIC))`)
	predefined  = map[string]string{"lt": "<", "gt": ">", "amp": "&", "apos": "'", "quot": `"`}
)

type entities struct {
	declared map[string]entity
	expanded map[string]string // the decoder's table
	added    int64
}

type entity struct {
	text     string
	external bool
}

// declare reads the internal subset of a DOCTYPE. The first declaration counts.
func (e *entities) declare(doctype string) {
	for _, m := range declaration.FindAllStringSubmatch(doctype, -1) {
		if _, ok := e.declared[m[1]]; !ok {
			e.declared[m[1]] = entity{m[2] + m[3], m[4] != ""}
		}
	}
}

// use prepares a reference, and returns its length or what is wrong with it.
func (e *entities) use(name string, read int64) (length int, fault string) {
	if strings.HasPrefix(name, "#") || predefined[name] != "" {
		return 0, ""
	}
	text, fault := e.expand(name, read, 0)
	if fault == "" {
		fault = e.spend(len(text), read)
	}
	return len(text), fault
}

func (e *entities) spend(n int, read int64) (fault string) {
	if e.added += int64(n); e.added > MaxExpansion*read+4*MaxEntitySize {
		return fmt.Sprintf("entity expansion is over the limit of %d times the size of the input", MaxExpansion)
	}
	return ""
}

func (e *entities) expand(name string, read int64, depth int) (text, fault string) {
	if text, ok := e.expanded[name]; ok {
		return text, ""
	}
	declared, ok := e.declared[name]
	switch {
	case !ok:
		return "", fmt.Sprintf("expected a declared entity, found %.40q", "&"+name+";")
	case declared.external:
		return "", "the entity &" + name + "; is external, and nothing is ever fetched"
	case strings.Contains(declared.text, "<"):
		return "", "the entity &" + name + "; holds markup, which is not supported"
	case depth == MaxEntityDepth:
		return "", fmt.Sprintf("the entity &%s; refers to itself, or is nested over the limit of %d levels", name, MaxEntityDepth)
	}
	var b strings.Builder
	for rest, more := declared.text, true; more; {
		var plain, inner string
		if plain, rest, more = strings.Cut(rest, "&"); more {
			inner, rest, _ = strings.Cut(rest, ";")
			if inner, fault = e.reference(inner, read, depth); fault != "" {
				return "", fault
			}
		}
		if b.WriteString(plain + inner); b.Len() > MaxEntitySize {
			return "", fmt.Sprintf("the expansion of the entity &%s; is over the limit of %d bytes", name, MaxEntitySize)
		}
	}
	e.expanded[name] = b.String()
	return b.String(), e.spend(b.Len(), read)
}

func (e *entities) reference(name string, read int64, depth int) (text, fault string) {
	number, numeric := strings.CutPrefix(name, "#")
	if text := predefined[name]; text != "" {
		return text, ""
	} else if !numeric {
		return e.expand(name, read, depth+1)
	}
	base := 10
	if hex, ok := strings.CutPrefix(number, "x"); ok {
		number, base = hex, 16
	}
	if r, err := strconv.ParseUint(number, base, 31); err == nil && utf8.ValidRune(rune(r)) {
		return string(rune(r)), ""
	}
	return "", fmt.Sprintf("expected a character reference, found %.40q", "&"+name+";")
}
