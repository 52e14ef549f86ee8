package snapshot

import (
	"cmp"
	"context"
	"io"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

// pass opens both files for one pass over copies of their blocks, and checks every
// block of the index. Those of the HDT file, which may be nil, are checked as use reads them.
func (f Files) pass(ctx context.Context, identity uint64, use func(index *runfile.File, hdt *sealed.Region) error) (indexErr, err error) {
	f.FS = vfs.Copying(f.FS)
	index, err := f.OpenIndex(identity)
	if err != nil {
		return err, nil
	}
	defer index.Close()
	if err := index.Verify(ctx); err != nil {
		return err, nil
	}
	if !index.HasHDT() {
		return nil, use(index, nil)
	}
	hdt, err := sealed.Map(f.FS, f.HDT)
	if err != nil {
		return nil, errs.Missing(f.HDT, err)
	}
	defer hdt.Close()
	if err := index.Guard(hdt); err != nil {
		return nil, err
	}
	return nil, use(index, hdt)
}

// Check compares every checksum of the index and, if those are right, of the HDT file.
func (f Files) Check(ctx context.Context, identity uint64) (indexErr, hdtErr error) {
	return f.pass(ctx, identity, func(_ *runfile.File, hdt *sealed.Region) error {
		if hdt == nil {
			return nil
		}
		return hdt.Verify(ctx)
	})
}

// CopyTo is Check, but also writes and syncs copies of both files.
func (f Files) CopyTo(ctx context.Context, identity uint64, to Files) error {
	write := func(path string, from *sealed.Region) error {
		return vfs.WriteSynced(to.FS, path, func(w io.Writer) error { return from.CopyTo(vfs.Cancellable(ctx, w)) })
	}
	return cmp.Or(f.pass(ctx, identity, func(index *runfile.File, hdt *sealed.Region) error {
		if err := write(to.Index, index.Whole); err != nil || hdt == nil {
			return err
		}
		return write(to.HDT, hdt)
	}))
}
