package anon_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/anon"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/w3c"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

// randomQuads returns a data set of few terms, so that many of its nodes look alike.
func randomQuads(rng *rand.Rand) (quads []rdf.Quad) {
	node := func() rdf.Term { return rdf.Term(fmt.Sprint([]string{"ex:", "_:", "_:"}[rng.IntN(3)], rng.IntN(6))) }
	for range 1 + rng.IntN(8) {
		q := rdf.Quad{Triple: rdf.Triple{Subject: node(), Predicate: "ex:p", Object: node()}}
		for rng.IntN(3) == 0 {
			q.Object = rdf.TripleTerm(rdf.Triple{Subject: node(), Predicate: "ex:p", Object: q.Object})
		}
		if rng.IntN(2) == 0 {
			if q.Graph = node(); rng.IntN(4) == 0 {
				q.Triple = rdf.Triple{}
			}
		}
		if !slices.Contains(quads, q) {
			quads = append(quads, q)
		}
	}
	return quads
}

func rows(quads []rdf.Quad) (all [][]rdf.Term) {
	for _, q := range quads {
		all = append(all, []rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph})
	}
	return all
}

func relabelQuads(t *testing.T, quads []rdf.Quad, stored func(rdf.Quad) (bool, error)) []rdf.Quad {
	return must.All(t, anon.RelabelQuads(rdf.Quads(quads...), stored))
}

func TestADataSetHasOneLabelling(t *testing.T) {
	for seed := range uint64(2000) {
		rng := rand.New(rand.NewPCG(seed, 12))
		quads := randomQuads(rng)
		want := relabelQuads(t, quads, nil)
		if !w3c.Isomorphic(rows(want), rows(quads), false) {
			t.Fatalf("%v became %v", quads, want)
		}
		names := rng.Perm(6)
		rename := func(term rdf.Term) rdf.Term {
			return rdf.Term(ntterm.MapBlanks(string(term), func(blank string) string { return fmt.Sprint("_:b", names[blank[2]-'0']) }))
		}
		var other []rdf.Quad
		for _, i := range rng.Perm(len(quads)) {
			q := quads[i]
			q.Subject, q.Object, q.Graph = rename(q.Subject), rename(q.Object), rename(q.Graph)
			other = append(other, q)
		}
		must.Equal(t, must.Lines(relabelQuads(t, other, nil)), must.Lines(want))
		all := func(q rdf.Quad) (bool, error) { return slices.Contains(quads, q), nil }
		must.Equal(t, must.Lines(relabelQuads(t, quads, all)), must.Lines(quads))
	}
}

func trig(t *testing.T, text string) []rdf.Quad {
	return must.All(t, turtle.ReadTriG(strings.NewReader("PREFIX : <ex:> "+text), rdf.ReadOptions{Graphs: true}))
}

func TestTellingOfAGraphWithTriplesChangesNoLabel(t *testing.T) {
	want := relabelQuads(t, trig(t, "_:g { :s :p _:o }"), nil)[0]
	must.Equal(t, relabelQuads(t, trig(t, "_:g {} _:g { :s :p _:o } :h {}"), nil), []rdf.Quad{{Graph: "ex:h"}, {Graph: want.Graph}, want})
}

// Archives store the labels, so these are part of the format.
func TestLabelsOfDataSetsNeverChange(t *testing.T) {
	got := relabelQuads(t, trig(t, `:g { _:a :p " _:x" } _:g { _:b :p :o } :s :p <<( _:c :p _:d )>> . _:e {}`), nil)
	var rows []string
	for _, q := range got {
		rows = append(rows, rdf.QuadChange{Quad: q}.String())
	}
	must.Equal(t, rows, []string{
		`A _:n849d9118447cab9ea98fb638 <ex:p> " _:x" <ex:g> .`,
		`A _:n4172caae4368c1cf9e3b6b81 <ex:p> <ex:o> _:nc6b592685ed81f9a28de3e3b .`,
		`A <ex:s> <ex:p> <<( _:na46b00563e736978196e9e21 <ex:p> _:n0225f095299247da6c4a1997 )>> .`,
		`H keepGraph _:nccef1670ec931b56943de75d .`,
	})
}
