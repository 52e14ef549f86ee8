package commit_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/archive/internal/commit"
	"github.com/ostrichgo/ostrichgo/archive/internal/store"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func created(t *testing.T, disk *simfs.FS) *store.Store {
	s := must.Get(store.Open("a", store.Options{FS: disk, Create: true}))(t)
	t.Cleanup(func() { must.OK(t, s.Close()) })
	return s
}

func letter(c rune) rdf.Triple {
	return rdf.Triple{Subject: "http://e/s", Predicate: "http://e/p", Object: rdf.Literal(strings.ToLower(string(c)))}
}

// play appends a version that adds the triple of each small letter, and deletes that of each capital.
func play(t *testing.T, w *commit.Writer, script string, v commit.Version) (commit.Result, error) {
	to := must.Get(w.Stage())(t)
	for _, c := range script {
		mark := uint32(rows.Plus)
		if c < 'a' {
			mark = rows.Minus
		}
		must.OK(t, to.Add(t.Context(), letter(c), mark))
	}
	return w.Append(t.Context(), v)
}

// holds checks that the archive is sound, and has exactly these versions.
func holds(t *testing.T, disk *simfs.FS, versions ...string) {
	t.Helper()
	h := make(model.History, len(versions))
	for i, letters := range versions {
		h[i] = model.Set{}
		for _, c := range letters {
			h[i][letter(c)] = true
		}
	}
	a := must.Get(archive.Open("a", archive.Options{FS: disk}))(t)
	defer a.Close()
	v := must.Get(a.View())(t)
	defer v.Close()
	must.OK(t, errors.Join(v.Verify(t.Context()), h.CheckAll(t.Context(), v)))
}

func TestOnlyRealChangesAreStoredAndCounted(t *testing.T) {
	steps := []struct {
		script string
		dump   bool
		result string
		counts [4]int64 // added, deleted, present, absent
	}{
		{"abbcZ", false, "abc", [4]int64{3, 0, 0, 1}},
		{"Abd", false, "bcd", [4]int64{1, 1, 1, 0}},
		{"aDY", false, "abc", [4]int64{1, 1, 0, 1}},
		{"eEBb", false, "abc", [4]int64{}},
		{"ddaf", true, "adf", [4]int64{2, 2, 0, 0}},
		{"", true, "", [4]int64{0, 3, 0, 0}},
		{"Aaf", false, "af", [4]int64{2, 0, 0, 1}},
	}
	// The bits of the choice say after which versions come a commit and a snapshot.
	for _, choice := range [][2]int{{0, 0}, {0x7F, 0}, {0, 0x7E}, {0x12, 0x24}} {
		disk := simfs.New()
		s := created(t, disk)
		w := must.Get(s.Writer(history.Main))(t)
		var versions []string
		for i, step := range steps {
			r := must.Get(play(t, w, step.script, commit.Version{Dump: step.dump}))(t)
			must.Equal(t, [4]int64{r.Added, r.Deleted, r.Present, r.Absent}, step.counts)
			if versions = append(versions, step.result); choice[1]>>i&1 == 1 {
				must.OK(t, w.Snapshot(t.Context()))
			}
			if choice[0]>>i&1 == 1 {
				must.OK(t, w.Commit(t.Context()))
				w = must.Get(s.Writer(history.Main))(t)
			}
		}
		must.OK(t, w.Commit(t.Context()))
		holds(t, disk, versions...)
	}
}

func TestARefusedVersionCostsOnlyItself(t *testing.T) {
	disk := simfs.New()
	w := must.Get(created(t, disk).Writer(history.Main))(t)
	for _, c := range [][3]string{{"xZ", `"z"`, "a"}, {"ya", `"a"`, "b"}, {"xQ", `"q"`, "y"}} {
		_, err := play(t, w, c[0], commit.Version{Strict: true})
		must.Fail(t, err, commit.ErrStrict, c[1])
		must.Get(play(t, w, c[2], commit.Version{Strict: true}))(t)
	}
	must.OK(t, w.Commit(t.Context()))
	holds(t, disk, "a", "ab", "aby")
	_, err := w.Stage()
	must.Fail(t, err, errs.ErrClosed)
}

func TestAHistoryCanStartFromItsMiddle(t *testing.T) {
	disk := simfs.New()
	w := must.Get(created(t, disk).Writer(history.Main))(t)
	w.BeginMiddle(2)
	var results []commit.Result
	for _, dump := range []string{"bcd", "b", "ab"} {
		results = append(results, must.Get(play(t, w, dump, commit.Version{Dump: true}))(t))
	}
	must.OK(t, w.EndMiddle(t.Context(), results))
	must.Get(play(t, w, "aC", commit.Version{}))(t)
	must.OK(t, w.Commit(t.Context()))
	holds(t, disk, "ab", "b", "bcd", "abd")
}

func TestACrashKeepsAllOfACommitOrNone(t *testing.T) {
	disk, rng := simfs.New(), rand.New(rand.NewPCG(1, 1))
	s := created(t, disk)
	w := must.Get(s.Writer(history.Main))(t)
	must.Get(play(t, w, "a", commit.Version{}))(t)
	must.OK(t, w.Commit(t.Context()))
	var crashes []*simfs.FS
	disk.Hook = func(simfs.Kind, string) error {
		for range 6 {
			crashes = append(crashes, disk.Crash(rng))
		}
		return nil
	}
	w = must.Get(s.Writer(history.Main))(t)
	must.Get(play(t, w, "b", commit.Version{}))(t)
	must.OK(t, w.Snapshot(t.Context()))
	must.Get(play(t, w, "A", commit.Version{}))(t)
	must.OK(t, w.Commit(t.Context()))
	disk.Hook = nil
	holds(t, disk.Crash(rng), "a", "ab", "b")
	for _, after := range crashes {
		next := must.Get(created(t, after).Writer(history.Main))(t)
		committed := next.Len() > 1
		must.OK(t, next.Close())
		if committed {
			holds(t, after, "a", "ab", "b")
		} else {
			holds(t, after, "a")
		}
	}
}
