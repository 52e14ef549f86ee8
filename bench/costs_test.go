package bench

import (
	"errors"
	"iter"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// chain is an archive with snapshots off, and a supply of further versions of
// 100 changes each, which fall anywhere in the data.
type chain struct {
	*archive.Archive
	path string
	next func() archive.Input
}

// newChain makes versions of 100 changes until the chain differs from its
// snapshot in so many triples. Most are committed as a batch, and the last
// singly, so that the chain is cut into segments as a live one is.
func newChain(b *testing.B, aggregated int64) chain {
	size := int(aggregated)
	g := histgen.New(histgen.Shape{Triples: size, Final: size, Versions: 1 << 20, Changes: 100, Even: true}, seed)
	pull, stop := iter.Pull(g.Changesets())
	b.Cleanup(stop)
	c := chain{path: scratch(b), next: func() archive.Input {
		changes, _ := pull()
		return changeset(g, changes)
	}}
	watch := new(watcher)
	c.Archive = openArchive(b, c.path, archive.Options{Create: true, Strategy: watch})
	batch := must.Get(c.Begin())(b)
	for watch.aggregated < aggregated {
		must.Get(batch.Append(b.Context(), c.next(), archive.CommitOptions{}))(b)
	}
	must.OK(b, batch.Commit(b.Context()))
	for range min(aggregated/1000, 300) {
		c.commit(b)
	}
	return c
}

// watcher is the strategy Never, which also notes the size of the chain.
type watcher struct{ aggregated int64 }

func (w *watcher) Snapshot(c archive.ChainStats) bool {
	w.aggregated = c.Added + c.Deleted
	return false
}

func (c chain) commit(b *testing.B) {
	must.Get(c.Commit(b.Context(), c.next(), archive.CommitOptions{}))(b)
}

// BenchmarkCosts checks that no operation pays for the size of the chain.
func BenchmarkCosts(b *testing.B) {
	small, large := newChain(b, 10_000), newChain(b, 1_000_000)
	smallView, largeView := openView(b, small.path), openView(b, large.path)
	rng := rand.New(rand.NewPCG(seed, 0))

	everything := largeView.At(largeView.Latest(), rdf.Pattern{})
	total := must.Get(everything.Count(b.Context()))(b)
	page := func(q archive.Query[rdf.Triple], offset func() int64) func() {
		return func() {
			if n := drain(b, q.Offset(offset()).Limit(100).All(b.Context())); n != 100 {
				b.Errorf("a page of %d results", n)
			}
		}
	}
	first := side{"first", page(everything, func() int64 { return 0 })}
	b.Run("LastPage", func(b *testing.B) {
		compare(b, first, side{"last", page(everything, func() int64 { return total - 100 })})
	})
	b.Run("MiddlePage", func(b *testing.B) {
		compare(b, first, side{"middle", page(everything, func() int64 { return total / 3 })})
	})

	both := func(name string, work func(b *testing.B, c chain, v *archive.View)) {
		b.Run(name, func(b *testing.B) {
			compare(b, side{"10k", func() { work(b, small, smallView) }}, side{"1M", func() { work(b, large, largeView) }})
		})
	}
	const rdfType = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
	both("Count", func(b *testing.B, _ chain, v *archive.View) {
		must.Get(v.At(rng.IntN(v.Len()), rdf.Pattern{Predicate: rdfType}).Count(b.Context()))(b)
	})
	both("NeighbourDiff", func(b *testing.B, _ chain, v *archive.View) {
		from := rng.IntN(v.Latest())
		drain(b, v.Diff(from, from+1, rdf.Pattern{}).All(b.Context()))
	})
	subject := must.All(b, smallView.At(0, rdf.Pattern{}).Limit(1).All(b.Context()))[0].Subject
	both("OpenAndLookUp", func(b *testing.B, c chain, _ *archive.View) {
		a := must.Get(archive.Open(c.path, archive.Options{}))(b)
		v := must.Get(a.View())(b)
		drain(b, v.At(v.Latest(), rdf.Pattern{Subject: subject}).All(b.Context()))
		must.OK(b, errors.Join(v.Close(), a.Close()))
	})

	// Open views would keep the writers from reusing pages. The small chain is
	// made anew every few commits, so that it stays small.
	must.OK(b, errors.Join(smallView.Close(), largeView.Close()))
	b.Run("Commit", func(b *testing.B) {
		const commits = 50
		var smallTime, largeTime time.Duration
		for b.Loop() {
			fresh := newChain(b, 10_000)
			for range commits {
				one, other := fresh.next(), large.next()
				smallTime += timed(func() { must.Get(fresh.Commit(b.Context(), one, archive.CommitOptions{}))(b) })
				largeTime += timed(func() { must.Get(large.Commit(b.Context(), other, archive.CommitOptions{}))(b) })
			}
		}
		reportPair(b, "10k", "1M", smallTime/commits, largeTime/commits)
	})
}
