package ntterm

import "strings"

// Is12 reports whether a version that an input declares is RDF 1.2, in any profile.
func Is12(version string) bool { return version == "1.2" || strings.HasPrefix(version, "1.2-") }

// Want12 returns what RDF 1.2 expects in place of a literal, or "" if it allows it.
// The grammars of RDF 1.1 allow more, and real dumps and archives have such
// literals. So this is asked only of input that declares the newer version.
func Want12(literal string) string {
	const rdfType = "^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	suffix := literal[strings.LastIndexByte(literal, '"')+1:]
	if suffix == rdfType+"langString>" || suffix == rdfType+"dirLangString>" {
		return "a language tag in place of the datatype of tagged strings"
	}
	if tag, ok := strings.CutPrefix(suffix, "@"); ok {
		for part := range strings.SplitSeq(tag, "-") {
			if len(part) > 8 {
				return "a language tag whose parts have at most 8 characters"
			}
		}
	}
	return ""
}

func (s *Scanner) strictLiteral() string {
	start := s.At
	literal := s.literal()
	if want := Want12(literal); want != "" && s.Want == "" {
		s.At = start
		return s.Fail(want)
	}
	return literal
}

// Version reads the string of a version directive, and returns its text.
func (s *Scanner) Version() string {
	if s.Peek() != '"' {
		return s.Fail(WantVersion)
	}
	return strings.TrimSuffix(strings.TrimPrefix(s.quoted(), `"`), `"`)
}

// WantVersion is what a reader expects after the keyword of a version directive.
const WantVersion = `a version in quotes, such as "1.2"`
