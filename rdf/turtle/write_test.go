package turtle_test

import (
	"bytes"
	"math/rand/v2"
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
	}
}
