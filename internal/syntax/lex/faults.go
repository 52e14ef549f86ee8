package lex

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Place is where in a Turtle statement the next term stands. It tells what may
// follow the term without a space. Anything else is taken for a part of it, so
// that a name with a wrong character is one bad term, and no broken statement.
type Place uint8

// The places.
const (
	Unchecked Place = iota
	Subject
	Predicate
	Object
	Item // of a list
)

// TakeFault returns the first fault of the tokens consumed since the last call.
// There is one only if the options ask to skip: else a fault stops the lexer.
func (l *Lexer) TakeFault() (fault *rdf.SyntaxError) {
	fault, l.pending = l.pending, nil
	return fault
}

// reject marks the current token as invalid, because of what is at some place.
func (l *Lexer) reject(at Token, message string) { l.blame(&l.fault, at, message) }

// rejectConsumed is reject for a term whose tokens have been consumed.
func (l *Lexer) rejectConsumed(at Token, message string) { l.blame(&l.pending, at, message) }

func (l *Lexer) blame(fault **rdf.SyntaxError, at Token, message string) {
	switch {
	case l.sparql:
		l.FailAt(at, message)
	case !l.Lines.Lenient():
		l.FailAt(at, message+textin.Advice(at.line[at.at:], textin.SkipsTriples))
	case *fault == nil:
		*fault = l.errorAt(at, message)
		(*fault).InTerm = true
	}
}

// badIRI takes what the scanner failed on for one token, if its end is clear.
func (l *Lexer) badIRI(rest string) {
	text, _, closed := strings.Cut(rest[1:], ">")
	if !closed || strings.HasPrefix(text, "<") || strings.Contains(text, " <") {
		return
	}
	found := l.s.Line[l.s.At:]
	message := textin.Expected(l.s.Want, found)
	if found[0] != '\\' {
		message = fmt.Sprintf("expected a valid IRI, found the %s in %.100q", ntterm.Character(found), text)
	}
	l.reject(l.here(), message)
	l.Text, l.s.At, l.s.Want = text, l.at+len(text)+len("<>"), ""
}

// checkEnd rejects the current token if what touches it cannot follow it.
func (l *Lexer) checkEnd(what string) {
	if rest := l.s.Line[l.s.At:]; !l.Place.mayFollow(rest) && l.Place.restOfWord(rest) > 0 {
		l.badWord(what)
	}
}

// badWord rejects the current token, and adds to it what touches it.
func (l *Lexer) badWord(what string) {
	rest := l.s.Line[l.s.At:]
	n, found := l.Place.restOfWord(rest), "none"
	if n > 0 {
		found = "the " + ntterm.Character(rest)
	}
	l.reject(l.here(), fmt.Sprintf("expected a valid %s, found %s in %.100q", what, found, l.s.Line[l.at:l.s.At+n]))
	l.s.At += n
}

// mayFollow is false only for what no valid input has.
func (p Place) mayFollow(rest string) bool {
	if p == Unchecked || rest == "" || startsWithAny(rest, " \t#") {
		return true
	}
	switch p {
	case Subject:
		return startsWithAny(rest, "<{") || startsName(rest)
	case Object:
		return startsWithAny(rest, ";]})") || rest[0] == ',' && !stray(rest[1:]) || rest[0] == '.' && !stray(rest[1:]) && !punctuated(rest[1:]) ||
			startsReification(rest)
	default:
		_, n := number(rest)
		return n > 0 || startsWithAny(rest, `<"'[)`) || startsName(rest) || rest[0] == '(' && !stray(rest[1:])
	}
}

// restOfWord returns how much of rest belongs to the bad term before it.
func (p Place) restOfWord(rest string) int {
	n := 0
	for open := 0; n < len(rest) && !startsWithAny(rest[n:], " \t;<\"") && (p != Object || !startsReification(rest[n:])); n++ {
		if c := rest[n]; c == '(' || c == '[' {
			open++
		} else if c == ')' || c == ']' || c == '}' {
			if open--; open < 0 {
				break
			}
		} else if c == ',' && open == 0 && !stray(rest[n+1:]) {
			break
		}
	}
	if p == Object && strings.HasSuffix(rest[:n], ".") && !punctuated(rest[n:]) {
		n-- // the full stop of the statement
	}
	return n
}

func startsWithAny(s, chars string) bool { return s != "" && strings.IndexByte(chars, s[0]) >= 0 }

// punctuated reports whether what comes next can only follow an object.
func punctuated(s string) bool {
	s = strings.TrimLeft(s, " \t")
	return startsWithAny(s, ".,;]") || startsReification(s)
}

// startsReification reports whether s starts with what RDF 1.2 lets follow an
// object: a reifier, either bracket of an annotation, or the end of a triple.
// The tilde in a name such as ex:a~b is no reifier.
func startsReification(s string) bool {
	if after, ok := strings.CutPrefix(s, "~"); ok {
		return after == "" || startsWithAny(after, " \t#<[.,;]}~>{|") || startsName(after)
	}
	return strings.HasPrefix(s, "{|") || strings.HasPrefix(s, "|}") || strings.HasPrefix(s, ">>")
}

// startsName reports whether s starts with a prefixed name or a blank node.
func startsName(s string) bool { return strings.HasPrefix(s[ntterm.LabelPrefix(s):], ":") }

var keywords = []string{"true", "false", "prefix", "base", "version", "graph"}

// stray reports whether s starts with what no subject, object or directive does.
func stray(s string) bool {
	first, _ := utf8.DecodeRuneInString(s)
	switch {
	case s == "" || startsName(s):
		return false
	case first == '_' || ntterm.IsNameBase(first):
		return !slices.Contains(keywords, strings.ToLower(s[:variablePrefix(s)]))
	}
	return first >= utf8.RuneSelf || startsWithAny(s, `/\%&=?!*|~^$`)
}
