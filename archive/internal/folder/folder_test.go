package folder

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
)

func made(t *testing.T, names ...string) (Folder, *simfs.FS) {
	disk := simfs.New()
	f := At(disk, "a")
	must.Get(f.Make())(t)
	for _, name := range names {
		disk.SetContent(f.Path(name), []byte(name))
	}
	return f, disk
}

func install(f Folder, m Manifest) error {
	if err := f.PrepareManifest(m); err != nil {
		return err
	}
	return f.SwitchManifest()
}

func TestACrashLeavesTheOldManifestOrTheNew(t *testing.T) {
	f, disk := made(t)
	before, after := Manifest{Format, 1}, Manifest{Format, 2}
	must.OK(t, install(f, before))
	var moments []*simfs.FS
	disk.Hook = func(simfs.Kind, string) error {
		moments = append(moments, disk.Clone())
		return nil
	}
	must.OK(t, install(f, after))
	rng := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		for i, moment := range moments {
			if m := must.Get(At(moment.Crash(rng), "a").ReadManifest())(t); m != before && m != after {
				t.Fatalf("a crash at step %d leaves %v", i, m)
			}
		}
		must.Equal(t, must.Get(At(disk.Crash(rng), "a").ReadManifest())(t), after)
	}
}

func TestAManifestThatIsDamagedOrNewerIsRefused(t *testing.T) {
	f, disk := made(t, reserved.Trees(1))
	must.OK(t, install(f, Manifest{Format + 1, 1}))
	_, err := f.ReadManifest()
	must.Fail(t, err, errs.ErrNewerFormat)

	must.OK(t, install(f, Manifest{Format, 1}))
	path := f.Path(reserved.Manifest)
	whole := disk.Content(path)
	for i := range whole {
		flipped := slices.Clone(whole)
		flipped[i] ^= 1
		for _, content := range [][]byte{flipped, whole[:i]} {
			disk.SetContent(path, content)
			_, err := f.ReadManifest()
			must.Fail(t, err, errs.ErrCorrupt)
		}
	}
}

func TestWhatAFolderWithoutAManifestIs(t *testing.T) {
	for name, c := range map[string]struct {
		files []string
		among bool
		want  error
	}{
		"empty":               {nil, false, ErrNotExist},
		"creation cut off":    {[]string{reserved.Lock, reserved.NewManifest, reserved.Trees(1)}, false, ErrNotExist},
		"compaction cut off":  {[]string{reserved.NewManifest, reserved.Trees(2)}, false, errs.ErrCorrupt},
		"trees alone":         {[]string{reserved.Trees(1)}, false, errs.ErrCorrupt},
		"snapshot among more": {[]string{"notes", "snapshot-0.g1.hdt"}, true, errs.ErrCorrupt},
		"the user's":          {[]string{"notes"}, false, ErrNotArchive},
		"the user's, allowed": {[]string{"notes"}, true, ErrNotExist},
		"the user's manifest": {[]string{reserved.Manifest}, true, ErrNotArchive},
	} {
		t.Run(name, func(t *testing.T) {
			f, _ := made(t, c.files...)
			f.AmongFiles = c.among
			_, err := f.ReadManifest()
			must.Fail(t, err, c.want)
		})
	}
}

func TestLeftoversAreOursAndUnused(t *testing.T) {
	f, _ := made(t, "manifest", "manifest.new", "lock", "notes", "trees.g1.db.bak", "ostrichgo-tmp-x",
		"trees.g1.db", "snapshot-0.g1.hdt", "trees.g2.db", "snapshot-4.g2.hdt", "snapshot-5.g2.idx", "trees.g3.db")
	want := Leftovers{
		Temporary: []string{"manifest.new", "ostrichgo-tmp-x"},
		Snapshots: []string{"snapshot-5.g2.idx"},
		Others:    []string{"snapshot-0.g1.hdt", "trees.g1.db", "trees.g3.db"},
	}
	for _, step := range []func() error{f.MarkUnfinished, f.Unmark} {
		must.OK(t, step())
		want.Unfinished = !want.Unfinished
		must.Equal(t, must.Get(f.Leftovers(2, func(int) int { return 5 }))(t), want)
	}
}

func TestLocksAndPinsAreSeenByOthers(t *testing.T) {
	f, disk := made(t, "trees.g1.db", "trees.g2.db")
	lock := must.Get(f.Lock())(t)
	_, err := f.Lock()
	must.Fail(t, err, errs.ErrLocked)
	must.OK(t, lock.Close())
	must.OK(t, must.Get(f.Lock())(t).Close())

	must.OK(t, must.Get(disk.Open(f.Trees(1), vfs.Read))(t).Pin(7))
	must.Equal(t, []bool{f.BeingRead("snapshot-3.g1.idx"), f.BeingRead("trees.g2.db"), f.BeingRead("snapshot-0.g3.hdt")}, []bool{true, false, false})
}

func TestSetAsideMakesADurableCopyInANewPlace(t *testing.T) {
	kept := []string{"lock", "manifest", "snapshot-0.g1.hdt", "trees.g1.db"}
	f, disk := made(t, append([]string{"notes"}, kept...)...)
	rng := rand.New(rand.NewPCG(2, 2))
	for n := range 5 {
		dir := must.Get(f.SetAside(t.Context()))(t)
		must.Equal(t, dir, f.Path(fmt.Sprint("set-aside-", n+1)))
		must.Fail(t, CheckUnused(disk, dir), fs.ErrExist)
		after := disk.Crash(rng)
		must.Equal(t, must.Get(after.List(dir))(t), kept)
		for _, name := range kept {
			must.Equal(t, string(after.Content(filepath.Join(dir, name))), name)
		}
	}
}
