package bench

import (
	"fmt"
	"iter"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// growing returns an archive of so many triples and 20 later versions, with a supply of more.
func growing(b *testing.B, size int) chain {
	g := histgen.New(histgen.Shape{Triples: size, Final: size, Versions: 1 << 20, Changes: 100, Even: true}, seed)
	pull, stop := iter.Pull(g.Changesets())
	b.Cleanup(stop)
	c := chain{path: scratch(b), next: func() archive.Input {
		changes, _ := pull()
		return changeset(g, changes)
	}}
	c.Archive = openArchive(b, c.path, archive.Options{Create: true})
	for range 21 {
		c.commit(b)
	}
	return c
}

// diverge commits 100 changes to a new branch and 100 to main, and times the merge.
func (c chain) diverge(b *testing.B, name string) time.Duration {
	c.fork(b, name)
	must.Get(c.OnBranch(name).Commit(b.Context(), c.next(), archive.CommitOptions{}))(b)
	c.commit(b)
	return timed(func() { must.Get(c.Merge(b.Context(), name, archive.MergeOptions{Resolve: archive.Both}))(b) })
}

func (c chain) fork(b *testing.B, name string) time.Duration {
	v := must.Get(c.View())(b)
	latest := v.Latest()
	must.OK(b, v.Close())
	return timed(func() { must.OK(b, c.Fork(b.Context(), name, latest)) })
}

// BenchmarkBranches checks that forking and merging do not pay for the size of the
// data, and compares the queries of a branch with those of main.
func BenchmarkBranches(b *testing.B) {
	small, large, branches := growing(b, 10_000), growing(b, 1_000_000), 0
	b.Run("Query", func(b *testing.B) { queryBranch(b, large) })
	for name, work := range map[string]func(chain, *testing.B, string) time.Duration{"Fork": chain.fork, "Merge": chain.diverge} {
		b.Run(name, func(b *testing.B) {
			var times [2]time.Duration
			for b.Loop() {
				branches++
				times[0] += work(small, b, fmt.Sprint("b", branches))
				times[1] += work(large, b, fmt.Sprint("b", branches))
			}
			reportPair(b, "10k", "1M", times[0], times[1])
		})
	}
}

// queryBranch gives main and a branch the same 20 versions after their fork.
func queryBranch(b *testing.B, c chain) {
	ctx, draft := b.Context(), c.OnBranch("draft")
	c.fork(b, "draft")
	for range 20 {
		c.commit(b)
		v := must.Get(c.View())(b)
		changes := must.Get(must.Collect(v.Changes(ctx, v.Latest()-1, v.Latest())))(b)
		must.OK(b, v.Close())
		must.Get(draft.Commit(ctx, archive.DatasetPatch(rdf.QuadChanges(changes...)), archive.CommitOptions{}))(b)
	}
	views := [...]*archive.View{must.Get(c.View())(b), must.Get(draft.View())(b)}
	var patterns []rdf.Pattern
	for change, err := range views[0].Diff(0, views[0].Latest(), rdf.Pattern{}).All(ctx) {
		must.OK(b, err)
		patterns = append(patterns, rdf.Pattern{Subject: change.Subject})
	}
	for _, k := range queryKinds {
		ask := func(v *archive.View) func() { return func() { askAll(b, k, v, v.Latest(), patterns) } }
		b.Run(k.name, func(b *testing.B) { compare(b, side{"main", ask(views[0])}, side{"branch", ask(views[1])}) })
	}
	must.OK(b, views[0].Close())
	must.OK(b, views[1].Close())
}
