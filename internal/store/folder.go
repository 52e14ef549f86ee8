package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/errs"
	"github.com/ostrichgo/ostrichgo/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// An archive's folder holds:
//
//	manifest            the format, and which generation of files is in use
//	lock                empty; the writer locks it
//	trees.gG.db         the B+trees of generation G
//	snapshot-V.gG.hdt   version V, whole
//	snapshot-V.gG.idx   its index
//	set-aside-N/        a copy of all these from before a loss was accepted
//
// Only compaction starts a new generation. The manifest is text, and is replaced
// by renaming manifest.new over it. Its last line is the xxhash of the others.
const (
	formatVersion   = 2
	manifestName    = "manifest"
	newManifestName = "manifest.new"
	lockName        = "lock"
	manifestTitle   = "ostrichgo archive\n"
	manifestLead    = manifestTitle + "format %d\n"
	manifestBody    = manifestLead + "generation %d\n"
	firstGeneration = 1
)

// Errors about the folder.
var (
	ErrNotExist   error = notExist{}
	ErrNotArchive       = errors.New("not an ostrichgo archive")
)

type notExist struct{}

func (notExist) Error() string { return "no such archive" }
func (notExist) Unwrap() error { return fs.ErrNotExist }

type folder struct {
	fsys       vfs.FS
	dir        string
	amongFiles bool // other files do not keep an archive from being created
}

func (f folder) path(name string) string { return filepath.Join(f.dir, name) }

func treesName(generation uint64) string { return fmt.Sprintf("trees.g%d.db", generation) }

func (f folder) snapshot(generation uint64, version int) snapshot.Files {
	stem := f.path(fmt.Sprintf("snapshot-%d.g%d", version, generation))
	return snapshot.Files{FS: f.fsys, HDT: stem + ".hdt", Index: stem + ".idx"}
}

var dataName = regexp.MustCompile(`^(?:trees\.g(\d+)\.db|snapshot-(\d+)\.g(\d+)\.(?:hdt|idx))$`)

// parseName returns a version of -1 for the trees.
func parseName(name string) (generation uint64, version int, ok bool) {
	m := dataName.FindStringSubmatch(name)
	if m == nil {
		return 0, 0, false
	}
	generation, err := strconv.ParseUint(m[1]+m[3], 10, 64)
	if version = -1; err == nil && m[2] != "" {
		version, err = strconv.Atoi(m[2])
	}
	return generation, version, err == nil
}

func checksumLine(body string) string { return fmt.Sprintf("xxhash %016x\n", xxhash.Sum64String(body)) }

// manifest is the format of an archive, and the number of the generation in use.
type manifest struct{ format, number uint64 }

// readManifest returns the manifest, or says what the folder is instead.
func (f folder) readManifest() (m manifest, err error) {
	path := f.path(manifestName)
	b, err := vfs.ReadSmall(f.fsys, path, 1024)
	if err != nil {
		return m, f.diagnose(err)
	}
	text := string(b)
	body := text[:max(len(text)-len(checksumLine("")), 0)]
	if _, err := fmt.Sscanf(body, manifestLead, &m.format); err != nil || text != body+checksumLine(body) {
		return m, f.diagnose(errs.CorruptAt(path, 0, "wrong checksum"))
	}
	if m.format > formatVersion {
		return m, errs.NewerFormat(f.dir, m.format, formatVersion)
	}
	if _, err := fmt.Sscanf(body, manifestBody, &m.format, &m.number); err != nil {
		return m, errs.CorruptAt(path, 0, "it names no generation")
	}
	return m, nil
}

// diagnose explains why there is no manifest to read.
func (f folder) diagnose(cause error) error {
	names, err := f.fsys.List(f.dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%s: %w", f.dir, ErrNotExist)
	case errors.Is(err, vfs.ErrNotDir):
		return fmt.Errorf("%s is a file, %w", f.dir, ErrNotArchive)
	case err != nil:
		return err
	}
	missing := errors.Is(cause, fs.ErrNotExist)
	if missing && slices.Contains(names, manifestName) {
		return fmt.Errorf("%s: %w", f.dir, ErrNotExist) // it was being created when we looked
	}
	// Creation makes the lock, the new manifest and the trees, in that order.
	names = slices.DeleteFunc(names, func(name string) bool { return name == lockName })
	if slices.Contains(names, newManifestName) {
		names = slices.DeleteFunc(names, func(name string) bool { return name == newManifestName || name == treesName(firstGeneration) })
	}
	switch {
	case slices.ContainsFunc(names, dataName.MatchString):
		return snapshot.Missing(f.path(manifestName), cause)
	case len(names) == 0 || missing && f.amongFiles:
		return fmt.Errorf("%s: %w", f.dir, ErrNotExist)
	}
	return fmt.Errorf("%s is %w, but a folder with other files", f.dir, ErrNotArchive)
}

// prepareManifest writes the manifest that switchManifest will put in place.
func (f folder) prepareManifest(m manifest) error {
	body := fmt.Sprintf(manifestBody, m.format, m.number)
	err := vfs.WriteSynced(f.fsys, f.path(newManifestName), func(w io.Writer) error {
		_, err := io.WriteString(w, body+checksumLine(body))
		return err
	})
	if err != nil {
		return err
	}
	return f.fsys.SyncDir(f.dir)
}

func (f folder) switchManifest() error {
	if err := f.fsys.Rename(f.path(newManifestName), f.path(manifestName)); err != nil {
		return err
	}
	return f.fsys.SyncDir(f.dir)
}

// make creates the folder and any missing above it, and returns those it created.
func (f folder) make() (created []string, err error) {
	parent := filepath.Dir(f.dir)
	if err = f.fsys.Mkdir(f.dir); errors.Is(err, fs.ErrNotExist) && parent != f.dir {
		if created, err = (folder{fsys: f.fsys, dir: parent}).make(); err == nil {
			err = f.fsys.Mkdir(f.dir)
		}
	}
	if err == nil {
		created = append(created, f.dir)
	} else if !errors.Is(err, fs.ErrExist) {
		return created, err
	}
	return created, f.fsys.SyncDir(parent)
}

func (f folder) lock() (vfs.File, error) {
	file, err := f.fsys.Open(f.path(lockName), vfs.Create)
	if err != nil {
		return nil, err
	}
	if err := file.Lock(); err != nil {
		return nil, errors.Join(fmt.Errorf("%s is %w", f.dir, err), file.Close())
	}
	return file, nil
}
