package store

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive/internal/commit"
	"github.com/ostrichgo/ostrichgo/archive/internal/folder"
	"github.com/ostrichgo/ostrichgo/archive/internal/rewrite"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func opened(t *testing.T, disk *simfs.FS, dir string, write bool) *Store {
	s := must.Get(Open(dir, Options{FS: disk, Create: write}))(t)
	t.Cleanup(func() { must.OK(t, s.Close()) })
	return s
}

// grow commits versions of one more triple each, all of them snapshots.
func grow(t *testing.T, s *Store, versions int) *Store {
	for range versions {
		w := must.Get(s.Writer(history.Main))(t)
		triple := rdf.Triple{Subject: "_:s", Predicate: "http://e/p", Object: rdf.Literal(fmt.Sprint(w.Len()))}
		must.OK(t, must.Get(w.Stage())(t).Add(t.Context(), triple, rows.Plus))
		if !must.Get(w.Append(t.Context(), commit.Version{}))(t).Snapshot {
			must.OK(t, w.Snapshot(t.Context()))
		}
		must.OK(t, w.Commit(t.Context()))
	}
	return s
}

// verified returns the number of versions, which must be sound.
func verified(t *testing.T, s *Store) int {
	t.Helper()
	r := must.Get(s.Reader())(t)
	must.OK(t, errors.Join(r.Verify(t.Context()), r.Close()))
	return r.Len()
}

// crashes returns what power cuts at each step of some work may leave.
func crashes(disk *simfs.FS, work func()) (left []*simfs.FS) {
	rng := rand.New(rand.NewPCG(1, 1))
	disk.Hook = func(simfs.Kind, string) error {
		left = append(left, disk.Crash(rng), disk.Crash(rng))
		return nil
	}
	work()
	disk.Hook = nil
	return left
}

func TestThereIsOneWriterAtATime(t *testing.T) {
	disk := simfs.New()
	s := opened(t, disk, "a", true)
	w := must.Get(s.Writer(history.Main))(t)
	must.Fail(t, s.Compact(t.Context(), rewrite.Options{}), errs.ErrLocked)
	_, err := opened(t, disk, "a", false).Writer(history.Main)
	must.Fail(t, err, errs.ErrReadOnly)
	must.OK(t, s.Close())
	_, err = Open("a", Options{FS: disk, Write: true})
	must.Fail(t, err, errs.ErrLocked)
	must.OK(t, w.Close())
	must.Equal(t, verified(t, grow(t, opened(t, disk, "a", true), 1)), 1)
}

func TestOldFilesStayJustWhileTheyAreRead(t *testing.T) {
	disk := simfs.New()
	s, follower := grow(t, opened(t, disk, "a", true), 2), opened(t, disk, "a", false)
	disk.SetContent(s.Path("notes"), []byte("the user's"))
	old := must.Get(follower.Reader())(t)
	must.OK(t, s.Compact(t.Context(), rewrite.Options{}))
	must.Equal(t, verified(t, follower), 2)
	grow(t, s, 1)
	must.Equal(t, verified(t, follower), 3)
	must.OK(t, errors.Join(old.Verify(t.Context()), old.Close(), s.Close()))
	must.Equal(t, must.Get(s.Leftovers(2, func(int) int { return 3 }))(t), folder.Leftovers{})
	must.Equal(t, string(disk.Content(s.Path("notes"))), "the user's")
}

func TestACrashedCompactionLosesAndLeavesNothing(t *testing.T) {
	disk := simfs.New()
	s := grow(t, opened(t, disk, "a", true), 2)
	for _, after := range crashes(disk, func() { must.OK(t, s.Compact(t.Context(), rewrite.Options{})) }) {
		again := opened(t, after, "a", true)
		must.Equal(t, verified(t, again), 2)
		must.Equal(t, must.Get(again.Leftovers(again.current.Number, func(int) int { return 2 }))(t), folder.Leftovers{})
	}
}

func TestABackupOpensWholeOrNotAtAll(t *testing.T) {
	disk := simfs.New()
	r := must.Get(grow(t, opened(t, disk, "a", true), 2).Reader())(t)
	defer r.Close()
	for _, after := range crashes(disk, func() { must.OK(t, r.Backup(t.Context(), "b")) }) {
		if _, err := folder.At(after, "b").ReadManifest(); err == nil {
			must.Equal(t, verified(t, opened(t, after, "b", false)), 2)
		}
	}
	must.Fail(t, r.Backup(t.Context(), "b"), fs.ErrExist)
	must.Equal(t, verified(t, opened(t, disk, "b", false)), 2)
}

func TestASignOfLossStopsWritingUntilItIsAccepted(t *testing.T) {
	disk := simfs.New()
	s := grow(t, opened(t, disk, "a", true), 1)
	stale := disk.Content(s.Trees(1))
	must.OK(t, grow(t, s, 1).Close())
	disk.SetContent(s.Trees(1), stale)
	before := must.Get(disk.List("a"))(t)

	s = opened(t, disk, "a", true)
	_, err := s.Writer(history.Main)
	must.Fail(t, err, errs.ErrPossibleLoss)
	must.Equal(t, must.Get(disk.List("a"))(t), before)
	aside := must.Get(s.AcceptLoss(t.Context()))(t)
	must.Equal(t, must.Get(disk.List(aside))(t), before)
	must.Equal(t, verified(t, grow(t, s, 2)), 3)
}

func TestAbandonRemovesOnlyWhatIsNewAndEmpty(t *testing.T) {
	disk := simfs.New()
	must.OK(t, errors.Join(opened(t, disk, "found", true).Close(), opened(t, disk, "found", true).Abandon()))
	must.OK(t, errors.Join(opened(t, disk, "new/empty", true).Abandon(), grow(t, opened(t, disk, "used", true), 1).Abandon()))
	must.Equal(t, must.Get(disk.List("."))(t), []string{"found", "used"})
	must.Equal(t, []int{verified(t, opened(t, disk, "found", false)), verified(t, opened(t, disk, "used", false))}, []int{0, 1})
}
