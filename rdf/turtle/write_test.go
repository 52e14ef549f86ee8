package turtle_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

func TestWhatIsWrittenReadsBackInOrder(t *testing.T) {
	// The first five are IRIs, and the sixth can still be a subject.
	terms := []rdf.Term{
		vocab.Type, "http://example.org/", "http://example.org/a.", "http://example.org/-a", "http://xmlns.com/foaf/0.1/1.x", "_:b",
		`"a"b` + "\n\\" + `"`, `"http://example.org/a"@en`, rdf.TypedLiteral("01\"", vocab.Integer), `"x"^^<ex:t>`, `<<( _:b <http://example.org/a> "\n" )>>`,
	}
	rng := rand.New(rand.NewPCG(3, 3))
	for range 300 {
		want := make([]rdf.Triple, rng.IntN(8))
		for i := range want {
			want[i] = rdf.Triple{Subject: terms[rng.IntN(6)], Predicate: terms[rng.IntN(5)], Object: terms[rng.IntN(len(terms))]}
		}
		var b bytes.Buffer
		must.OK(t, turtle.Write(&b, rdf.Triples(want...), turtle.WriteOptions{}))
		must.Equal(t, must.All(t, turtle.Read(&b, rdf.ReadOptions{})), want)

		var quads []rdf.Quad
		for i, triple := range want {
			if rng.IntN(4) == 0 {
				quads = append(quads, rdf.Quad{Graph: rdf.IRI(fmt.Sprint("http://purl.org/dc/terms/empty", i))})
			}
			quads = append(quads, rdf.Quad{Triple: triple, Graph: []rdf.Term{"", vocab.Type, "_:b"}[rng.IntN(3)]})
		}
		must.OK(t, turtle.WriteTriG(&b, rdf.Quads(quads...), turtle.WriteOptions{}))
		must.Equal(t, must.All(t, turtle.ReadTriG(&b, rdf.ReadOptions{Graphs: true})), quads)
	}
}

func ExampleWriteTriG() {
	const ex = "http://example.org/"
	fact := rdf.Triple{Subject: ex + "ann", Predicate: vocab.Type, Object: "http://xmlns.com/foaf/0.1/Person"}
	_ = turtle.WriteTriG(os.Stdout, rdf.Quads(
		rdf.Quad{Graph: ex + "claims"},
		rdf.Quad{Triple: rdf.Triple{Subject: "_:r", Predicate: ex + "by", Object: ex + "bob"}, Graph: ex + "claims"},
		rdf.Quad{Triple: rdf.Triple{Subject: "_:r", Predicate: vocab.Reifies, Object: rdf.TripleTerm(fact)}, Graph: ex + "claims"},
		rdf.Quad{Graph: ex + "empty"},
		rdf.Quad{Triple: fact},
	), turtle.WriteOptions{})
	// Output:
	// @prefix ex: <http://example.org/> .
	// @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
	// @prefix foaf: <http://xmlns.com/foaf/0.1/> .
	// ex:claims {
	//     _:r ex:by ex:bob ;
	//         rdf:reifies <<( ex:ann a foaf:Person )>> .
	// }
	//
	// ex:empty {
	// }
	//
	// ex:ann a foaf:Person .
}

func TestALargeBlockStreamsAndStaysOne(t *testing.T) {
	var want []rdf.Quad
	for _, graph := range []rdf.Term{"", "ex:g", "ex:h"} {
		for i := range 10_000 {
			want = append(want, rdf.Quad{Triple: rdf.Triple{Subject: rdf.Blank(fmt.Sprint(i)), Predicate: "ex:p", Object: "ex:o"}, Graph: graph})
		}
	}
	want[19_999].Object = vocab.Integer // its prefix is first needed at the end of a block
	var b bytes.Buffer
	early := 0
	must.OK(t, turtle.WriteTriG(&b, func(yield func(rdf.Quad, error) bool) {
		rdf.Quads(want...)(yield)
		early = b.Len()
	}, turtle.WriteOptions{}))
	if held := b.Len() - early; held > 65<<10 {
		t.Errorf("%d bytes were held to the end", held)
	}
	must.Equal(t, strings.Count(b.String(), "{"), 2)
	must.Equal(t, must.All(t, turtle.ReadTriG(&b, rdf.ReadOptions{})), want)
}
