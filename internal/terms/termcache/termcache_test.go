package termcache

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/rdf"
)

var errNoTerm = errors.New("no term has the ID 0")

// numbered is a Source whose terms are their IDs and some padding.
type numbered struct {
	padding string
	decoded int
}

func (n *numbered) term(id uint32) rdf.Term { return rdf.Term(fmt.Sprint("ex:", id, n.padding)) }

func (n *numbered) Stored(id uint32) ([]byte, error) {
	if n.decoded++; id == 0 {
		return nil, errNoTerm
	}
	return []byte(n.term(id)), nil
}

// The long terms make the caches empty themselves on the way.
func TestDecodeAll(t *testing.T) {
	for _, padding := range []int{0, mostText / 1000} {
		source, rng := &numbered{padding: strings.Repeat("x", padding)}, rand.New(rand.NewPCG(1, 2))
		c := NewTriples(source)
		for range 100 {
			batch := make([]rows.Row, rng.IntN(30))
			for i := range batch {
				batch[i].Key = rows.Key{A: 1 + rng.Uint32N(50), B: 1 + rng.Uint32N(3), C: 1 + rng.Uint32N(1<<20)<<rng.IntN(12)}
			}
			triples := make([]rdf.Triple, len(batch))
			if err := c.DecodeAll(triples, batch); err != nil {
				t.Fatal(err)
			}
			for i, r := range batch {
				if triples[i] != (rdf.Triple{Subject: source.term(r.A), Predicate: source.term(r.B), Object: source.term(r.C)}) {
					t.Fatalf("wrong terms for %v", r.Key)
				}
			}
			// Only damage gives the ID 0, and an empty slot must not answer for it.
			if _, err := c.Objects.Term(0); !errors.Is(err, errNoTerm) {
				t.Fatalf("the ID 0 gave the error %v", err)
			}
		}
	}
}

func TestClashesEnd(t *testing.T) {
	source := new(numbered)
	c := Cache{Source: source}
	for range 1000 {
		for _, id := range []uint32{7, 7 + firstSlots} {
			if term, err := c.Term(id); err != nil || term != source.term(id) {
				t.Fatalf("ID %d gave %q, %v", id, term, err)
			}
		}
	}
	if source.decoded > 4 {
		t.Errorf("two terms were decoded %d times", source.decoded)
	}
}
