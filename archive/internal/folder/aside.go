package folder

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
)

// AsidePrefix starts the names of the folders of SetAside.
const AsidePrefix = "set-aside-"

// SetAside copies the manifest and all data files, byte for byte, to a new folder.
func (f Folder) SetAside(ctx context.Context) (string, error) {
	names, err := f.FS.List(f.Dir)
	if err != nil {
		return "", err
	}
	to := Folder{FS: f.FS}
	for n, err := 1, fs.ErrExist; err != nil; n++ {
		if !errors.Is(err, fs.ErrExist) {
			return "", err
		}
		to.Dir = f.Path(fmt.Sprint(AsidePrefix, n))
		err = f.FS.Mkdir(to.Dir)
	}
	names = append(slices.DeleteFunc(names, func(name string) bool { return !reserved.IsData(name) }), reserved.Lock, reserved.Manifest)
	for i, name := range names {
		if err := copyFile(ctx, f.FS, f.Path(name), to.Path(name)); err != nil {
			_ = to.RemoveAll(append(names[:i], "")) // the first error is the one to report
			return "", err
		}
	}
	return to.Dir, errors.Join(f.FS.SyncDir(to.Dir), f.FS.SyncDir(f.Dir))
}

func copyFile(ctx context.Context, fsys vfs.FS, from, to string) error {
	file, err := fsys.Open(from, vfs.Read)
	if err != nil {
		return err
	}
	defer file.Close()
	size, err := file.Size()
	if err != nil {
		return err
	}
	return vfs.WriteSynced(fsys, to, func(w io.Writer) error {
		_, err := io.CopyBuffer(vfs.Cancellable(ctx, w), io.NewSectionReader(file, 0, size), make([]byte, 1<<20))
		return err
	})
}
