package vfs_test

import (
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// onBoth holds the real file system and the simulated one to one contract.
func onBoth(t *testing.T, test func(t *testing.T, fsys vfs.FS, path string)) {
	t.Run("os", func(t *testing.T) { test(t, vfs.OS{}, filepath.Join(t.TempDir(), "file")) })
	t.Run("simulated", func(t *testing.T) { test(t, simfs.New(), "file") })
}

func text(s string, result error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return errors.Join(err, result)
	}
}

func TestWriteSyncedReplacesWhollyOrLeavesNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, fsys vfs.FS, path string) {
		for _, content := range []string{"something long", "short"} {
			must.OK(t, vfs.WriteSynced(fsys, path, text(content, nil)))
			must.Equal(t, string(must.Get(vfs.ReadSmall(fsys, path, 99))(t)), content)
		}
		_, err := fsys.List(path)
		must.Fail(t, err, vfs.ErrNotDir)
		must.Fail(t, vfs.WriteSynced(fsys, path, text("half", io.ErrShortWrite)), io.ErrShortWrite)
		_, err = fsys.Open(path, vfs.Write)
		must.Fail(t, err, fs.ErrNotExist)
		must.OK(t, vfs.RemoveIfThere(fsys, path))
	})
}

func TestLocksAndPinsBelongToOneOpenFile(t *testing.T) {
	onBoth(t, func(t *testing.T, fsys vfs.FS, path string) {
		first, second := must.Get(fsys.Open(path, vfs.Create))(t), must.Get(fsys.Open(path, vfs.Write))(t)
		defer second.Close()
		must.OK(t, first.Lock())
		reader := must.Get(fsys.Open(path, vfs.Read))(t)
		must.OK(t, errors.Join(reader.Pin(0), reader.Pin(5), reader.Pin(9)))
		reader.Unpin(9)
		for commits, want := range map[[2]uint64]bool{{0, 1}: true, {1, 5}: false, {5, 6}: true, {5, 5}: false, {6, vfs.MaxCommit}: false} {
			if got := must.Get(first.Pinned(commits[0], commits[1]))(t); got != want {
				t.Errorf("pinned in %v: %v", commits, got)
			}
		}
		must.OK(t, reader.Close())
		must.Equal(t, must.Get(first.Pinned(0, vfs.MaxCommit))(t), false)
		must.Fail(t, second.Lock(), errs.ErrLocked)
		must.OK(t, first.Close())
		must.OK(t, second.Lock())
	})
}

func TestMappingsShowLaterWrites(t *testing.T) {
	onBoth(t, func(t *testing.T, fsys vfs.FS, path string) {
		must.OK(t, vfs.WriteSynced(fsys, path, text("abc", nil)))
		f := must.Get(fsys.Open(path, vfs.Write))(t)
		defer f.Close()
		mappings := []vfs.Mapping{must.Get(f.Map(100))(t), must.Get(f.MapCopying())(t)}
		must.Get(f.WriteAt([]byte("XYZ"), 2))(t)
		for _, m := range mappings {
			must.Equal(t, string(must.Get(m.Slice(1, 4))(t)), "bXYZ")
			_, err := m.Slice(99, 2)
			must.Fail(t, err, nil)
			must.OK(t, m.Close())
		}
	})
}

func TestAReplacedFileIsNoticedAndStillRead(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be replaced here")
	}
	onBoth(t, func(t *testing.T, fsys vfs.FS, path string) {
		must.OK(t, errors.Join(vfs.WriteSynced(fsys, path, text("old", nil)), vfs.WriteSynced(fsys, path+"2", text("new", nil))))
		f := must.Get(fsys.Open(path, vfs.Read))(t)
		defer f.Close()
		must.Equal(t, must.Get(f.Replaced())(t), false)
		must.OK(t, fsys.Rename(path+"2", path))
		must.Equal(t, must.Get(f.Replaced())(t), true)
		m := must.Get(f.MapCopying())(t)
		defer m.Close()
		must.Equal(t, string(must.Get(m.Slice(0, 3))(t)), "old")
	})
}
