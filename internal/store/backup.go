package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// CheckUnused fails unless a path is free for a copy of an archive.
func CheckUnused(fsys vfs.FS, path string) error {
	if names, err := vfs.Or(fsys).List(filepath.Clean(path)); len(names) > 0 || errors.Is(err, vfs.ErrNotDir) || path == "" {
		return fmt.Errorf("%s: %w; a copy goes to a new or empty folder", path, fs.ErrExist)
	}
	return nil
}

// Backup copies this state to a path that is not in use. The manifest goes last,
// so a copy that was interrupted does not open.
func (r *Reader) Backup(ctx context.Context, path string) (err error) {
	b := backup{Reader: r, to: folder{fsys: r.generation.folder.fsys, dir: filepath.Clean(path)}}
	if err := CheckUnused(b.to.fsys, path); err != nil {
		return err
	}
	// A copy that is silently short could take the place of a good one.
	if err := r.Complete(); err != nil {
		return err
	}
	if err := r.verifyBlocks(); err != nil {
		return err
	}
	if b.made, err = b.to.make(); err != nil {
		return err
	}
	lock, err := b.to.lock()
	if err != nil {
		return err
	}
	if names, err := b.to.fsys.List(b.to.dir); err != nil || len(names) > 1 {
		return errors.Join(fmt.Errorf("%s: %w: another program has just filled it", path, fs.ErrExist), err, lock.Close())
	}
	b.made = append(b.made, b.to.path(lockName), b.to.path(newManifestName), b.to.path(manifestName))
	err = catching(func() error { return b.copy(ctx) })
	if err = errors.Join(err, lock.Close()); err != nil {
		for _, made := range slices.Backward(b.made) {
			_ = b.to.fsys.Remove(made) // the first error is the one to report
		}
	}
	return err
}

type backup struct {
	*Reader
	to   folder
	made []string
}

func (b *backup) copy(ctx context.Context) error {
	spans, err := b.allSpans()
	if err != nil {
		return err
	}
	number := b.generation.number
	err = b.write(ctx, b.to.path(treesName(number)), func(w io.Writer) error {
		_, err := b.tx.WriteTo(w)
		return err
	})
	for i := 0; i < len(spans) && err == nil; i++ {
		err = b.snapshot(ctx, spans[i].snapshot)
	}
	var m manifest
	if err == nil {
		m, err = b.generation.folder.readManifest() // it is raised before anything of a newer format is stored
	}
	if m.number = number; err == nil {
		err = b.to.prepareManifest(m)
	}
	if err != nil {
		return err
	}
	return b.to.switchManifest()
}

func (b *backup) snapshot(ctx context.Context, ref snapshotRef) error {
	from, to := b.generation.files(ref.version), b.to.snapshot(b.generation.number, ref.version)
	index, err := from.OpenIndex(ref.identity)
	if err != nil {
		return err
	}
	defer index.Close()
	if err := index.Verify(ctx); err != nil {
		return err
	}
	layout, err := from.OpenHDT(index)
	if err != nil {
		return err
	}
	defer layout.Region.Close()
	if err := b.write(ctx, to.HDT, layout.Region.CopyTo); err != nil {
		return err
	}
	return b.write(ctx, to.Index, index.Whole.CopyTo)
}

func (b *backup) write(ctx context.Context, path string, content func(io.Writer) error) error {
	b.made = append(b.made, path)
	return vfs.WriteSynced(b.to.fsys, path, func(w io.Writer) error { return content(vfs.Cancellable(ctx, w)) })
}
