package anon_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/anon"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// relabelled numbers and orders some edges at random, and relabels them. A
// negative number stands for an IRI.
func relabelled(t *testing.T, seed uint64, edges [][2]int) []string {
	rng := rand.New(rand.NewPCG(seed, 0))
	names := rng.Perm(5000)
	term := func(n int) rdf.Term {
		if n < 0 {
			return rdf.IRI(fmt.Sprint("ex:", -n))
		}
		return rdf.Blank(fmt.Sprint("b", names[n]))
	}
	var triples []rdf.Triple
	for _, i := range rng.Perm(len(edges)) {
		triples = append(triples, rdf.Triple{Subject: term(edges[i][0]), Predicate: "ex:p", Object: term(edges[i][1])})
	}
	lines := slices.Compact(must.Lines(must.All(t, anon.Relabel(rdf.Triples(triples...), nil))))
	must.Equal(t, len(lines), len(edges))
	return lines
}

func TestNodesThatAreStoredKeepTheirLabels(t *testing.T) {
	says := func(node rdf.Term) rdf.Triple { return rdf.Triple{Subject: node, Predicate: "ex:p", Object: "ex:o"} }
	first := must.All(t, anon.Relabel(rdf.Triples(says("_:a")), nil))[0]
	linked := rdf.Triple{Subject: "_:half", Predicate: "ex:q", Object: "_:new"}
	stored := func(t rdf.Triple) (bool, error) {
		return slices.Contains([]rdf.Triple{first, says("_:old"), says("_:half")}, t), nil
	}

	got := must.All(t, anon.Relabel(rdf.Triples(says("_:twin"), first, says("_:old"), says("_:half"), linked), stored))
	must.Equal(t, got[1:3], []rdf.Triple{first, says("_:old")})
	if got[0] == first || got[0] == says("_:twin") || got[3] == says("_:half") || got[3].Subject != got[4].Subject {
		t.Errorf("new and changed nodes need labels of their own: %v", got)
	}
}

func TestRelabel(t *testing.T) {
	edges := [][2]int{
		{-1, -2}, {-1, 0}, {0, -3}, {-1, 1}, {1, -3}, // a plain triple, and twins
		{2, 3}, {3, 4}, {4, 2}, {5, 5}, // a ring and a loop
		{6, 7}, {7, 8}, {6, 9}, {9, 10}, // two arms alike
	}
	for i := range 40 { // a list of equal items
		edges = append(edges, [2]int{100 + i, 101 + i})
	}
	for i := range 3000 { // too many twins to single out
		edges = append(edges, [2]int{200, 201 + i})
	}
	want := relabelled(t, 0, edges)
	for seed := range uint64(3) {
		must.Equal(t, relabelled(t, seed+1, edges), want)
	}
	more := relabelled(t, 9, append(edges, [2]int{-1, 20}, [2]int{20, -4}))
	for _, line := range want {
		if _, kept := slices.BinarySearch(more, line); !kept {
			t.Fatalf("adding a node elsewhere changed %s", line)
		}
	}
	// Archives store the labels, so they must never change.
	must.Equal(t, relabelled(t, 0, edges[1:3])[0], "<ex:1> <ex:p> _:ne4ff1398a7ceda40da3501a8 .")
}
