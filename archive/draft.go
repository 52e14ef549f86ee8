package archive

import (
	"errors"

	"github.com/ostrichgo/ostrichgo/archive/internal/folder"
	"github.com/ostrichgo/ostrichgo/archive/internal/store"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// create makes an archive in a new or empty folder. It does not open until fill has
// succeeded, so one that was interrupted is never taken for a whole copy.
func create(fsys vfs.FS, path string, memory int64, fill func(*Archive) error) error {
	if err := folder.CheckUnused(fsys, path); err != nil {
		return err
	}
	s, err := store.Open(path, store.Options{FS: fsys, Create: true, Draft: true, Memory: memory})
	if err != nil {
		return err
	}
	if err := fill(newArchive(s, Options{FS: fsys, Memory: memory})); err != nil {
		return errors.Join(err, s.Abandon())
	}
	return s.Publish()
}

// FormatOf returns the number of the storage format that an archive's folder has.
// The first change raises it to this release's, and earlier ones then refuse the archive.
func FormatOf(path string) (int, error) {
	m, err := folder.At(nil, path).ReadManifest()
	return int(m.Format), err
}
