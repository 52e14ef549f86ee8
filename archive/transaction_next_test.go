package archive_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// everythingIn answers all kinds of query, on all versions and against the branch "side".
func everythingIn(t *testing.T, v *archive.View) (answers []any) {
	ctx, side := t.Context(), must.Get(v.Resolve("side@latest"))(t)
	for _, p := range []rdf.QuadPattern{{}, {Graph: rdf.DefaultGraph}, {Graph: "ex:g1"}, {Pattern: rdf.Pattern{Object: "ex:1"}}, {Pattern: rdf.Pattern{Subject: "ex:2"}, Graph: "?g"}} {
		answers = append(answers, must.Lines(must.All(t, v.QuadHistory(p).All(ctx))))
		for to := range v.Len() {
			answers = append(answers, must.Lines(must.All(t, v.QuadsAt(to, p).All(ctx))), must.Get(v.QuadsAt(to, p).Count(ctx))(t))
			for _, from := range []int{0, max(to-1, 0), v.Latest(), side} {
				answers = append(answers, must.Lines(must.All(t, v.QuadDiff(from, to, p).All(ctx))))
			}
		}
	}
	for to := range v.Len() {
		graphs := map[rdf.Term]archive.NamedGraph{}
		for _, g := range must.All(t, v.Graphs(to).All(ctx)) {
			graphs[g.Name] = g
		}
		answers = append(answers, graphs)
	}
	return append(answers, must.All(t, v.Log()), must.Get(v.Resolve("main@latest"))(t))
}

func TestTransactionsReadEachOtherBeforeTheirBatchCommits(t *testing.T) {
	for seed := range uint64(8) {
		ctx, random := t.Context(), rand.New(rand.NewPCG(seed, 0))
		some := func() archive.Input {
			var changes []rdf.QuadChange
			term := func(n int) rdf.Term { return rdf.IRI(fmt.Sprint("ex:", random.IntN(n))) }
			for range random.IntN(12) {
				q := rdf.Quad{Triple: rdf.Triple{Subject: term(3), Predicate: "ex:p", Object: term(2 + int(seed))}, Graph: []rdf.Term{"", "ex:g1", "ex:g2"}[random.IntN(3)]}
				if q.Graph != "" && random.IntN(6) == 0 {
					q.Triple = rdf.Triple{}
				}
				changes = append(changes, rdf.QuadChange{Quad: q, Deleted: random.IntN(3) == 0})
			}
			return archive.DatasetPatch(rdf.QuadChanges(changes...))
		}
		a := must.Get(archive.Open("a", archive.Options{FS: simfs.New(), Create: true, Dataset: true, Strategy: archive.Periodic(3)}))(t)
		must.Get(a.Commit(ctx, some(), archive.CommitOptions{}))(t)
		must.OK(t, a.Fork(ctx, "side", 0))
		must.Get(a.OnBranch("side").Commit(ctx, some(), archive.CommitOptions{}))(t)

		b, tx := must.Get(a.Begin())(t), must.Get(a.Transaction())(t)
		for i := range 6 {
			must.OK(t, tx.Apply(ctx, some()))
			appended := must.Get(b.Append(ctx, tx.Input(), archive.CommitOptions{Message: fmt.Sprint(i), Author: "Ann"}))(t)
			_, err := tx.Next(ctx, archive.Version{Number: appended.Number + 1})
			must.Fail(t, err, archive.ErrStale)
			_, err = tx.Next(ctx, archive.Version{Number: appended.Number, Tags: []string{"new"}})
			must.Fail(t, err, errors.ErrUnsupported)
			next := must.Get(tx.Next(ctx, appended.Version))(t)
			must.OK(t, tx.Close())
			tx = next
		}
		drafted := everythingIn(t, tx.Base())
		must.OK(t, b.Commit(ctx))
		v := must.Get(a.View())(t)
		must.Equal(t, drafted, everythingIn(t, v))

		must.OK(t, tx.Apply(ctx, archive.Changeset(rdf.Triples(rdf.Triple{Subject: "ex:new", Predicate: "ex:p", Object: "ex:o"}), nil)))
		must.Equal(t, must.Get(tx.Commit(ctx, archive.CommitOptions{}))(t).Number, 7)
		must.OK(t, errors.Join(v.Close(), a.Close()))
	}
}
