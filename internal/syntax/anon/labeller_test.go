package anon_test

import (
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/anon"
	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// label gives a subject one anonymous object for each text, which has a property
// for each of its letters, and returns the labels.
func label(t *testing.T, subject rdf.Term, texts ...string) (labels []rdf.Term) {
	budget := textin.NewBudget(0, func(message string) { t.Fatal(message) })
	l := anon.Labeller{Census: new(anon.Census), Budget: budget, Emit: func(triple rdf.Triple, _ *rdf.SyntaxError) {
		if triple.Subject == subject {
			labels = append(labels, triple.Object)
		}
	}}
	named := func(term rdf.Term) *anon.Node { return &anon.Node{Name: anon.Name{Term: term}} }
	for _, text := range texts {
		node := new(anon.Node)
		for _, letter := range text {
			l.Add(node, anon.Name{Term: "ex:q"}, named(rdf.Literal(string(letter))), anon.Name{})
		}
		l.Add(named(subject), anon.Name{Term: "ex:p"}, node, anon.Name{})
	}
	return labels
}

func TestALabelFollowsFromContentAndPlace(t *testing.T) {
	alone := label(t, "ex:s", "abc")[0]
	must.Equal(t, label(t, "ex:s", "other", "cabba")[1], alone)
	others := slices.Concat(label(t, "ex:s", "abc", "abc", "ab", ""), label(t, "ex:t", "abc"))
	slices.Sort(others)
	must.Equal(t, len(slices.Compact(others)), 5)
}

// Archives store the labels, so this one is part of the format.
func TestLabelsNeverChange(t *testing.T) {
	must.Equal(t, label(t, "ex:s", "abc"), []rdf.Term{"_:n0abdd713d7cfc23827f6f929"})
}
