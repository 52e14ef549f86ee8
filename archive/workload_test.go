package archive_test

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

const simPath = "data/a"

// workload creates an archive and does everything that writes to one. At every
// moment the archive must hold either the acknowledged versions or the intended.
type workload struct {
	fs           *simfs.FS
	g            *model.Generator
	opts         archive.Options
	acknowledged model.DatasetHistory
	intended     model.DatasetHistory
}

// Seeds from this on give data sets.
const datasetSeed = 120

func newWorkload(seed uint64) *workload {
	w := &workload{fs: simfs.New(), g: model.NewGenerator(seed, []int{30, 150, 600}[seed%3])}
	w.opts = archive.Options{Create: true, FS: w.fs, Strategy: archive.Periodic(3 + int(seed%2)), Memory: int64(seed%4/3) * 64 << 10}
	w.opts.HDTSnapshots, w.opts.Dataset = archive.Setting(seed%2), seed >= datasetSeed
	return w
}

// run stops at the first error.
func (w *workload) run(ctx context.Context) error {
	for _, actions := range [][]func(context.Context, *archive.Archive) error{
		{w.commit(1), w.commit(1), w.tag},
		{w.commit(4), w.commit(1)},
		{w.commit(1), w.compact, w.commit(2)},
	} {
		a, err := archive.Open(simPath, w.opts)
		if err != nil {
			return err
		}
		for i := 0; i < len(actions) && err == nil; i++ {
			err = actions[i](ctx, a)
		}
		if err = errors.Join(err, a.Close()); err != nil {
			return err
		}
	}
	return nil
}

func (w *workload) commit(versions int) func(context.Context, *archive.Archive) error {
	return func(ctx context.Context, a *archive.Archive) error {
		batch, err := a.Begin()
		if err != nil {
			return err
		}
		defer batch.Close()
		h := slices.Clone(w.acknowledged)
		for range versions {
			in, result := w.next(h)
			if _, err := batch.Append(ctx, in, archive.CommitOptions{}); err != nil {
				return err
			}
			h = append(h, result)
		}
		w.intended = h
		if err := batch.Commit(ctx); err != nil {
			return err
		}
		w.acknowledged = h
		return nil
	}
}

func (w *workload) next(h model.DatasetHistory) (archive.Input, model.Dataset) {
	if w.opts.Dataset {
		return w.g.NextDataset(h, 4)
	}
	step := w.g.Next(h.Graph(rdf.DefaultGraph))
	return step.Input, model.Dataset{"": step.Result}
}

func (w *workload) tag(ctx context.Context, a *archive.Archive) error { return a.Tag(ctx, "name", 0) }

func (w *workload) compact(ctx context.Context, a *archive.Archive) error {
	return a.Compact(ctx, archive.CompactOptions{Layout: archive.Bidirectional})
}

// inspect checks what an archive holds, and returns which of the two it is.
func inspect(ctx context.Context, fsys vfs.FS, acknowledged, intended model.DatasetHistory) (model.DatasetHistory, error) {
	a, err := archive.Open(simPath, archive.Options{FS: fsys})
	if errors.Is(err, archive.ErrNotExist) && len(acknowledged) == 0 {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer a.Close()
	v, err := a.View()
	if err != nil {
		return nil, err
	}
	defer v.Close()
	h := acknowledged
	if v.Len() == len(intended) {
		h = intended
	}
	return h, errors.Join(v.Verify(ctx), h.CheckAll(ctx, v))
}

var snapshotFile = regexp.MustCompile(`^snapshot-\d+\.g\d+\.(hdt|idx)$`)

// survives checks an archive, commits to it, and checks that no file is left over.
func survives(ctx context.Context, fsys *simfs.FS, acknowledged, intended model.DatasetHistory) error {
	h, err := inspect(ctx, fsys, acknowledged, intended)
	if err != nil {
		return err
	}
	a, err := archive.Open(simPath, archive.Options{FS: fsys, Create: true, Strategy: archive.Never()})
	if err != nil {
		return err
	}
	defer a.Close()
	next := maps.Clone(h.At(len(h) - 1))
	step := model.Changeset(next[""], model.NewGenerator(1, 5).Stock, nil)
	if _, err := a.Commit(ctx, step.Input, archive.CommitOptions{}); err != nil {
		return fmt.Errorf("the next commit: %w", err)
	}
	next[""] = step.Result
	if _, err := inspect(ctx, fsys, append(slices.Clone(h), next), nil); err != nil {
		return fmt.Errorf("after the next commit: %w", err)
	}
	v, err := a.View()
	if err != nil {
		return err
	}
	defer v.Close()
	names, _ := fsys.List(simPath)
	want, hdts := 4, 0 // the manifest, the lock, the trees and the first HDT file
	for version, err := range v.Log() {
		if err != nil {
			return err
		}
		if version.Snapshot && v.IsDataset() {
			want++
		}
		if version.Snapshot {
			if want++; slices.ContainsFunc(names, regexp.MustCompile(fmt.Sprintf(`^snapshot-%d\.g\d+\.hdt$`, version.Number)).MatchString) {
				want, hdts = want+min(hdts, 1), hdts+1
			}
		}
	}
	if len(names) != want || !slices.ContainsFunc(names, snapshotFile.MatchString) {
		return fmt.Errorf("files are left over: %v", names)
	}
	return errors.Join(v.Warnings()...)
}
