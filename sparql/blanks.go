package sparql

import (
	"crypto/rand"
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// freshBlanks renames the blank nodes of a request to ones that no archive has. A label is
// a node's identity in every version and branch, so each request draws 100 random bits.
type freshBlanks struct {
	salt  string
	scope int
}

// next starts a scope, in which the same labels stand for other nodes.
func (f *freshBlanks) next() { f.scope++ }

func (f *freshBlanks) term(t rdf.Term) rdf.Term {
	return rdf.Term(ntterm.MapBlanks(string(t), func(blank string) string {
		if f.salt == "" {
			f.salt = strings.ToLower(rand.Text()[:20])
		}
		return "_:u" + f.salt + strconv.Itoa(f.scope) + "n" + blank[len("_:"):]
	}))
}

func (f *freshBlanks) quad(q rdf.Quad) rdf.Quad {
	q.Subject, q.Object, q.Graph = f.term(q.Subject), f.term(q.Object), f.term(q.Graph)
	return q
}
