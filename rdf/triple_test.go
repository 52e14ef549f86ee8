package rdf_test

import (
	"testing"

	"github.com/ostrichgo/ostrichgo/rdf"
)

func TestAPatternMatchesIfItsVariablesCanBeBound(t *testing.T) {
	choices := []rdf.Term{"ex:a", "ex:b", "", "?x", "?y"}
	for n := range 5 * 5 * 5 * 8 {
		p := [3]rdf.Term{choices[n%5], choices[n/5%5], choices[n/25%5]}
		triple := [3]rdf.Term{choices[n/125%2], choices[n/250%2], choices[n/500]}
		want, bound := true, map[rdf.Term]rdf.Term{"ex:a": "ex:a", "ex:b": "ex:b"}
		for i, term := range p {
			if bound[term] == "" || term == "" {
				bound[term] = triple[i]
			}
			want = want && bound[term] == triple[i]
		}
		if (rdf.Pattern{Subject: p[0], Predicate: p[1], Object: p[2]}).Matches(rdf.Triple{Subject: triple[0], Predicate: triple[1], Object: triple[2]}) != want {
			t.Errorf("%v matching %v should be %v", p, triple, want)
		}
	}
}

func TestEachPlaceTakesOnlyItsKindsOfTerm(t *testing.T) {
	for term, want := range map[rdf.Term][3]bool{
		"ex:a": {true, true, true}, "_:a": {true, false, true}, `"a"`: {false, false, true}, "<<( _:a <ex:p> _:b )>>": {false, false, true}, "?a": {},
	} {
		for i, triple := range []rdf.Triple{
			{Subject: term, Predicate: "ex:p", Object: "ex:o"},
			{Subject: "ex:s", Predicate: term, Object: "ex:o"},
			{Subject: "ex:s", Predicate: "ex:p", Object: term},
		} {
			if err := triple.Validate(); (err == nil) != want[i] {
				t.Errorf("%v: %v", triple, err)
			}
		}
	}
}
