package store

import (
	"errors"
	"io"
	"sync"

	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/refs"
	"github.com/ostrichgo/ostrichgo/internal/runfile"
	"github.com/ostrichgo/ostrichgo/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/pager"
)

// generation is one set of files. Its snapshots are mapped when first needed,
// and stay mapped until its last reader is done.
type generation struct {
	folder  folder
	number  uint64
	db      *pager.DB
	users   refs.Count
	written bool
	// doubtful says that the last commit failed. It may yet be found on disk, so its files must stay.
	doubtful bool

	mu      sync.Mutex
	indexes map[uint64]*runfile.File // by identity
	layouts map[uint64]*hdtfile.Layout
	mapped  []io.Closer
}

func openGeneration(f folder, number uint64, opts pager.Options) (*generation, error) {
	path := f.path(treesName(number))
	opts.FS = f.fsys
	db, err := pager.Open(path, opts)
	if err != nil {
		return nil, snapshot.Missing(path, err)
	}
	g := &generation{folder: f, number: number, db: db}
	g.forget()
	g.users.Free = func() (err error) {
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
