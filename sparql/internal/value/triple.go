package value

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
)

// What a triple term needs while it is made or taken apart, for each byte of its parts:
// an escape has six, and the text is copied.
const perByteMade, perByteRead = 12, 3

// Triple returns the triple term of some terms, or "" if they make none. That is
// also so if it would be nested too deeply for any data set to have it.
func Triple(m *meter.Meter, subject, predicate, object rdf.Term) rdf.Term {
	if !isTriple(subject, predicate, object) || !m.Allow(perByteMade*(len(subject)+len(predicate)+len(object))) || tooDeep(object) {
		return ""
	}
	return rdf.TripleTerm(rdf.Triple{Subject: subject, Predicate: predicate, Object: object})
}

func isTriple(subject, predicate, object rdf.Term) bool {
	return (subject.Kind() == rdf.KindIRI || subject.Kind() == rdf.KindBlank) && predicate.Kind() == rdf.KindIRI && object != ""
}

// tooDeep reports whether a term has all the levels that a triple term may have. Only
// objects nest, so the brackets all close at the end.
func tooDeep(object rdf.Term) bool {
	return object.Kind() == rdf.KindTriple && strings.HasSuffix(string(object), deepest)
}

var deepest = strings.Repeat(" )>>", ntterm.MaxNesting)

// Parts returns the subject, the predicate and the object of a triple term.
func Parts(m *meter.Meter, t rdf.Term) (_ [3]rdf.Term, ok bool) {
	if t.Kind() != rdf.KindTriple || !m.Allow(perByteRead*len(t)) {
		return [3]rdf.Term{}, false
	}
	inner, ok := t.Triple()
	return [...]rdf.Term{inner.Subject, inner.Predicate, inner.Object}, ok
}

// MakeTriple is the function TRIPLE. Unlike [Triple], it ends the query at a limit.
func (env *Env) MakeTriple(subject, predicate, object rdf.Term) rdf.Term {
	if isTriple(subject, predicate, object) && tooDeep(object) {
		env.Check(fmt.Errorf("a computed triple term is %w of %d levels", errs.ErrLimit, ntterm.MaxNesting))
	}
	t := Triple(env.Meter, subject, predicate, object)
	if !env.Fits(len(t)) {
		return ""
	}
	return t
}

func part(place int) Function {
	return func(env *Env, args []rdf.Term) rdf.Term {
		parts, _ := Parts(env.Meter, args[0])
		return parts[place]
	}
}

// equalTriples compares the objects by value.
func equalTriples(x, y rdf.Term) rdf.Term {
	if x == y {
		return True
	}
	a, _ := x.Triple()
	b, _ := y.Triple()
	if a.Subject != b.Subject || a.Predicate != b.Predicate {
		return False
	}
	return Equal(a.Object, b.Object)
}

func keysOfParts(t rdf.Term) *[3]Key {
	inner, _ := t.Triple()
	return &[...]Key{NewKey(inner.Subject), NewKey(inner.Predicate), NewKey(inner.Object)}
}

// orderTriples goes by the subjects, then the predicates, then the objects.
func orderTriples(x, y rdf.Term) int {
	a, b := keysOfParts(x), keysOfParts(y)
	return cmp.Or(Order(&a[0], &b[0]), Order(&a[1], &b[1]), Order(&a[2], &b[2]))
}
