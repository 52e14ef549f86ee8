package folder

import (
	"errors"
	"io/fs"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
)

const unfinishedName = reserved.TempPrefix + "unfinished"

// MarkUnfinished must come before a snapshot that no commit names yet. Without the
// mark, such a snapshot is the sign of a lost commit.
func (f Folder) MarkUnfinished() error {
	file, err := f.FS.Open(f.Path(unfinishedName), vfs.Create)
	if err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	return f.Sync()
}

// Leftovers is the files of ours that a commit does not use, by name.
type Leftovers struct {
	Unfinished bool     // the mark is there
	Temporary  []string // other than the mark
	Snapshots  []string // of later versions
	Others     []string // of other generations. Each one's trees come after its snapshots
}

// Leftovers lists what a commit in a generation does not use. Versions says where each
// of its lines ends, and 0 for one that it lacks.
func (f Folder) Leftovers(current uint64, versions func(line int) int) (l Leftovers, err error) {
	names, err := f.FS.List(f.Dir)
	for _, name := range names {
		switch generation, version, ours := reserved.Parse(name); {
		case name == unfinishedName:
			l.Unfinished = true
		case name == reserved.NewManifest && !f.Draft || strings.HasPrefix(name, reserved.TempPrefix):
			l.Temporary = append(l.Temporary, name)
		case ours && generation != current:
			l.Others = append(l.Others, name)
		case ours && version >= versions(reserved.LineOf(name)):
			l.Snapshots = append(l.Snapshots, name)
		}
	}
	return l, err
}

// Unmark removes the mark of MarkUnfinished.
func (f Folder) Unmark() error { return f.FS.Remove(f.Path(unfinishedName)) }

// RemoveAll tries to remove each of some names.
func (f Folder) RemoveAll(names []string) (err error) {
	for _, name := range names {
		err = errors.Join(err, f.FS.Remove(f.Path(name)))
	}
	return err
}

// BeingRead reports whether a view may be using the generation of a file.
func (f Folder) BeingRead(name string) bool {
	generation, _, _ := reserved.Parse(name)
	file, err := f.FS.Open(f.Trees(generation), vfs.Read)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	defer file.Close()
	pinned, err := file.Pinned(0, vfs.MaxCommit)
	return pinned || err != nil
}
