package rows

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// random returns rows whose IDs are from 1 to most, marked with their places. If most
// is even, they are quads.
func random(rng *rand.Rand, n int, most uint32) []Row {
	list := make([]Row, n)
	for i := range list {
		list[i] = Row{Key{1 + rng.Uint32N(most), 1 + rng.Uint32N(most), 1 + rng.Uint32N(most), (1 + rng.Uint32N(most)) * (^most & 1)}, uint32(i)}
	}
	return list
}

func byKey(a, b Row) int {
	return cmp.Or(cmp.Compare(a.A, b.A), cmp.Compare(a.B, b.B), cmp.Compare(a.C, b.C), cmp.Compare(a.D, b.D))
}

func sorted(list []Row) []Row { return slices.SortedStableFunc(slices.Values(list), byKey) }

func distinct(list []Row) []Row {
	return slices.CompactFunc(sorted(list), func(a, b Row) bool { return a.Key == b.Key })
}

func same(t *testing.T, got, want []Row) {
	t.Helper()
	if !slices.Equal(got, want) {
		must.Equal(t, got, want)
	}
}

// ragged streams rows in batches of any length.
type ragged struct {
	rng  *rand.Rand
	left []Row
}

func (r *ragged) Next() ([]Row, error) {
	batch := slices.Clone(r.left[:min(len(r.left), 1+r.rng.IntN(1<<r.rng.IntN(10)))])
	r.left = r.left[len(batch):]
	return batch, nil
}

func drain(t *testing.T, s Stream) (all []Row) {
	must.OK(t, EachRow(t.Context(), s, func(r Row) error {
		all = append(all, r)
		return nil
	}))
	return all
}

func TestSortIsStableFromAnyOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var scratch []Row
	for _, n := range []int{0, 1, 48, 49, 3000} {
		for _, most := range []uint32{1, 2, 3, 700, 701, MaxID} {
			list := random(rng, n, most)
			// Sorted by the middle column alone, the rows offer no shortcut.
			slices.SortFunc(list, func(a, b Row) int { return cmp.Compare(a.B, b.B) })
			for _, o := range []Order{SPO, SPO, POS, OSP, GSPO, GPOS} {
				for i := range list {
					list[i].Key = o.Arrange(list[i].Key)
				}
				want := sorted(list)
				Sort(list, &scratch)
				same(t, list, want)
			}
		}
	}
}

func TestAPatternIsExactlyItsRange(t *testing.T) {
	ids := []uint32{0, 1, 2, MaxID}
	key := func(n int) Key { return Key{ids[n%4], ids[n/4%4], ids[n/16%4], ids[n/64]} }
	fits := func(want, id uint32) bool { return want == 0 || want == id }
	for n := range 256 * 256 {
		p, k := key(n/256), key(n%256)
		if min(k.A, k.B, k.C) == 0 || k.D == 0 && p.D != 0 {
			continue
		}
		r, exact := MatchingQuads(p)
		if k.D == 0 {
			r = Matching(p)
		}
		must.Equal(t, exact, p.D == 0 || p.C == 0 || p.B != 0)
		arranged := []Row{{Key: r.Order.Arrange(k)}}
		if in := !arranged[0].Less(r.From) && arranged[0].Less(r.To); in != (fits(p.A, k.A) && fits(p.B, k.B) && fits(p.C, k.C) && (!exact || fits(p.D, k.D))) {
			t.Fatalf("pattern %v, key %v: in the range is %v", p, k, in)
		}
		restored := r.Order.Restore(arranged[0].Key)
		r.Order.RestoreAll(arranged)
		same(t, append(arranged, Row{Key: restored}), []Row{{Key: k}, {Key: k}})
	}
}

func TestARunGivesBackItsRowsEveryWay(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for round := range 2000 {
		list := random(rng, 1+round%RunLen, MaxID>>(round%32))
		for i := range list {
			// Skewed columns have exceptions, and repeats make stretches of gaps.
			r := &list[i]
			r.A, r.B, r.C, r.Mark = r.A>>(round%3*15), max(r.B>>(round%5*6)>>rng.IntN(1+round%7*2), 1), r.C>>rng.IntN(1+round%4*8), Plus
			if r.D = 0; round%6 > 1 && round%2 == 0 {
				r.C, r.D = r.C%(1+uint32(round%7))+1, 1+rng.Uint32N(1<<(round%13))
			}
		}
		list = sorted(list)
		var run Run
		packed, parse := append(AppendRun(nil, list), make([]byte, Padding)...), run.Parse
		tail := packed[len(packed)-Padding:]
		if round%2 == 1 {
			packed, tail, parse = AppendRun1(nil, list), nil, func(b []byte) ([]byte, bool) { return run.Parse1(b, new(Column)) }
		}
		if _, ok := parse(packed[:rng.IntN(len(packed))]); ok {
			t.Fatal("a run that was cut short parses")
		}
		first := rng.IntN(len(list))
		for way := range 4 {
			rest, ok := parse(append(packed, "rest"...))
			must.Equal(t, []any{ok, string(rest), run.Len}, []any{true, string(tail) + "rest", len(list)})
			got := slices.Clone(list[first:])
			for i := range got {
				if got[i].Key = (Key{A: uint32(first + i)}); way == 0 {
					got[i].Key = run.Key(first + i)
				}
			}
			switch k := list[first].Key; way {
			case 1:
				run.Unpack(got, first)
			case 2:
				run.Gather(got)
			case 3:
				for _, probe := range []Key{random(rng, 1, MaxID)[0].Key, k, {A: k.A}, {k.A, k.B, 0, 0}, {k.A, k.B, k.C, 0}, {k.A, k.B, max(k.C, 1), k.D + 1}, {k.A, k.B, Minus, 0}, {k.A, Minus, Minus, 0}} {
					want, _ := slices.BinarySearchFunc(list, Row{Key: probe}, byKey)
					must.Equal(t, run.Search(0, probe), want)
				}
				for i := first; i < len(list); i += 1 + rng.IntN(12) { // a search goes on from the last
					want, _ := slices.BinarySearchFunc(list, list[i], byKey)
					must.Equal(t, run.Search(0, list[i].Key), want)
				}
				continue
			}
			same(t, got, list[first:])
		}
	}
}

func TestMergeKeepsOrSumsEqualKeys(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	var m Merge
	for round := range 56 {
		sum := round%2 == 0
		m.Reset(sum)
		var all, want []Row
		for range round % 7 {
			list := distinct(random(rng, rng.IntN(900), 9))
			for i := range list {
				list[i].Mark = []uint32{Plus, Minus}[rng.IntN(2)]
			}
			all = append(all, list...)
			must.OK(t, m.Add(&ragged{rng, list}))
		}
		for _, r := range sorted(all) {
			if last := len(want) - 1; sum && last >= 0 && want[last].Key == r.Key {
				want[last].Mark += r.Mark
			} else {
				want = append(want, r)
			}
		}
		same(t, drain(t, &m), slices.DeleteFunc(want, func(r Row) bool { return r.Mark == 0 }))
	}
}

func TestGroupsDoNotDependOnBatches(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for most := range uint32(8) {
		list := sorted(random(rng, 1000, most+1))
		var all, firsts []Row
		must.OK(t, EachGroup(t.Context(), &ragged{rng, list}, func(group []Row) error {
			all, firsts = append(all, group...), append(firsts, group[0])
			return nil
		}))
		same(t, all, list)
		same(t, firsts, distinct(list))
		for i := range firsts {
			firsts[i].Mark = Minus
		}
		same(t, drain(t, &Distinct{Source: &ragged{rng, list}, Mark: Minus}), firsts)

		q, taken := Queue{Source: &ragged{rng, list}}, []Row{}
		for last := range most + 2 {
			must.OK(t, q.Through(t.Context(), last, func(r Row) { taken = append(taken, r) }))
			same(t, taken, list[:ranked(list).below(Key{A: last + 1})])
		}
	}
}

// ranked is a Ranker with runs of four rows.
type ranked []Row

func (l ranked) below(k Key) int64 {
	n, _ := slices.BinarySearchFunc(l, Row{Key: k}, byKey)
	return int64(n)
}

func (l ranked) Rank(k Key) (sum, run int64, err error) { return l.below(k), l.below(k) / 4, nil }

func (l ranked) LastKey(run int64) (Key, error) { return l[min(4*int(run)+3, len(l)-1)].Key, nil }

func TestLocateLandsShortlyBeforeTheOffset(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	all := ranked(distinct(random(rng, 3000, 40)))
	var lists [3]ranked
	for _, r := range all {
		n := rng.IntN(int(r.A)) % len(lists)
		lists[n] = append(lists[n], r)
	}
	var s Sum
	for _, l := range lists {
		s.Add(l)
	}
	for range 200 {
		from := rng.Int64N(1000)
		to := from + 1 + rng.Int64N(1500)
		must.Equal(t, must.Get(s.Count(Range{From: all[from].Key, To: all[to].Key}))(t), to-from)
		offset := rng.Int64N(to - from)
		key, skip, err := s.Locate(offset)
		if err != nil || all.below(key)+skip != from+offset || skip < 0 || skip > 50 {
			t.Fatalf("row %d is not %d after row %d, or not shortly: %v", from+offset, skip, all.below(key), err)
		}
	}
}

func TestADigestIgnoresSequenceAndNothingElse(t *testing.T) {
	of := func(list ...Row) (d Digest) {
		for _, r := range list {
			d.Add(r.Key, r.Mark)
		}
		return d
	}
	a, b := Row{Key{1, 2, 3, 4}, 5}, Row{Key{6, 7, 8, 9}, 10}
	both := of(a, b)
	must.Equal(t, of(b, a), both)
	both.Remove(b.Key, b.Mark)
	must.Equal(t, both, of(a))
	for field := range 5 {
		swapped := []Row{a, b}
		f := asFields(swapped)
		if f[0][field], f[1][field] = f[1][field], f[0][field]; of(swapped...) == of(a, b) {
			t.Errorf("swapping field %d of two rows goes unseen", field)
		}
	}
}
