package snapshot

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/ostrichgo/ostrichgo/archive/internal/folder"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/reserved"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

// Form says which files a snapshot has. With its triples, that decides their every byte.
type Form uint8

// The forms.
const (
	Format1 Form = iota // an HDT file, and an index of format 1
	WithHDT
	IndexOnly
	Inherited // no files at all
)

// HasHDT reports whether there is an HDT file.
func (f Form) HasHDT() bool { return f < IndexOnly }

// Files names the files that a snapshot can have.
type Files struct {
	FS                 vfs.FS
	HDT, Index, Graphs string
	// Dataset says that it has the third, so that an HDT file is not all of the version.
	Dataset bool
}

// In names the files of a version's snapshot in a generation of a folder.
func In(f folder.Folder, generation uint64, at history.Ref) Files {
	hdt, index, graphs := reserved.Snapshot(generation, at.Line, at.Version)
	return Files{FS: f.FS, HDT: f.Path(hdt), Index: f.Path(index), Graphs: f.Path(graphs)}
}

// OpenIndex maps the index, which must be the one with an identity.
func (f Files) OpenIndex(identity uint64) (*runfile.File, error) {
	index, err := runfile.Map(f.FS, f.Index)
	if err != nil {
		return nil, errs.Missing(f.Index, err)
	}
	if n := index.Lists[rows.SPO].Len; index.Identity != identity || index.Lists[rows.POS].Len != n || index.Lists[rows.OSP].Len != n {
		return nil, errors.Join(index.Corrupt(index.Size(), "this is not the index that the archive wrote"), index.Close())
	}
	l := &lender{files: f, index: index}
	index.Borrow(l.run, l)
	return index, nil
}

// OpenHDT maps the HDT file. With an index, its blocks are checked as they are read.
func (f Files) OpenHDT(index *runfile.File) (layout *hdtfile.Layout, err error) {
	region, err := sealed.Map(f.FS, f.HDT)
	if err != nil {
		return nil, errs.Missing(f.HDT, err)
	}
	if index != nil {
		err = index.Guard(region)
	}
	if err == nil {
		layout, err = hdtfile.Parse(region)
	}
	if errors.Is(err, errors.ErrUnsupported) {
		err = errs.Corrupt(f.HDT, err.Error())
	}
	if err != nil {
		return nil, errors.Join(err, region.Close())
	}
	return layout, nil
}

// WriteIndex writes and syncs the index, after any HDT file, and returns its identity.
// A nil source stands for the HDT file's own triples in the IDs of Terms.
func (f Files) WriteIndex(ctx context.Context, space *spill.Space, form Form, source runfile.Source) (identity uint64, err error) {
	opts := runfile.Options{Format: min(uint32(form)+1, 2)}
	write := func() error {
		return vfs.WriteSynced(f.FS, f.Index, func(w io.Writer) (err error) {
			identity, err = runfile.Write(ctx, w, space, opts, source)
			return err
		})
	}
	if !form.HasHDT() {
		err = write()
		return identity, err
	}
	layout, err := f.OpenHDT(nil)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, layout.Region.Close()) }()
	if err := layout.CheckCRCs(); err != nil {
		return 0, err
	}
	if source == nil {
		translate, keepsOrder, err := translation(layout)
		if err != nil {
			return 0, err
		}
		if keepsOrder && form != Format1 && layout.Z.Len <= math.MaxUint32 {
			opts.Borrowed, opts.Triples = lend(layout), layout.Z.Len
		}
		source = func(order rows.Order, use func(rows.Stream) error) error {
			return space.Sorted(ctx, layout.Triples(), func(k rows.Key) rows.Key { return order.Arrange(translate(k)) }, use)
		}
	}
	opts.HDT = layout.Region
	err = write()
	return identity, err
}
