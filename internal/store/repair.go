package store

import (
	"context"
	"errors"
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/backend"
	"github.com/ostrichgo/ostrichgo/internal/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/runfile"
	"github.com/ostrichgo/ostrichgo/internal/spill"
)

// Repair writes again the snapshot files that are missing or damaged, and returns
// their paths. The base's index comes from its HDT file, and both files of any
// other snapshot from the base and the chains. Files are written to the same
// bytes as before, which the identity in the catalog proves.
func (s *Store) Repair(ctx context.Context) (rebuilt []string, err error) {
	g, err := s.claim()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.release(true)) }()
	if err := g.settle(); err != nil {
		return nil, err
	}
	reader, err := g.newReader()
	if err != nil {
		return nil, err
	}
	r := repair{Reader: reader, space: spill.New(s.fsys, s.dir, s.memory)}
	err = catching(func() error { return r.all(ctx) })
	return r.rebuilt, errors.Join(err, r.space.Close(), reader.Close())
}

type repair struct {
	*Reader
	space   *spill.Space
	rebuilt []string
}

func (r *repair) all(ctx context.Context) error {
	spans, err := r.allSpans()
	if err != nil || len(spans) == 0 {
		return err
	}
	err = r.snapshot(ctx, r.head.base, nil)
	for i := 0; i < len(spans) && err == nil; i++ {
		if ref := spans[i].snapshot; ref != r.head.base {
			err = r.snapshot(ctx, ref, r.fromBase(ref.version))
		}
	}
	return err
}

// fromBase gives a version as the base snapshot plus all changes between the two.
func (r *Reader) fromBase(number int) runfile.Source {
	return func(order rows.Order, use func(rows.Stream) error) error {
		base, err := r.version(r.head.base.version)
		if err != nil {
			return err
		}
		triples, err := base.sorted(order)
		if err != nil {
			return err
		}
		changes, _, err := (&session{reader: r}).Open(backend.Query{Kind: backend.Diff, Keys: rows.All(order), From: r.head.base.version, To: number}, 0)
		if err != nil {
			return err
		}
		var m rows.Merge
		m.Reset(true)
		if err := errors.Join(m.Add(triples), m.Add(changes)); err != nil {
			return err
		}
		return use(&m)
	}
}

// check returns the damage, if any, of the index, and else that of the HDT file.
func (r *repair) check(ctx context.Context, ref snapshotRef) (indexErr, hdtErr error) {
	files := r.generation.files(ref.version)
	index, err := files.OpenIndex(ref.identity)
	if err != nil {
		return err, nil
	}
	defer index.Close()
	if err := index.Verify(ctx); err != nil {
		return err, nil
	}
	layout, err := files.OpenHDT(index)
	if err != nil {
		return nil, err
	}
	defer layout.Region.Close()
	return nil, layout.Region.Verify(ctx)
}

// snapshot mends one snapshot. The source is nil for the base.
func (r *repair) snapshot(ctx context.Context, ref snapshotRef, source runfile.Source) error {
	indexErr, hdtErr := r.check(ctx, ref)
	if damage := errors.Join(indexErr, hdtErr); !errors.Is(damage, errs.ErrCorrupt) {
		return damage
	}
	if source == nil && hdtErr != nil {
		return fmt.Errorf("%w; it has the only copy of some terms, so restore it from a backup", hdtErr)
	}
	folder, files := r.generation.folder, r.generation.files(ref.version)
	fresh := files
	if fresh.Index = folder.path(spill.Prefix + "repair.idx"); source != nil {
		var terms dictionary
		if err := terms.open(r.generation, r.tx, &r.head); err != nil {
			return err
		}
		fresh.HDT = folder.path(spill.Prefix + "repair.hdt")
		hdt := hdtWriter{fresh, r.space, &terms, r.LastID()}
		if err := source(rows.SPO, func(triples rows.Stream) error { return hdt.write(ctx, triples) }); err != nil {
			return err
		}
	}
	if identity, err := fresh.WriteIndex(ctx, r.space, source); err != nil {
		return err
	} else if identity != ref.identity {
		return errs.CorruptAt(files.HDT, 0, "it is not the file that the archive wrote, so restore it from a backup")
	}
	defer r.generation.forget()
	if indexErr != nil {
		if err := r.install(fresh.Index, files.Index); err != nil {
			return err
		}
		if _, hdtErr = r.check(ctx, ref); source == nil {
			return hdtErr
		}
	}
	if hdtErr != nil {
		return r.install(fresh.HDT, files.HDT)
	}
	return nil
}

func (r *repair) install(from, to string) error {
	folder := r.generation.folder
	if err := folder.fsys.Rename(from, to); err != nil {
		return err
	}
	r.rebuilt = append(r.rebuilt, to)
	return folder.fsys.SyncDir(folder.dir)
}
