package delta

import (
	"bytes"
	"errors"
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
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vmeta"
)

func writing(t *testing.T) (*pager.Tx, WriteOptions) {
	disk := simfs.New()
	db := must.Get(pager.Open("trees", pager.Options{Create: true, FS: disk}))(t)
	tx := must.Get(db.BeginWrite())(t)
	t.Cleanup(func() { must.OK(t, errors.Join(tx.Close(), db.Close())) })
	return tx, WriteOptions{Space: spill.New(disk, ".", 2<<20)}
}

func anyBlock(pager.Ref) error { return nil }

// The chains here change triples that are numbered in SPO order. The snapshot has every third.
const tripleCount = 3000

func tripleAt(n int) rows.Key {
	return rows.Key{A: uint32(n/100 + 1), B: uint32(n/20%5 + 1), C: uint32(n%20 + 1)}
}

func kindAt(n int) Kind { return []Kind{Deletion, Addition, Addition}[n%3] }

// grown returns a chain, and for each step which triples differ from the snapshot.
func grown(t *testing.T, tx *pager.Tx, opts WriteOptions, final bool, more ...int) (chain Chain, changed [][tripleCount]bool) {
	rng, w := rand.New(rand.NewPCG(1, 1)), NewRowWriter(tx, Chain{}, opts)
	changed = make([][tripleCount]bool, 1)
	for i, size := range append([]int{2500, 3, 0, 2500, 40, 1, 2000, 90, 90, 600, 5, 200, 0, 30, 30, 2, 30}, more...) {
		now := changed[i]
		var events []rows.Row
		for _, n := range slices.Sorted(slices.Values(rng.Perm(tripleCount)[:size])) {
			if holds := must.Get(w.Holds(kindAt(n), tripleAt(n)))(t); holds != now[n] {
				t.Fatalf("after step %d, the change to triple %d holds: %v", i, n, holds)
			}
			now[n] = !now[n]
			inSnapshot := kindAt(n) == Deletion
			events = append(events, rows.Row{Key: tripleAt(n), Mark: uint32(NewEvent(uint32(i+1), inSnapshot, inSnapshot != now[n]))})
		}
		must.OK(t, w.Append(t.Context(), int64(size), func() rows.Stream { return new(rows.Slice(slices.Clone(events))) }))
		if changed = append(changed, now); i%3 == 0 && i < 20 {
			stored := must.Get(w.Finish(t.Context(), false))(t)
			must.OK(t, chain.Decode(stored.Append(nil)))
			w = NewRowWriter(tx, chain, opts)
		}
	}
	return must.Get(w.Finish(t.Context(), final))(t), changed
}

func withLeafBits(t *testing.T, bits int) {
	least, most := leastLeafBits, mostLeafBits
	leastLeafBits, mostLeafBits = bits, bits
	t.Cleanup(func() { leastLeafBits, mostLeafBits = least, most })
}

func TestAChainAnswersAsItsStepsDo(t *testing.T) {
	// Many steps give a segment subjects by step.
	for variant := range 9 {
		i, more := variant%3, slices.Repeat([]int{1, 0, 2}, variant%3/2*400)
		withLeafBits(t, []int{0, 1, 3}[variant/3])
		tx, opts := writing(t)
		chain, changed := grown(t, tx, opts, i > 0, more...)
		must.Equal(t, []bool{len(chain.Segments()) == 1, chain.segments[0].byStep[Addition][rows.Triples].entries > 0}, []bool{i > 0, i > 1})
		must.OK(t, chain.Verify(t.Context(), tx, anyBlock))
		rng := rand.New(rand.NewPCG(2, 2))
		var s RowScanner
		for round := range 400 {
			from, to, kind := round%2*rng.IntN(len(changed)), rng.IntN(len(changed)), Kind(rng.IntN(2))
			if round%4 == 1 {
				to = min(max(from+rng.IntN(5)-2, 0), len(changed)-1)
			}
			k := tripleAt(rng.IntN(tripleCount))
			keys := rows.Matching(rows.Key{A: k.A * rng.Uint32N(2), B: k.B * rng.Uint32N(2), C: k.C * rng.Uint32N(2)})
			want, net := map[rows.Key]uint32{}, int64(0)
			for n := range tripleCount {
				if key := keys.Order.Arrange(tripleAt(n)); kindAt(n) == kind && changed[from][n] != changed[to][n] && !key.Less(keys.From) && key.Less(keys.To) {
					if want[key] = rows.Minus; changed[to][n] == (kind == Addition) {
						want[key] = rows.Plus
					}
					net += int64(int32(want[key]))
				}
			}
			s.Reset(tx)
			var m rows.Merge
			m.Reset(true)
			for stream := range s.Changes(&chain, kind, keys, uint32(from), uint32(to)) {
				must.OK(t, m.Add(stream))
			}
			got, last := map[rows.Key]uint32{}, rows.Key{}
			must.OK(t, rows.EachRow(t.Context(), &m, func(r rows.Row) error {
				if !last.Less(r.Key) {
					return fmt.Errorf("%v comes after %v", r.Key, last)
				}
				got[r.Key], last = r.Mark, r.Key
				return nil
			}))
			if bound := must.Get(s.Bound(&chain, kind, keys, uint32(from), uint32(to)))(t); !maps.Equal(got, want) || bound < int64(len(want)) {
				t.Fatalf("steps %d to %d in %v: %d changes and a bound of %d, want these %d: %v", from, to, keys, len(got), bound, len(want), want)
			}
			if from > 0 {
				continue
			}
			for list := range s.Positions(&chain, kind, keys.Order, uint32(to)) {
				low, _, lowErr := list.Rank(keys.From)
				high, _, highErr := list.Rank(keys.To)
				must.OK(t, errors.Join(lowErr, highErr))
				must.Equal(t, must.Get(list.(rows.Counter).Between(keys.From, keys.To))(t), high-low)
				net -= high - low
			}
			if net != 0 {
				t.Fatalf("the positions of %v at step %d are off by %d", keys, to, net)
			}
		}
	}
}

func TestVerifyRefusesASegmentThatContradictsItself(t *testing.T) {
	withLeafBits(t, 1)
	tx, opts := writing(t)
	chain, _ := grown(t, tx, opts, true)
	for name, spoil := range map[string]func(*segment){
		"events":    func(s *segment) { s.events++ },
		"net":       func(s *segment) { s.indexes[Deletion][rows.POS].net-- },
		"order":     func(s *segment) { s.indexes[Addition][rows.OSP] = s.indexes[Addition][rows.POS] },
		"positions": func(s *segment) { s.indexes[Addition][rows.SPO].positions = s.indexes[Addition][rows.POS].positions },
	} {
		spoilt := Chain{chain.steps, slices.Clone(chain.segments)}
		spoil(&spoilt.segments[0])
		if err := spoilt.Verify(t.Context(), tx, anyBlock); !errors.Is(err, errs.ErrCorrupt) {
			t.Errorf("wrong %s: got %v", name, err)
		}
	}
	encoded := chain.Append(nil)
	for n := range encoded {
		must.Fail(t, new(Chain).Decode(encoded[:n]), vmeta.ErrMalformed)
	}
}

func TestATermKeepsItsIDForGood(t *testing.T) {
	const reserved = 5
	tx, opts := writing(t)
	d, rng := NewDictionary(reserved), rand.New(rand.NewPCG(3, 3))
	var terms []string
	var r TermReader
	for _, count := range []int{1, 900, 0, 17, 600, 3} {
		w := NewTermWriter(tx, d, opts)
		for range count {
			terms = append(terms, fmt.Sprint(strings.Repeat("a", rng.IntN(1<<rng.IntN(12))), len(terms), strings.Repeat("z", rng.IntN(9))))
			must.Equal(t, must.Get(w.Add([]byte(terms[len(terms)-1])))(t), uint32(reserved+len(terms)))
		}
		stored := must.Get(w.Finish(t.Context()))(t)
		must.OK(t, d.Decode(stored.Append(nil)))
		must.OK(t, d.Verify(t.Context(), tx, anyBlock, func(uint32, []byte) error { return nil }))
		r.Reset(tx, &d)
		for _, n := range rng.Perm(len(terms)) {
			id, term := uint32(reserved+n+1), []byte(terms[n])
			if !bytes.Equal(must.Get(r.Term(id))(t), term) || must.Get(r.Find(term))(t) != id || must.Get(r.Find(append(term, '!')))(t) != 0 {
				t.Fatalf("term %d of %d does not come back", n, len(terms))
			}
		}
		batch := NewTermWriter(tx, d, opts).Batch()
		for _, term := range terms {
			must.OK(t, errors.Join(batch.Expect([]byte(term)), batch.Expect([]byte(term+"!"))))
		}
		must.Equal(t, must.Get(batch.Read(t.Context(), tx, &d))(t), true)
		var asked [][]byte
		var want []uint32
		for n, term := range terms {
			asked, want = append(asked, []byte(term), []byte(term+"!")), append(want, uint32(reserved+n+1), 0)
		}
		got := make([]uint32, len(asked))
		batch.Find(asked, got)
		must.Equal(t, got, want)
		for _, id := range []uint32{0, d.Last() + 1} {
			_, err := r.Term(id)
			must.Fail(t, err, errs.ErrCorrupt)
		}
	}
}
