package salvage_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/folder"
	"github.com/ostrichgo/ostrichgo/archive/internal/salvage"
	"github.com/ostrichgo/ostrichgo/archive/internal/store"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/rdf"
)

const versions = 7

// intact returns the archive "a", with snapshots at versions 0, 3 and 6.
func intact(t *testing.T) (disk *simfs.FS, h model.History) {
	disk = simfs.New()
	a := must.Get(archive.Open("a", archive.Options{FS: disk, Create: true, Strategy: archive.Periodic(3), HDTSnapshots: archive.On}))(t)
	defer a.Close()
	for v := range versions {
		var next []rdf.Triple
		for n := v; n < 12+2*v; n++ {
			next = append(next, rdf.Triple{Subject: "_:s", Predicate: "http://e/p", Object: rdf.Literal(fmt.Sprint(n))})
		}
		step := model.Changeset(h.At(v-1), next, h.At(v-1).Minus(model.NewSet(next)))
		must.Get(a.Commit(t.Context(), step.Input, archive.CommitOptions{}))(t)
		h = append(h, step.Result)
	}
	must.OK(t, a.Tag(t.Context(), "three", 3))
	return disk, h
}

// salvaged checks that each version is copied whole or reported, and returns those copied.
func salvaged(t *testing.T, disk *simfs.FS, h model.History) (kept []int, report salvage.Report) {
	t.Helper()
	disk.Hook = func(kind simfs.Kind, path string) error {
		if filepath.Dir(path) == "a" {
			t.Errorf("the damaged folder is changed: %s %s", kind, path)
		}
		return nil
	}
	s, to := must.Get(salvage.Open(disk, "a"))(t), must.Get(store.Open("b", store.Options{FS: disk, Create: true}))(t)
	w := must.Get(to.Writer(history.Main))(t)
	must.OK(t, s.Survey(t.Context(), w, false))
	report = must.Get(s.Write(t.Context(), w, func(catalog.Progress) bool { return false }))(t)
	s.Close()
	must.OK(t, errors.Join(w.Commit(t.Context()), to.Close()))

	var want model.History
	for _, k := range report.Kept {
		kept, want = append(kept, k.Was), append(want, h[k.Was])
	}
	named := slices.Clone(kept)
	for _, l := range report.Lost {
		must.Fail(t, l.Cause, errs.ErrCorrupt)
		for v := l.First; v <= l.Last; v++ {
			named = append(named, v)
		}
	}
	slices.Sort(named)
	must.Equal(t, named, []int{0, 1, 2, 3, 4, 5, 6})
	b := must.Get(archive.Open("b", archive.Options{FS: disk}))(t)
	view := must.Get(b.View())(t)
	must.OK(t, errors.Join(want.CheckAll(t.Context(), view), view.Close(), b.Close()))
	return kept, report
}

func TestWhatEachLostFileCosts(t *testing.T) {
	whole, h := intact(t)
	all := []int{0, 1, 2, 3, 4, 5, 6}
	for pattern, want := range map[string][]int{
		"manifest":          all,
		"*.idx":             all,
		"snapshot-[36].*":   all,
		"trees.*":           {0, 3, 6},
		"snapshot-0.g1.hdt": {3, 6},
	} {
		t.Run(pattern, func(t *testing.T) {
			disk := whole.Clone()
			for _, name := range must.Get(disk.List("a"))(t) {
				if must.Get(filepath.Match(pattern, name))(t) {
					must.OK(t, disk.Remove(filepath.Join("a", name)))
				}
			}
			kept, report := salvaged(t, disk, h)
			must.Equal(t, kept, want)
			must.Equal(t, report.PiecedTogether, pattern == "trees.*")
		})
	}
}

func TestNoLostPageMakesAVersionWrong(t *testing.T) {
	whole, h := intact(t)
	path := folder.At(whole, "a").Trees(folder.FirstGeneration)
	for at := 0; at < len(whole.Content(path)); at += pager.PageSize {
		disk, content := whole.Clone(), whole.Content(path)
		clear(content[at:min(at+pager.PageSize, len(content))])
		disk.SetContent(path, content)
		kept, _ := salvaged(t, disk, h)
		for _, snapshot := range []int{0, 3, 6} {
			if !slices.Contains(kept, snapshot) {
				t.Fatalf("without the page at byte %d, only %v are kept", at, kept)
			}
		}
	}
}

func TestVersionsBeforeTheirSnapshotAreReadBackwards(t *testing.T) {
	disk, h := intact(t)
	a := must.Get(archive.Open("a", archive.Options{FS: disk, Write: true}))(t)
	must.OK(t, errors.Join(a.Compact(t.Context(), archive.CompactOptions{Layout: archive.Bidirectional}), a.Close()))
	must.OK(t, disk.Remove(filepath.Join("a", "manifest")))
	kept, _ := salvaged(t, disk, h)
	must.Equal(t, len(kept), versions)
}
