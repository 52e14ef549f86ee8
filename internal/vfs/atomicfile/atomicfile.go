// Package atomicfile writes output files whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
)

// Write replaces a file with what write produces, compressed if the name ends
// in .gz or .zst. A device, a pipe or an open descriptor is written in place. It
// refuses to change a frozen history.
func Write(path string, write func(io.Writer) error) error {
	content := func(w io.Writer) error { return compress(path, w, write) }
	if inPlace(path) {
		return writeInPlace(path, content)
	}
	info, err := os.Stat(path)
	target := path
	if err == nil {
		if target, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
		if err := checkNotFrozen(path); err != nil {
			return err
		}
	}
	return replace(vfs.OS{}, target, func(w io.Writer, temporary string) error {
		if info != nil {
			if err := os.Chmod(temporary, info.Mode().Perm()); err != nil {
				return err
			}
		}
		return content(w)
	})
}

func checkNotFrozen(path string) error {
	if reserved.IsFrozen(vfs.OS{}, path) {
		return fmt.Errorf("%s is a frozen history; write to another file", path)
	}
	return nil
}

// Replace writes a file under a temporary name beside path, and renames it. It
// refuses the files of an archive. A device, a pipe or an open descriptor is
// written in place, with no temporary name.
func Replace(fsys vfs.FS, path string, write func(w io.Writer, temporary string) error) error {
	if _, native := fsys.(vfs.OS); native && inPlace(path) {
		return writeInPlace(path, func(w io.Writer) error { return write(w, "") })
	}
	return replace(fsys, path, write)
}

func replace(fsys vfs.FS, path string, write func(w io.Writer, temporary string) error) error {
	if err := reserved.CheckOutput(fsys, path); err != nil {
		return err
	}
	dir := filepath.Dir(path)
	temporary := filepath.Join(dir, "ostrichgo-part-"+rand.Text())
	err := vfs.WriteSynced(fsys, temporary, func(w io.Writer) error { return write(w, temporary) })
	if err == nil {
		if err = fsys.Rename(temporary, path); err == nil {
			return fsys.SyncDir(dir)
		}
		err = errors.Join(err, fsys.Remove(temporary))
	}
	// The user never asked for the temporary name.
	if failure := new(fs.PathError); errors.As(err, &failure) && failure.Path == temporary {
		failure.Path = path
	}
	return err
}

func compress(path string, w io.Writer, write func(io.Writer) error) (err error) {
	var z io.WriteCloser
	switch ext := strings.ToLower(filepath.Ext(path)); ext {
	case ".gz":
		z = gzip.NewWriter(w)
	case ".zst", ".zstd":
		if z, err = zstd.NewWriter(w); err != nil {
			return err
		}
	case ".bz2":
		return fmt.Errorf("writing bzip2: %w; use .gz or .zst", errors.ErrUnsupported)
	default:
		return write(w)
	}
	return errors.Join(write(z), z.Close())
}
