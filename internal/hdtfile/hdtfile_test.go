package hdtfile

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func sample(n int) (triples []rdf.Triple) {
	rng := rand.New(rand.NewPCG(1, 1))
	node := func(k int) rdf.Term { return rdf.Term(fmt.Sprint("http://e/", k, strings.Repeat("long", k%5*10))) }
	for i := range n {
		triple := rdf.Triple{Subject: node(rng.IntN(n/4 + 1)), Predicate: node(rng.IntN(4)), Object: node(n/8 + rng.IntN(n))}
		if i%3 == 0 {
			triple.Object = rdf.Literal(fmt.Sprint(strings.Repeat("é", 70), i))
		}
		triples = append(triples, triple)
	}
	return triples
}

func encode(t *testing.T, memory int64, triples []rdf.Triple) []byte {
	var out bytes.Buffer
	must.OK(t, Write(t.Context(), &out, spill.New(simfs.New(), ".", memory), DefaultDataset, func(yield func(rdf.Triple, error) bool) {
		for i := 0; i < len(triples) && yield(triples[i], nil); {
			i++
		}
	}))
	return out.Bytes()
}

// termsOf reads a section, and checks that it is sorted and finds just its own terms.
func termsOf(t *testing.T, s *Section) []rdf.Term {
	var c TermCursor
	c.Reset(s)
	terms := make([]rdf.Term, s.Len)
	for n := range terms {
		terms[n] = rdf.Term(must.Get(c.Term(int64(n)))(t))
	}
	must.Equal(t, slices.IsSorted(terms), true)
	shuffled := rand.New(rand.NewPCG(2, 2)).Perm(len(terms))
	for i, n := range append(shuffled, slices.Sorted(slices.Values(shuffled[:len(terms)/3]))...) {
		term := terms[n]
		if i < len(terms) { // the ascending searches go on from each other
			must.Equal(t, rdf.Term(must.Get(c.Term(int64(n)))(t)), term)
		}
		for _, probe := range []rdf.Term{term[:len(term)-1], term, term + "0"} {
			if got, want := must.Get(c.Find([]byte(probe)))(t), slices.Index(terms, probe); got != int64(want) {
				t.Fatalf("%s is found at %d, want %d", probe, got, want)
			}
		}
	}
	return terms
}

func TestAFileHoldsTheSetOfItsTriples(t *testing.T) {
	for _, n := range []int{0, 1, 17, 1200} {
		triples := sample(n)
		file, want := encode(t, 0, triples), slices.Compact(must.Lines(triples))
		slices.Reverse(triples)
		if !bytes.Equal(encode(t, 1, append(triples, triples...)), file) {
			t.Fatalf("the file of %d triples depends on their order, repeats or the budget", n)
		}
		l := must.Get(Parse(sealed.FromBytes("file", file)))(t)
		must.OK(t, l.CheckCRCs())
		shared, predicates := termsOf(t, &l.Sections[Shared]), termsOf(t, &l.Sections[Predicates])
		subjects, objects := slices.Concat(shared, termsOf(t, &l.Sections[Subjects])), slices.Concat(shared, termsOf(t, &l.Sections[Objects]))
		for _, term := range subjects[len(shared):] {
			must.Equal(t, slices.Index(objects, term), -1)
		}
		var got []rdf.Triple
		var last rows.Key
		must.OK(t, rows.EachRow(t.Context(), l.Triples(), func(r rows.Row) error {
			must.Equal(t, last.Less(r.Key), true)
			got, last = append(got, rdf.Triple{Subject: subjects[r.A-1], Predicate: predicates[r.B-1], Object: objects[r.C-1]}), r.Key
			return nil
		}))
		must.Equal(t, must.Lines(got), want)
	}
}

func TestDamageOutsideTheHeaderTextIsFound(t *testing.T) {
	file := encode(t, 0, sample(9))
	whole := must.Get(Parse(sealed.FromBytes("file", file)))(t)
	for i := range int64(len(file)) {
		if i >= whole.HeaderAt && i < whole.HeaderAt+whole.HeaderLen {
			continue // the standard gives it no checksum
		}
		flipped := slices.Clone(file)
		flipped[i] ^= 4
		for _, content := range [][]byte{flipped, file[:i]} {
			l, err := Parse(sealed.FromBytes("file", content))
			if err == nil {
				err = l.CheckCRCs()
			}
			if !errors.Is(err, errs.ErrCorrupt) && !errors.Is(err, errors.ErrUnsupported) {
				t.Fatalf("damage at byte %d gives %v", i, err)
			}
		}
	}
}

// A round trip cannot tell that writer and reader are wrong in the same way.
func TestTheCodesAreTheStandardOnes(t *testing.T) {
	must.Equal(t, crc8([]byte("123456789")), 0xF4)
	must.Equal(t, crc16([]byte("123456789")), 0xBB3D)
	must.Equal(t, appendVByte(nil, 300), []byte{0x2C, 0x82})
}
