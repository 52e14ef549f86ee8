package endpoint

import (
	"strings"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// A fragment may not have blank nodes, since a client could not ask about them.
const skolemPath = "/.well-known/genid/"

// skolemize turns the blank nodes in a term into IRIs.
func (x *exchange) skolemize(t rdf.Term) rdf.Term {
	return renameIn(t, func(node rdf.Term) rdf.Term { return rdf.IRI(x.base + skolemPath + node.Value()) })
}

// unskolemize undoes skolemize.
func (x *exchange) unskolemize(t rdf.Term) rdf.Term {
	if label, ok := strings.CutPrefix(string(t), x.base+skolemPath); ok {
		return rdf.Blank(label)
	} else if t.Kind() == rdf.KindTriple && t.Validate() == nil {
		return mapNodes(t, x.unskolemize)
	}
	return t
}

// mapNodes changes the subject and the object of a valid triple term.
func mapNodes(t rdf.Term, change func(rdf.Term) rdf.Term) rdf.Term {
	inner, _ := t.Triple()
	inner.Subject, inner.Object = change(inner.Subject), change(inner.Object)
	return rdf.TripleTerm(inner)
}
