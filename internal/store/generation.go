package store

import (
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/refs"
	"github.com/ostrichgo/ostrichgo/internal/runfile"
	"github.com/ostrichgo/ostrichgo/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

// generation is one set of files. Its snapshots are mapped when first needed,
// and stay mapped until its last reader is done.
type generation struct {
	folder folder
	manifest
	db    *pager.DB
	trees vfs.File // the file of db, to tell when it is replaced
	users refs.Count

	// Only the writer uses these.
	written   bool
	complete  bool // there is no sign of a lost commit
	draft     bool // the manifest does not name it yet
	undecided bool // the last commit failed. It may yet be found on disk, so its files must stay

	mu      sync.Mutex
	indexes map[uint64]*runfile.File // by identity
	layouts map[uint64]*hdtfile.Layout
	mapped  []io.Closer
}

func openGeneration(f folder, m manifest, opts pager.Options) (*generation, error) {
	path, mode := f.path(treesName(m.number)), vfs.Read
	if opts.FS = f.fsys; opts.Create {
		mode = vfs.Create
	}
	trees, err := f.fsys.Open(path, mode)
	if err != nil {
		return nil, snapshot.Missing(path, err)
	}
	db, err := pager.Open(path, opts)
	if err != nil {
		return nil, errors.Join(snapshot.Missing(path, err), trees.Close())
	}
	g := &generation{folder: f, manifest: m, db: db, trees: trees}
	g.forget()
	g.users.Free = func() error {
		err := trees.Close()
		for _, m := range g.mapped {
			err = errors.Join(err, m.Close())
		}
		return err
	}
	return g, nil
}

// forget makes later readers map the snapshots anew.
func (g *generation) forget() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.indexes, g.layouts = map[uint64]*runfile.File{}, map[uint64]*hdtfile.Layout{}
}

// checkInPlace keeps a writer from acting on a folder that is no longer the one it opened.
func (g *generation) checkInPlace() error {
	replaced, err := g.trees.Replaced()
	if replaced {
		return fmt.Errorf("%s was moved or replaced while it was open for writing; open it again", g.folder.dir)
	}
	return err
}

// upgrade raises the format in the manifest, so that older releases keep out.
func (g *generation) upgrade() error {
	if g.format == formatVersion {
		return nil
	}
	err := g.checkInPlace()
	if err == nil {
		err = g.folder.prepareManifest(manifest{formatVersion, g.number})
	}
	if err == nil {
		err = g.folder.switchManifest()
	}
	if err == nil {
		g.format = formatVersion
	}
	return err
}

// settle makes sure that the last commit is durable, and that nothing is in doubt
// about the trees. It is what a writer does first.
func (g *generation) settle() error {
	tx, err := g.db.BeginWrite()
	if err != nil {
		return err
	}
	return tx.Close()
}

func (g *generation) close() error { return errors.Join(g.db.Close(), g.users.Close()) }

func (g *generation) files(version int) snapshot.Files { return g.folder.snapshot(g.number, version) }

func (g *generation) index(s snapshotRef) (index *runfile.File, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if index = g.indexes[s.identity]; index == nil {
		if index, err = g.files(s.version).OpenIndex(s.identity); err == nil {
			g.indexes[s.identity], g.mapped = index, append(g.mapped, index)
		}
	}
	return index, err
}

func (g *generation) layout(s snapshotRef) (layout *hdtfile.Layout, err error) {
	index, err := g.index(s)
	if err != nil {
		return nil, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if layout = g.layouts[s.identity]; layout == nil {
		if layout, err = g.files(s.version).OpenHDT(index); err == nil {
			g.layouts[s.identity], g.mapped = layout, append(g.mapped, layout.Region)
		}
	}
	return layout, err
}
