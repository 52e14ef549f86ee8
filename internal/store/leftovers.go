package store

import (
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/spill"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// unfinishedName is an empty file that exists for as long as there may be snapshots
// that no commit names. Without it, such a snapshot is the sign of a lost commit.
const unfinishedName = spill.Prefix + "unfinished"

func (f folder) markUnfinished() error {
	file, err := f.fsys.Open(f.path(unfinishedName), vfs.Create)
	if err != nil {
		return err
	}
	if err := file.Close(); err != nil {
		return err
	}
	return f.fsys.SyncDir(f.dir)
}

// leftovers is the files of ours that a commit does not use, by name.
type leftovers struct {
	unfinished bool     // the mark is there
	temporary  []string // other than the mark
	snapshots  []string // of later versions
	others     []string // of other generations. Each one's trees come after its snapshots
}

func (f folder) leftovers(current uint64, versions int) (l leftovers, err error) {
	names, err := f.fsys.List(f.dir)
	for _, name := range names {
		switch generation, version, ours := parseName(name); {
		case name == unfinishedName:
			l.unfinished = true
		case name == newManifestName || strings.HasPrefix(name, spill.Prefix):
			l.temporary = append(l.temporary, name)
		case ours && generation != current:
			l.others = append(l.others, name)
		case ours && version >= versions:
			l.snapshots = append(l.snapshots, name)
		}
	}
	return l, err
}

// tidy removes what an interrupted writer left, and the generations that nobody
// reads any more, if it is certain which files those are. What cannot be removed
// now is left for the next writer.
func (s *Store) tidy() {
	g := s.current
	if s.undecided != nil || g.undecided || g.checkWritable() != nil {
		return
	}
	l, err := g.leftovers()
	if err != nil || !l.unfinished && len(l.temporary)+len(l.snapshots)+len(l.others) == 0 || g.settle() != nil {
		return
	}
	l.others = slices.DeleteFunc(l.others, s.beingRead)
	_ = s.removeAll(slices.Concat(l.temporary, l.others))
	// The mark goes only when the snapshots are gone for good.
	if s.unsynced = s.unsynced || len(l.snapshots) > 0; s.unsynced {
		s.unsynced = s.removeAll(l.snapshots) != nil || s.fsys.SyncDir(s.dir) != nil
	}
	if l.unfinished && !s.unsynced {
		_ = s.fsys.Remove(s.path(unfinishedName))
	}
}

// leftovers returns the files that the newest commit does not use.
func (g *generation) leftovers() (leftovers, error) {
	r, err := g.newReader()
	if err != nil {
		return leftovers{}, err
	}
	defer r.Close()
	return g.folder.leftovers(g.number, r.Len())
}

func (f folder) removeAll(names []string) (err error) {
	for _, name := range names {
		err = errors.Join(err, f.fsys.Remove(f.path(name)))
	}
	return err
}

// beingRead reports whether a view may be using the generation of a file.
func (f folder) beingRead(name string) bool {
	generation, _, _ := parseName(name)
	file, err := f.fsys.Open(f.path(treesName(generation)), vfs.Read)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	defer file.Close()
	pinned, err := file.Pinned(0, vfs.MaxCommit)
	return pinned || err != nil
}
