package archive_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

type outcome struct {
	archive.Result
	err error
}

// holding is a strategy that keeps the commit of version 1 waiting.
type holding chan struct{}

func (h holding) Snapshot(c archive.ChainStats) bool {
	if c.Version == 1 {
		<-h
	}
	return c.Version == 4
}

// together runs commits while one is under way. It calls meanwhile when all wait.
func together(t *testing.T, fsys *simfs.FS, meanwhile func(), commits ...func(*archive.Archive) (archive.Result, error)) []outcome {
	held := make(holding)
	a := open(t, simPath, archive.Options{Create: true, FS: fsys, Strategy: held})
	commit(t, a, adding(triple("first")))
	outcomes := make([]outcome, len(commits))
	var all sync.WaitGroup
	all.Go(func() { _, _ = a.Commit(t.Context(), adding(triple("held")), archive.CommitOptions{}) })
	synctest.Wait()
	for i, run := range commits {
		all.Go(func() { outcomes[i].Result, outcomes[i].err = run(a) })
	}
	synctest.Wait()
	meanwhile()
	synctest.Wait()
	close(held)
	all.Wait()
	return outcomes
}

func TestConcurrentCommits(t *testing.T) {
	const writers, each = 8, 12
	fsys, rng := simfs.New(), rand.New(rand.NewPCG(1, 1))
	a := open(t, simPath, archive.Options{Create: true, FS: fsys, Strategy: archive.Periodic(20)})
	var mu sync.Mutex
	acknowledged, images := map[int]rdf.Triple{}, map[*simfs.FS]int{}
	fsys.Hook = func(kind simfs.Kind, _ string) error {
		mu.Lock()
		defer mu.Unlock()
		if kind == simfs.Sync {
			images[fsys.Crash(rng)] = len(acknowledged)
		}
		return nil
	}
	var all sync.WaitGroup
	for writer := range writers {
		all.Go(func() {
			for i := range each {
				added := []rdf.Triple{triple(fmt.Sprint(writer, "-", i))}
				for writer == 0 && i%4 == 0 && len(added) < 1500 { // too many to read ahead
					added = append(added, added[0])
				}
				r, err := a.Commit(t.Context(), adding(added...), archive.CommitOptions{Message: string(added[0].Subject)})
				if err != nil || r.Added != 1 {
					t.Errorf("got %+v, %v", r, err)
				}
				mu.Lock()
				acknowledged[r.Number] = added[0]
				mu.Unlock()
			}
		})
	}
	all.Wait()
	fsys.Hook, images[fsys] = nil, writers*each
	for image, least := range images {
		v := view(t, open(t, simPath, archive.Options{FS: image}))
		if must.OK(t, v.Verify(t.Context())); v.Len() < least {
			t.Fatalf("%d versions are left of %d that were acknowledged", v.Len(), least)
		}
		for _, version := range must.All(t, v.Log()) {
			want := acknowledged[version.Number]
			must.Equal(t, version.Message, string(want.Subject))
			must.Equal(t, must.Get(v.At(version.Number, rdf.Pattern(want)).Count(t.Context()))(t), 1)
		}
	}
}

func TestCommitsThatShareASyncFailAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		broken := errors.New("broken input")
		with := func(ctx context.Context, in archive.Input) func(*archive.Archive) (archive.Result, error) {
			return func(a *archive.Archive) (archive.Result, error) {
				return a.Commit(ctx, in, archive.CommitOptions{Strict: true})
			}
		}
		fsys, syncs := simfs.New(), 0
		got := together(t, fsys, func() {
			cancel()
			fsys.Hook = func(kind simfs.Kind, _ string) error {
				if kind == simfs.Sync {
					syncs++
				}
				return nil
			}
		}, with(t.Context(), adding(triple("a"))), with(t.Context(), adding(triple("first"))), with(ctx, adding(triple("b"))),
			with(t.Context(), archive.Dump(func(yield func(rdf.Triple, error) bool) { yield(rdf.Triple{}, broken) })),
			with(t.Context(), adding(triple("c"))))
		for i, want := range []error{nil, archive.ErrStrict, context.Canceled, broken, nil} {
			if !errors.Is(got[i].err, want) {
				t.Errorf("commit %d: got %v, want %v", i, got[i].err, want)
			}
		}
		must.Equal(t, got[0].Number+got[4].Number, 2+3)
		if syncs > 4 {
			t.Errorf("three commits took %d syncs", syncs)
		}
	})
}

func TestAFailedSyncFailsAllWhoSharedIt(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		add := func(a *archive.Archive) (archive.Result, error) {
			return a.Commit(t.Context(), adding(triple("a")), archive.CommitOptions{})
		}
		fsys := simfs.New()
		for _, got := range together(t, fsys, func() { fsys.Hook = func(simfs.Kind, string) error { return syscall.EIO } }, add, add) {
			must.Fail(t, got.err, syscall.EIO)
			must.Equal(t, got.Result, archive.Result{})
		}
	})
}
