package salvage

import (
	"context"
	"errors"
	"io/fs"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/folder"
	"github.com/ostrichgo/ostrichgo/archive/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/pager"
)

// wreck is the files of a damaged generation.
type wreck struct {
	folder folder.Folder
	number uint64
	hdts   []int // the versions of line 0 that have an HDT file

	recorded *pager.Tx        // the commit of the root records, if any. It keeps a writer off its pages
	onRecord *catalog.Remains // its catalog
	pages    *pager.Tx        // has all the pages, if there are trees
}

func (w *wreck) begin(opts pager.Options) (*pager.Tx, error) {
	opts.FS = w.folder.FS
	db, err := pager.Open(w.folder.Trees(w.number), opts)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	return db.Begin()
}

func (w *wreck) close() {
	for _, tx := range []*pager.Tx{w.recorded, w.pages} {
		if tx != nil {
			_ = tx.Close() // it was only read
		}
	}
}

func (w *wreck) catalogs(ctx context.Context) (_ []*catalog.Remains, err error) {
	defer errs.Catch(errs.Arm(), &err)
	w.recorded, _ = w.begin(pager.Options{}) // the root records may be what is damaged
	if w.pages, err = w.begin(pager.Options{Salvage: true}); errors.Is(err, fs.ErrNotExist) {
		return []*catalog.Remains{catalog.NewRemains()}, nil
	} else if err != nil {
		return nil, err
	}
	return catalog.Find(ctx, w.pages, w.recorded)
}

// wholeHDT returns the file of a snapshot if all its own checksums are right.
func (w *wreck) wholeHDT(version int) (layout *hdtfile.Layout, err error) {
	err = errs.Catching(func() (err error) {
		if layout, err = snapshot.In(w.folder, w.number, history.Ref{Version: version}).OpenHDT(nil); err == nil {
			err = layout.CheckCRCs()
		}
		return err
	})
	if err != nil && layout != nil {
		return nil, errors.Join(err, layout.Region.Close())
	}
	return layout, err
}
