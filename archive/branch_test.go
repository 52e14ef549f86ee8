package archive_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
)

func TestNamesOfBranchesAndTheirVersions(t *testing.T) {
	a, ctx := diverged(t, ":s :p 1 .", ":s :p 2 .", ":s :p 3 ."), t.Context()
	for _, name := range []string{"", "a b", "a@b", "a~1", "a..b", "-a", "7", "latest", "\xff"} {
		must.Fail(t, a.Fork(ctx, name, 0), nil, "cannot name a branch")
	}
	must.Fail(t, a.Fork(ctx, strings.Repeat("a", 256), 0), archive.ErrLimit)
	must.Fail(t, a.Fork(ctx, "main", 0), archive.ErrBranchExists)
	must.OK(t, errors.Join(a.Tag(ctx, "ours", 1), a.Tag(ctx, "draft@0", 1)))
	v := view(t, a)
	for name, want := range map[string]int{"latest~1": 0, "draft@latest~1": 0, "main@1": 1, "ours~0~1": 0, "draft@0": 1} {
		must.Equal(t, must.Get(v.Resolve(name))(t), want)
	}
	for name, message := range map[string]string{
		"draft": "draft@latest", "draft@2": "versions 0 to 1", "nope@1": `unknown branch "nope"`, "latest~2": "latest is version 1", "draft@ours": "another branch",
		"1~99999999999999999999": "unknown version", strings.Repeat("main@", 1000) + "0": "unknown version",
	} {
		_, err := v.Resolve(name)
		must.Fail(t, err, archive.ErrUnknownVersion, message)
	}
	theirs := must.Get(v.Resolve("draft@1"))(t)
	must.Equal(t, must.Get(v.Version(theirs))(t).Number, 1)
	for _, number := range []int{theirs + 1, theirs + archive.MaxVersions} {
		_, err := v.At(number, rdf.Pattern{}).Count(ctx)
		must.Fail(t, err, archive.ErrUnknownVersion)
		must.Fail(t, a.Tag(ctx, "x", number), archive.ErrUnknownVersion)
	}
	_, err := a.Reset(ctx, theirs)
	must.Fail(t, err, archive.ErrUnknownVersion)
	_, err = a.Revert(ctx, theirs, archive.CommitOptions{})
	must.Fail(t, err, archive.ErrUnknownVersion)
	_, err = a.OnBranch("nope").View()
	must.Fail(t, err, archive.ErrUnknownBranch)
	_, err = a.OnBranch("nope").Commit(ctx, archive.Input{}, archive.CommitOptions{})
	must.Fail(t, err, archive.ErrUnknownBranch)
}

func TestACommitOnAVersionThatIsNoLongerTheLast(t *testing.T) {
	_, a := create(t)
	ctx := t.Context()
	must.Get(a.Commit(ctx, adding(triple("a")), archive.CommitOptions{Expect: new(-1)}))(t)
	commit(t, a, adding(triple("b")))
	_, err := a.Commit(ctx, adding(triple("c")), archive.CommitOptions{Expect: new(0)})
	must.Fail(t, err, archive.ErrStale)

	// After a reset, another version has the number that the transaction read.
	tx := must.Get(a.Transaction())(t)
	must.OK(t, tx.Apply(ctx, adding(triple("c"))))
	must.Fail(t, tx.Apply(ctx, adding(triple("d"), rdf.Triple{})), rdf.ErrInvalid)
	must.Fail(t, tx.Apply(ctx, adding(triple("d")).Into("ex:g")), archive.ErrNotDataset)
	draft := must.Get(tx.View(ctx))(t)
	must.Equal(t, must.Get(draft.Version(2))(t).Triples, 3)
	must.Fail(t, draft.Backup(ctx, filepath.Join(t.TempDir(), "copy")), errors.ErrUnsupported)
	must.OK(t, draft.Close())
	must.Get(a.Reset(ctx, 0))(t)
	commit(t, a, adding(triple("e")))
	_, err = tx.Commit(ctx, archive.CommitOptions{})
	must.Fail(t, err, archive.ErrStale)
	must.Fail(t, tx.Apply(ctx, adding(triple("c"))), archive.ErrClosed)
}

func TestConcurrentCommitsReachTheirOwnBranches(t *testing.T) {
	a := diverged(t, "", "", "")
	var wg sync.WaitGroup
	for i := range 8 {
		wg.Go(func() {
			name := []string{archive.Main, "draft"}[i%2]
			for range 10 {
				if _, err := a.OnBranch(name).Commit(t.Context(), adding(triple(name)), archive.CommitOptions{}); err != nil {
					t.Error(err)
				}
			}
		})
	}
	wg.Wait()
	for _, name := range []string{archive.Main, "draft"} {
		v := view(t, a.OnBranch(name))
		must.Equal(t, must.All(t, v.At(41, rdf.Pattern{}).All(t.Context())), []rdf.Triple{triple(name)})
	}
}

func TestPurgeLeavesNoTermBehind(t *testing.T) {
	fsys, ctx := simfs.New(), t.Context()
	a := open(t, "a", archive.Options{Create: true, Dataset: true, FS: fsys, Strategy: archive.Periodic(2), HDTSnapshots: archive.On})
	secret := func(n string) rdf.Triple {
		return rdf.Triple{Subject: "ex:ada", Predicate: "ex:address", Object: rdf.Literal(n + " Qzxjv Street")}
	}
	holders := func() (names []string) {
		for name, content := range contents(t, fsys, "a") {
			if strings.Contains(content, "Qzxjv") || strings.Contains(content, "address") {
				names = append(names, name)
			}
		}
		return names
	}
	commit(t, a, adding(secret("1"), triple("ada")))
	must.OK(t, errors.Join(a.Fork(ctx, "draft", 0), a.Fork(ctx, "gone", 0)))
	commit(t, a, adding(secret("2")).Into("ex:g"))
	commit(t, a, deleting(secret("1")))
	commit(t, a.OnBranch("draft"), adding(secret("3")))
	commit(t, a.OnBranch("gone"), adding(secret("4")))
	must.Get(a.DeleteBranch(ctx, "gone", archive.DeleteOptions{Force: true}))(t)
	must.Equal(t, len(holders()) > 1, true)

	reader, pattern := must.Get(a.View())(t), rdf.QuadPattern{Pattern: rdf.Pattern{Predicate: "ex:address"}}
	r := must.Get(a.Purge(ctx, pattern, archive.PurgeOptions{}))(t)
	must.Equal(t, []any{r.Erased, slices.Contains(r.Remaining, filepath.Join("a", "trees.g1.db"))}, []any{int64(3), true})
	must.OK(t, reader.Close())
	must.Equal(t, must.Get(a.Purge(ctx, pattern, archive.PurgeOptions{}))(t), archive.PurgeResult{})
	must.Equal(t, holders(), nil)
	v := view(t, a)
	for _, term := range []rdf.Term{"ex:address", secret("1").Object, secret("4").Object} {
		must.Equal(t, must.Get(v.ID(term))(t), 0)
	}
	must.Equal(t, must.All(t, v.Graphs(2).All(ctx)), []archive.NamedGraph{{Name: "ex:g"}})
}

// Their names alone are more than the summary of a file can hold.
func TestAFrozenFileWithManyBranches(t *testing.T) {
	fsys := simfs.New()
	a := open(t, "a", archive.Options{Create: true, FS: fsys})
	commit(t, a, adding(triple("a")))
	for i := range 300 {
		must.OK(t, a.Fork(t.Context(), fmt.Sprint(strings.Repeat("b", 250), i), 0))
	}
	must.OK(t, view(t, a).Freeze(t.Context(), "frozen", rdfcsa.Options{FS: fsys}))
	must.Equal(t, len(must.Get(view(t, open(t, "frozen", archive.Options{FS: fsys})).Branches())(t)), 301)
}

func TestABranchReachesTheRevisionOfALaterSnapshot(t *testing.T) {
	a, ctx := open(t, "a", archive.Options{Create: true, Dataset: true, FS: simfs.New()}), t.Context()
	add := func(a *archive.Archive, name string) {
		commit(t, a, archive.DatasetPatch(rdf.QuadChanges(rdf.QuadChange{Quad: rdf.Quad{Triple: triple(name), Graph: "ex:g"}})))
	}
	for _, name := range []string{"a", "b", "c"} {
		add(a, name)
	}
	must.OK(t, a.Compact(ctx, archive.CompactOptions{Layout: archive.Bidirectional}))
	must.OK(t, a.Fork(ctx, "draft", 0))
	add(a.OnBranch("draft"), "d")
	v := view(t, a.OnBranch("draft"))
	must.OK(t, v.Verify(ctx))
	must.Equal(t, len(must.All(t, v.Graph("ex:g").Log(ctx))), 2)
}
