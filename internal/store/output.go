package store

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/spill"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// IsArchive reports whether a folder has the manifest of an archive, of any format.
func IsArchive(fsys vfs.FS, dir string) bool {
	start, _ := vfs.ReadSmall(fsys, filepath.Join(dir, manifestName), len(manifestTitle))
	return string(start) == manifestTitle
}

// CheckOutput refuses a path that belongs to an archive. Writing there would damage
// the archive, or the next writer would take the file for its own.
func CheckOutput(fsys vfs.FS, path string) error {
	dir, name := filepath.Dir(path), strings.ToLower(filepath.Base(path)) // some file systems ignore case
	reserved := name == manifestName || name == newManifestName || name == lockName ||
		dataName.MatchString(name) || strings.HasPrefix(name, spill.Prefix)
	if reserved && IsArchive(fsys, dir) {
		return fmt.Errorf("%s is a name that the archive in that folder uses; write to another file", path)
	}
	return nil
}
