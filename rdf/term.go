package rdf

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
)

// Term is an RDF term or a variable, in the compact form that HDT uses too:
//
//	http://example.org/a          an IRI, without brackets
//	_:b1                          a blank node
//	"text"  "text"@en  "1"^^<iri> a literal; its text is not escaped
//	<<( <s> <p> "o" )>>           an RDF 1.2 triple term, in canonical N-Triples
//	?name                         a variable
//
// So an IRI can be a constant. The empty Term is a variable without a name.
type Term string

// MaxTermSize is the most bytes that a term may have.
const MaxTermSize = 128 << 20

// ErrInvalid matches the errors of the Validate methods, except for a term that
// is too long.
var ErrInvalid = errors.New("invalid RDF")

// Kind tells what a term is.
type Kind uint8

// The kinds of term.
const (
	KindVariable Kind = iota
	KindIRI
	KindBlank
	KindLiteral
	KindTriple
)

const (
	langString    = "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"
	dirLangString = "http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString"
)

// IRI returns the term for an absolute IRI.
func IRI(iri string) Term {
	if Term(iri).Kind() != KindIRI {
		return Term(" " + iri) // stays an IRI, and one that Validate refuses
	}
	return Term(iri)
}

// Blank returns the blank node with a label, which is its identity in every
// version of an archive.
func Blank(label string) Term { return Term("_:" + label) }

// Var returns the variable with a name.
func Var(name string) Term { return Term("?" + name) }

// Literal returns a plain string literal.
func Literal(text string) Term { return Term(`"` + text + `"`) }

// LangLiteral returns a literal with a language tag, or a plain one for none.
func LangLiteral(text, language string) Term {
	if language == "" {
		return Literal(text)
	}
	return Term(`"` + text + `"@` + strings.ToLower(unquotable(language)))
}

// DirLangLiteral is LangLiteral with a base direction: "ltr", "rtl", or "" for none.
func DirLangLiteral(text, language, direction string) Term {
	if direction == "" {
		return LangLiteral(text, language)
	}
	return LangLiteral(text, language+"--"+direction)
}

// TripleTerm returns the RDF 1.2 term that stands for a triple.
func TripleTerm(t Triple) Term {
	return Term(ntterm.TripleTerm(string(t.Subject), string(t.Predicate), string(t.Object)))
}

// TypedLiteral returns a literal with a datatype.
func TypedLiteral(text string, datatype Term) Term {
	if datatype == ntterm.XSDString {
		return Literal(text)
	}
	return Term(`"` + text + `"^^<` + unquotable(string(datatype)) + ">")
}

// unquotable keeps an invalid suffix from passing for the end of the text.
func unquotable(suffix string) string { return strings.ReplaceAll(suffix, `"`, " ") }

// ParseTerm reads one term written as in N-Triples.
func ParseTerm(text string) (Term, error) {
	s := ntterm.Scanner{Line: text}
	t := Term(s.Term("an IRI, a blank node or a literal"))
	if s.Peek(); s.At < len(text) {
		s.Fail("the end of the term")
	}
	if s.Want != "" {
		return "", fmt.Errorf("%w: %s: expected %s at character %d", ErrInvalid, excerpt(text), s.Want, 1+utf8.RuneCountInString(text[:s.At]))
	}
	if !utf8.ValidString(text) {
		return "", fmt.Errorf("%w: %s is not UTF-8", ErrInvalid, excerpt(text))
	}
	return t, nil
}

// Kind returns the kind of t.
func (t Term) Kind() Kind {
	switch {
	case t == "" || t[0] == '?':
		return KindVariable
	case t[0] == '"':
		return KindLiteral
	case t[0] == '_':
		return KindBlank
	case strings.HasPrefix(string(t), "<<("):
		return KindTriple
	}
	return KindIRI
}

// split returns the text of a literal, and what follows its closing quote.
func (t Term) split() (text, suffix string) {
	if end := strings.LastIndexByte(string(t), '"'); end > 0 && t[0] == '"' {
		return string(t[1:end]), string(t[end+1:])
	}
	return "", ""
}

// Value returns the IRI, the label, the literal's text or the variable's name.
func (t Term) Value() string {
	switch t.Kind() {
	case KindLiteral:
		text, _ := t.split()
		return text
	case KindBlank:
		return strings.TrimPrefix(string(t), "_:")
	case KindVariable:
		return strings.TrimPrefix(string(t), "?")
	default:
		return string(t)
	}
}

// Language returns the language tag of a literal, or "". A base direction is a
// part of it, as in "en--ltr", so that [LangLiteral] makes the same term again.
func (t Term) Language() string {
	if _, suffix := t.split(); strings.HasPrefix(suffix, "@") {
		return suffix[1:]
	}
	return ""
}

// Direction returns the base direction of a literal: "ltr", "rtl" or "".
func (t Term) Direction() string {
	_, direction, _ := strings.Cut(t.Language(), "--")
	return direction
}

// Triple returns the triple that a triple term stands for, and whether t is one.
func (t Term) Triple() (Triple, bool) {
	if t.Kind() != KindTriple {
		return Triple{}, false
	}
	scanner := ntterm.Scanner{Line: string(t), At: len("<<(")}
	s, p, o := scanner.Triple()
	if !scanner.Take(")>>") {
		return Triple{}, false
	}
	return Triple{Term(s), Term(p), Term(o)}, true
}

// Datatype returns the datatype of a literal, which is xsd:string, rdf:langString
// or rdf:dirLangString if it states none. For any other term it returns "".
func (t Term) Datatype() Term {
	switch _, suffix := t.split(); {
	case t.Kind() != KindLiteral:
		return ""
	case suffix == "":
		return ntterm.XSDString
	case suffix[0] == '@' && strings.Contains(suffix, "--"):
		return dirLangString
	case suffix[0] == '@':
		return langString
	default:
		return Term(strings.TrimSuffix(strings.TrimPrefix(suffix, "^^<"), ">"))
	}
}

// Clone returns t in memory of its own.
func (t Term) Clone() Term { return Term(strings.Clone(string(t))) }

// Append appends t as canonical N-Triples.
func (t Term) Append(dst []byte) []byte { return ntterm.Append(dst, string(t)) }

// String returns t as canonical N-Triples.
func (t Term) String() string { return string(t.Append(nil)) }

// Validate returns an error unless t is an RDF term in canonical form.
func (t Term) Validate() error {
	if len(t) > MaxTermSize {
		return fmt.Errorf("a term of %d bytes is %w of %d", len(t), errs.ErrLimit, MaxTermSize)
	}
	if fault := t.fault(); fault != "" {
		return fmt.Errorf("%w: %s %s", ErrInvalid, excerpt(string(t)), fault)
	}
	return nil
}

func (t Term) fault() string {
	s := string(t)
	if !utf8.ValidString(s) {
		return "is not UTF-8"
	}
	switch t.Kind() {
	case KindVariable:
		return "is a variable"
	case KindIRI:
		return iriFault(s)
	case KindBlank:
		if label, ok := strings.CutPrefix(s, "_:"); !ok || label == "" {
			return "is not a blank node label"
		} else if n := ntterm.LabelPrefix(label); n < len(label) {
			return "is not a blank node label, because of the " + ntterm.Character(label[n:])
		}
	case KindTriple:
		if parsed, err := ParseTerm(s); err != nil || parsed != t {
			return "is not a canonical triple term"
		}
	case KindLiteral:
		return t.literalFault()
	}
	return ""
}

func (t Term) literalFault() string {
	_, suffix := t.split()
	switch tag, datatype := t.Language(), string(t.Datatype()); {
	case suffix == "":
		if len(t) < 2 || t[len(t)-1] != '"' {
			return "has no closing quote"
		}
	case suffix[0] == '@':
		if n := ntterm.LanguagePrefix(tag); n < len(tag) {
			return "has no valid language tag, because of the " + ntterm.Character(tag[n:])
		} else if tag == "" || strings.ToLower(tag) != tag {
			return "has no valid language tag in lower case"
		}
	case len(suffix) != len("^^<>")+len(datatype):
		return "has no valid datatype IRI"
	case iriFault(datatype) != "":
		return "has no valid datatype IRI: it " + iriFault(datatype)
	case datatype == ntterm.XSDString:
		return "states xsd:string, which canonical terms leave out"
	}
	return ""
}

func iriFault(s string) string {
	if !ntterm.HasScheme(s) {
		return "is not an absolute IRI"
	}
	if n := ntterm.IRIPrefix(s); n < len(s) {
		return "has the " + ntterm.Character(s[n:]) + ", which no IRI may have"
	}
	return ""
}

// excerpt quotes the start of s for a message.
func excerpt(s string) string {
	const most = 100
	if len(s) > most {
		return fmt.Sprintf("%#q...", strings.ToValidUTF8(s[:most], ""))
	}
	return fmt.Sprintf("%#q", s)
}
