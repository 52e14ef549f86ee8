package stage

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func TestTheResultDoesNotDependOnTheBudget(t *testing.T) {
	for _, memory := range []int64{1, 1 << 20, 1 << 30} {
		rng, s := rand.New(rand.NewPCG(1, 1)), New(spill.New(simfs.New(), ".", memory))
		// The prefixes end on both sides of the twelve bytes that are sorted at a time.
		iri := func(n int) rdf.Term {
			return rdf.Term(fmt.Sprint("http://e/", strings.Repeat("x", rng.IntN(3)*7), rng.IntN(n)))
		}
		for _, n := range []int{3000, 0, 40} {
			var triples []rdf.Triple
			var want, got []rows.Row
			added := map[string]bool{}
			for i := range n {
				triple := rdf.Triple{Subject: iri(300), Predicate: iri(2), Object: rdf.Literal(fmt.Sprint(rng.IntN(900)))}
				if i%4 == 3 {
					triple = triples[i-1-rng.IntN(3)]
				}
				mark := []uint32{rows.Plus, rows.Minus}[rng.IntN(2)]
				must.OK(t, s.Add(t.Context(), triple, mark))
				triples, want = append(triples, triple), append(want, rows.Row{Mark: mark})
				for _, term := range []rdf.Term{triple.Subject, triple.Predicate, triple.Object} {
					added[string(term)] = added[string(term)] || mark == rows.Plus
				}
			}
			must.Equal(t, s.Len(), int64(n))

			// IDs descend, so the order of the triples cannot come from that of the terms.
			terms, ids := slices.Sorted(maps.Keys(added)), map[rdf.Term]uint32{}
			sorted := must.Get(s.Resolve(t.Context(), func(term []byte, inAddition bool) (uint32, error) {
				if len(terms) == 0 || string(term) != terms[0] || inAddition != added[terms[0]] {
					return 0, fmt.Errorf("in %d bytes: %s is out of turn, or added is not %v", memory, term, inAddition)
				}
				ids[rdf.Term(term)], terms = uint32(len(terms)), terms[1:]
				return ids[rdf.Term(term)], nil
			}))(t)
			must.Equal(t, terms, nil)
			for i, triple := range triples {
				want[i].Key = rows.Key{A: ids[triple.Subject], B: ids[triple.Predicate], C: ids[triple.Object]}
			}
			slices.SortStableFunc(want, func(a, b rows.Row) int { return a.Compare(b.Key) })
			for batch := must.Get(sorted.Next())(t); len(batch) > 0; batch = must.Get(sorted.Next())(t) {
				got = append(got, batch...)
			}
			if !slices.Equal(got, want) {
				t.Fatalf("%d triples in %d bytes come out wrong", n, memory)
			}
			s.Reset()
		}
	}
}

func TestInvalidTriplesAreRefused(t *testing.T) {
	const iri, literal = "http://e/a", `"a"`
	for _, bad := range [][3]rdf.Term{{literal, iri, iri}, {iri, "_:b", iri}, {iri, iri, `"open`}, {iri, iri, ""}} {
		s := New(spill.New(simfs.New(), ".", 0))
		must.OK(t, s.Add(t.Context(), rdf.Triple{Subject: "_:b", Predicate: iri, Object: literal}, rows.Plus))
		must.Fail(t, s.Add(t.Context(), rdf.Triple{Subject: bad[0], Predicate: bad[1], Object: bad[2]}, rows.Plus), rdf.ErrInvalid)
	}
}

func TestNumberingStopsAtTheLastID(t *testing.T) {
	n := Numbering{Terms: spill.New(simfs.New(), ".", 0).Buffer(), Count: rows.MaxID - 1}
	must.Equal(t, must.Get(n.Assign([]byte("a"), true))(t), rows.MaxID)
	_, err := n.Assign([]byte("b"), true)
	must.Fail(t, err, errs.ErrLimit)
}
