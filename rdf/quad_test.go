package rdf_test

import (
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

var fact = rdf.Triple{Subject: "ex:s", Predicate: "ex:p", Object: `"o"`}

func TestQuadChangesAsRows(t *testing.T) {
	for want, c := range map[string]rdf.QuadChange{
		`A <ex:s> <ex:p> "o" .`:        {Quad: rdf.Quad{Triple: fact}},
		`A <ex:s> <ex:p> "o" <ex:g> .`: {Quad: rdf.Quad{Triple: fact, Graph: "ex:g"}},
		`D <ex:s> <ex:p> "o" _:g .`:    {Quad: rdf.Quad{Triple: fact, Graph: "_:g"}, Deleted: true},
		`H keepGraph <ex:g> .`:         {Quad: rdf.Quad{Graph: "ex:g"}},
		`H dropGraph _:g .`:            {Quad: rdf.Quad{Graph: "_:g"}, Deleted: true},
	} {
		must.OK(t, c.Validate())
		must.Equal(t, c.String(), want)
		must.Equal(t, c.IsGraph(), want[0] == 'H')
	}
}

func TestInvalidQuads(t *testing.T) {
	for _, q := range []rdf.Quad{
		{}, {Graph: `"g"`}, {Graph: "?g"}, {Triple: rdf.Triple{Object: "ex:o"}, Graph: "ex:g"},
		{Triple: fact, Graph: rdf.TripleTerm(fact)}, {Triple: fact, Graph: rdf.DefaultGraph}, {Triple: fact, Graph: rdf.UnionGraph},
	} {
		must.Fail(t, q.Validate(), rdf.ErrInvalid)
	}
}

func TestQuadPatternsChooseGraphs(t *testing.T) {
	for _, c := range []struct {
		subject, graph rdf.Term
		want           []rdf.Term
	}{
		{"", "", []rdf.Term{"", "ex:g", "ex:s"}},
		{"", "?", []rdf.Term{"", "ex:g", "ex:s"}},
		{"?s", "?g", []rdf.Term{"ex:g", "ex:s"}},
		{"?g", "?g", []rdf.Term{"ex:s"}},
		{"", rdf.DefaultGraph, []rdf.Term{""}},
		{"ex:s", "ex:g", []rdf.Term{"ex:g"}},
		{"ex:other", "ex:g", nil},
	} {
		p := rdf.QuadPattern{Pattern: rdf.Pattern{Subject: c.subject}, Graph: c.graph}
		must.OK(t, p.Validate())
		var got []rdf.Term
		for _, graph := range []rdf.Term{"", "ex:g", "ex:s"} {
			if p.Matches(rdf.Quad{Triple: fact, Graph: graph}) {
				got = append(got, graph)
			}
		}
		must.Equal(t, got, c.want)
	}
	must.Fail(t, rdf.QuadPattern{Graph: `"g"`}.Validate(), rdf.ErrInvalid)
	must.Fail(t, rdf.QuadPattern{Pattern: rdf.Pattern{Subject: "relative"}}.Validate(), rdf.ErrInvalid)
}
