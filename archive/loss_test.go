package archive_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
)

// writers is everything that opens an archive for writing.
var writers = map[string]func(context.Context, *archive.Archive) error{
	"nothing": func(context.Context, *archive.Archive) error { return nil },
	"commit": func(ctx context.Context, a *archive.Archive) error {
		_, err := a.Commit(ctx, adding(triple("later")), archive.CommitOptions{})
		return err
	},
	"tag":     func(ctx context.Context, a *archive.Archive) error { return a.Tag(ctx, "later", 0) },
	"compact": func(ctx context.Context, a *archive.Archive) error { return a.Compact(ctx, archive.CompactOptions{}) },
	"repair": func(ctx context.Context, a *archive.Archive) error {
		_, err := a.Repair(ctx)
		return err
	},
}

func write(ctx context.Context, fsys *simfs.FS, step func(context.Context, *archive.Archive) error) error {
	a, err := archive.Open(simPath, archive.Options{Create: true, FS: fsys})
	if err != nil {
		return err
	}
	return errors.Join(step(ctx, a), a.Abandon())
}

func acceptLoss(ctx context.Context, a *archive.Archive) error {
	_, err := a.AcceptLoss(ctx)
	return err
}

func contents(t *testing.T, fsys *simfs.FS, dir string) map[string]string {
	files := map[string]string{}
	for _, name := range must.Get(fsys.List(dir))(t) {
		files[name] = string(fsys.Content(filepath.Join(dir, name)))
	}
	return files
}

// salvage returns which versions of h it saves, and checks them and its report.
func salvage(t *testing.T, fsys *simfs.FS, path string, h model.DatasetHistory) (kept []int) {
	t.Helper()
	fsys = fsys.Clone()
	before := contents(t, fsys, path)
	report, err := archive.Salvage(t.Context(), path, "saved", archive.SalvageOptions{FS: fsys})
	must.Equal(t, maps.Equal(contents(t, fsys, path), before), true)
	if err != nil {
		must.Fail(t, err, archive.ErrCorrupt)
		return nil
	}
	a := must.Get(archive.Open("saved", archive.Options{FS: fsys}))(t)
	defer a.Close()
	v := must.Get(a.View())(t)
	defer v.Close()
	told := 0
	for i, k := range report.Kept {
		if k.Was < len(h) {
			kept, told = append(kept, k.Was), told+1
			got := model.Dataset{}.Patched(nil)
			for _, g := range must.All(t, v.Graphs(i).All(t.Context())) {
				got[g.Name] = model.Set{}
			}
			for _, q := range must.All(t, v.QuadsAt(i, rdf.QuadPattern{}).All(t.Context())) {
				got[q.Graph][q.Triple] = true
			}
			must.Equal(t, maps.EqualFunc(got, h[k.Was], maps.Equal), true)
		}
	}
	for _, lost := range report.Lost {
		must.Fail(t, lost.Cause, archive.ErrCorrupt)
		told += max(min(lost.Last+1, len(h))-lost.First, 0)
	}
	if told != len(h) && !report.PiecedTogether {
		t.Fatalf("the report accounts for %d of %d versions: %+v", told, len(h), report)
	}
	return kept
}

func upTo(n int) (numbers []int) {
	for i := range n {
		numbers = append(numbers, i)
	}
	return numbers
}

// recorded commits in batches, and returns the trees after each.
func recorded(t *testing.T, batches ...int) (w *workload, states [][]byte) {
	return recordedFrom(t, 1, batches...)
}

func recordedFrom(t *testing.T, seed uint64, batches ...int) (w *workload, states [][]byte) {
	w = newWorkload(seed)
	for _, n := range append([]int{0}, batches...) {
		a := must.Get(archive.Open(simPath, w.opts))(t)
		if n > 0 {
			must.OK(t, w.commit(n)(t.Context(), a))
		}
		must.OK(t, a.Close())
		states = append(states, w.fs.Content(simTrees))
	}
	return w, states
}

var simTrees = filepath.Join(simPath, "trees.g1.db")

func TestLostPages(t *testing.T) {
	for _, batches := range [][]int{{7}, {1, 4, 1, 1}} {
		t.Run(fmt.Sprint(batches), func(t *testing.T) {
			t.Parallel()
			w, states := recorded(t, batches...)
			for name, content := range contents(t, w.fs, simPath) {
				file, earlier := filepath.Join(simPath, name), states
				if name == "lock" {
					continue
				} else if file != simTrees {
					earlier = nil
				}
				for fault := range simfs.PageFaults([]byte(content), earlier...) {
					if testing.Short() && (fault.How != "zeroed" || fault.Page%8 != 1) {
						continue
					}
					t.Run(fmt.Sprint(name, " ", fault), func(t *testing.T) {
						fsys := w.fs.Clone()
						fsys.SetContent(file, fault.Content)
						survivesFault(t, fsys, file, w.acknowledged, file == simTrees && fault.Page < 2)
					})
				}
			}
		})
	}
}

// survivesFault checks that no writer makes damage worse, or hides it.
func survivesFault(t *testing.T, damaged *simfs.FS, file string, h model.DatasetHistory, harmless bool) {
	objected, before := examine(t, damaged, simPath, file, h), salvage(t, damaged, simPath, h)
	if harmless && objected || !objected && len(before) < len(h) {
		t.Fatalf("Verify objected: %v; salvaged: %v", objected, before)
	}
	for name, step := range writers {
		fsys := damaged.Clone()
		if err := write(t.Context(), fsys, step); err != nil && (!objected || !errors.Is(err, archive.ErrCorrupt)) {
			t.Fatalf("%s: %v", name, err)
		}
		if maps.Equal(contents(t, fsys, simPath), contents(t, damaged, simPath)) {
			continue
		}
		after := salvage(t, fsys, simPath, h)
		if slices.ContainsFunc(before, func(version int) bool { return !slices.Contains(after, version) }) {
			t.Fatalf("%s turned the versions %v into %v", name, before, after)
		}
	}
}

// inDoubt checks that nothing changes or vouches for an archive until its loss is
// accepted, and that all its versions can be salvaged before and after that.
func inDoubt(t *testing.T, fsys *simfs.FS, h model.DatasetHistory, left int) {
	t.Helper()
	before := contents(t, fsys, simPath)
	for name, step := range writers {
		if err := write(t.Context(), fsys, step); name != "nothing" {
			must.Fail(t, err, archive.ErrPossibleLoss)
		}
		must.Equal(t, maps.Equal(contents(t, fsys, simPath), before), true)
	}
	v := view(t, open(t, simPath, archive.Options{FS: fsys.Clone()}))
	must.OK(t, h[:left].CheckAll(t.Context(), v))
	must.Fail(t, errors.Join(v.Warnings()...), archive.ErrPossibleLoss)
	must.Fail(t, v.Verify(t.Context()), archive.ErrPossibleLoss)
	must.Fail(t, v.Backup(t.Context(), "copy"), archive.ErrPossibleLoss)
	must.Fail(t, v.Freeze(t.Context(), "frozen", rdfcsa.Options{FS: fsys}), archive.ErrPossibleLoss)
	must.Equal(t, salvage(t, fsys, simPath, h), upTo(len(h)))

	aside, rng := filepath.Join(simPath, "set-aside-1"), rand.New(rand.NewPCG(1, 1))
	fsys.Hook = func(simfs.Kind, string) error {
		image := fsys.Crash(rng)
		if report, _ := archive.Salvage(t.Context(), simPath, "saved", archive.SalvageOptions{FS: image.Clone()}); len(report.Kept) < len(h) {
			must.Equal(t, salvage(t, image, aside, h), upTo(len(h)))
		}
		return errors.Join(write(t.Context(), image, acceptLoss), write(t.Context(), image, writers["commit"]))
	}
	if testing.Short() {
		fsys.Hook = nil
	}
	must.OK(t, write(t.Context(), fsys, acceptLoss))
	fsys.Hook = nil
	must.Equal(t, len(must.Get(inspect(t.Context(), fsys, h[:left], nil))(t)), left)
	must.OK(t, errors.Join(write(t.Context(), fsys, writers["commit"]), write(t.Context(), fsys, writers["compact"])))
	must.Equal(t, maps.Equal(contents(t, fsys, aside), before), true)
}

// sample returns an archive of format 1.
func sample(t *testing.T) *simfs.FS {
	fsys, dir := simfs.New(), filepath.Join("testdata", "format1", "forward")
	must.OK(t, errors.Join(fsys.Mkdir("data"), fsys.Mkdir(simPath), fsys.SyncDir("."), fsys.SyncDir("data")))
	for _, name := range names(t, dir) {
		fsys.SetContent(filepath.Join(simPath, name), must.Get(os.ReadFile(filepath.Join(dir, name)))(t))
	}
	return fsys
}

func TestLostRootPageOfFormat1(t *testing.T) {
	t.Parallel()
	h, _ := keptHistory()
	without := func(page int) *simfs.FS {
		fsys := sample(t)
		trees := fsys.Content(simTrees)
		clear(trees[page*pager.PageSize:][:pager.PageSize])
		fsys.SetContent(simTrees, trees)
		return fsys
	}
	inDoubt(t, without(1), h.AsDatasets(), len(h))

	// Page 0 has the last commit, and the one before it has given up some pages.
	fsys := without(0)
	for _, step := range append(slices.Collect(maps.Values(writers)), acceptLoss) {
		if err := write(t.Context(), fsys, step); err != nil {
			must.Fail(t, err, archive.ErrCorrupt)
		}
		must.Equal(t, maps.Equal(contents(t, fsys, simPath), contents(t, without(0), simPath)), true)
	}
	must.Equal(t, salvage(t, fsys, simPath, h.AsDatasets()), upTo(len(h)))
}

func TestBothRootPagesOutOfDate(t *testing.T) {
	t.Parallel()
	for _, batches := range [][]int{{7}, {2, 1}} {
		w, states := recorded(t, batches...)
		last := len(batches)
		w.fs.SetContent(simTrees, slices.Concat(states[last-1][:2*pager.PageSize], states[last][2*pager.PageSize:]))
		inDoubt(t, w.fs, w.acknowledged, len(w.acknowledged)-batches[last-1])
	}
}

func TestBackupCopiedOverACompactedArchive(t *testing.T) {
	t.Parallel()
	w, _ := recorded(t, 2)
	v := view(t, open(t, simPath, archive.Options{FS: w.fs}))
	must.OK(t, errors.Join(v.Backup(t.Context(), "backup"), v.Close()))
	must.OK(t, errors.Join(write(t.Context(), w.fs, w.commit(1)), write(t.Context(), w.fs, w.compact)))
	for name, content := range contents(t, w.fs, "backup") {
		w.fs.SetContent(filepath.Join(simPath, name), []byte(content))
	}
	inDoubt(t, w.fs, w.acknowledged, 2)
}

func TestPowerLossWhileUpgrading(t *testing.T) {
	t.Parallel()
	h, _ := keptHistory()
	w, rng := &workload{fs: sample(t), g: model.NewGenerator(1, 30), acknowledged: h.AsDatasets()}, rand.New(rand.NewPCG(2, 2))
	w.fs.Hook = func(simfs.Kind, string) error {
		if testing.Short() && rng.IntN(8) > 0 {
			return nil
		}
		return survives(t.Context(), w.fs.Crash(rng), w.acknowledged, w.intended)
	}
	must.OK(t, write(t.Context(), w.fs, w.commit(3)))
	must.Equal(t, string(w.fs.Content(filepath.Join(simPath, "manifest"))[:27]), "ostrichgo archive\nformat 2\n")
}

func TestRepairOfFormat1(t *testing.T) {
	fsys := sample(t)
	before := contents(t, fsys, simPath)
	lost := []string{"snapshot-0.g1.idx", "snapshot-8.g1.idx", "snapshot-8.g1.hdt"}
	for _, name := range lost {
		must.OK(t, fsys.Remove(filepath.Join(simPath, name)))
	}
	must.OK(t, write(t.Context(), fsys, writers["repair"]))
	must.Equal(t, maps.Equal(contents(t, fsys, simPath), before), true)

	// It keeps its HDT files.
	h, _ := keptHistory()
	must.OK(t, write(t.Context(), fsys, (&workload{g: model.NewGenerator(1, 30), acknowledged: h.AsDatasets()}).commit(3)))
	must.Equal(t, contents(t, fsys, simPath)["snapshot-16.g1.hdt"] != "", true)
}
