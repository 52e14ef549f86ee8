package archive_test

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
)

func freeze(t *testing.T, v *archive.View, opts rdfcsa.Options) (path string, size int64) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "frozen")
	must.OK(t, v.Freeze(t.Context(), path, opts))
	return path, must.Get(os.Stat(path))(t).Size()
}

func TestModelOfFrozenFiles(t *testing.T) {
	for i, size := range []int{1, 12, 300, 6000} {
		t.Run(fmt.Sprint(size), func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "a")
			h := grow(t, path, archive.Options{Strategy: archive.Periodic(5)}, model.NewGenerator(uint64(i), size), nil, 30-7*i)
			source := view(t, open(t, path, archive.Options{}))
			var sizes []int64
			for j, opts := range []rdfcsa.Options{
				{Encoding: rdfcsa.TriplesPerVersion}, {Encoding: rdfcsa.VersionsPerTriple}, {},
				{Sampling: rdfcsa.MinSampling}, {Sampling: rdfcsa.MaxSampling, Encoding: rdfcsa.VersionsPerTriple},
			} {
				file, size := freeze(t, source, opts)
				checkView(t, view(t, open(t, file, archive.Options{FS: vfs.OS{Portable: i < 3 && j == i}})), h, 4-i)
				sizes = append(sizes, size)
			}
			if least := min(sizes[0], sizes[1]); sizes[2] > least+8 || sizes[2] < least || size > 100 && sizes[3] <= sizes[2] {
				t.Errorf("sizes %v: the default is not the smaller encoding, or sampling does nothing", sizes)
			}
		})
	}
}

func TestFrozenAwkwardTerms(t *testing.T) {
	_, a := create(t)
	terms := must.ReadTriples(t, must.Shared(t, "awkward/terms.nt"))
	commit(t, a, adding(terms...))
	file, _ := freeze(t, view(t, a), rdfcsa.Options{})
	checkView(t, view(t, open(t, file, archive.Options{})), model.History{model.NewSet(terms)}, 30)
}

func TestAnArchiveIsRebuiltFromAFrozenFile(t *testing.T) {
	for _, layout := range []archive.Layout{archive.Forward, archive.Bidirectional} {
		path, g := filepath.Join(t.TempDir(), "a"), model.NewGenerator(2, 300)
		h := grow(t, path, archive.Options{Strategy: archive.Periodic(3)}, g, nil, 13)
		a := open(t, path, archive.Options{Write: true})
		must.Get(a.Commit(t.Context(), archive.Input{}, archive.CommitOptions{Message: "héllo\n", Tags: []string{"b", "a"}}))(t)
		h = append(h, h[12])
		must.OK(t, a.Tag(t.Context(), "early", 2))
		must.OK(t, a.Compact(t.Context(), archive.CompactOptions{Layout: layout}))
		log := must.All(t, view(t, a).Log())
		file, _ := freeze(t, view(t, a), rdfcsa.Options{})

		frozen, copied, ingested := view(t, open(t, file, archive.Options{})), filepath.Join(t.TempDir(), "b"), filepath.Join(t.TempDir(), "c")
		must.OK(t, frozen.Backup(t.Context(), copied))
		must.OK(t, archive.Ingest(t.Context(), ingested, archive.Options{}, []string{file}, archive.IngestOptions{}))
		for _, path := range []string{file, copied, ingested} {
			v := view(t, open(t, path, archive.Options{}))
			must.Equal(t, must.All(t, v.Log()), log)
			must.Equal(t, must.Get(v.Resolve("early"))(t), 2)
			checkView(t, v, h, 2)
		}
		must.Fail(t, frozen.Backup(t.Context(), copied), fs.ErrExist)
		must.Fail(t, archive.Ingest(t.Context(), ingested, archive.Options{}, []string{file}, archive.IngestOptions{}), nil, "new archive")

		// The strategy came through too.
		h = grow(t, ingested, archive.Options{}, g, h, 16)
		v := view(t, open(t, ingested, archive.Options{}))
		must.Equal(t, slices.Max(snapshots(t, v)), 15)
		checkView(t, v, h, 1)
	}
}

func TestFrozenFilesAreReadOnly(t *testing.T) {
	dir, a := create(t)
	file, _ := freeze(t, view(t, a), rdfcsa.Options{})
	frozen := open(t, file, archive.Options{})
	v := view(t, frozen)
	must.Equal(t, v.Len(), 0)

	_, err := archive.Open(file, archive.Options{Create: true})
	_, committing := frozen.Commit(t.Context(), archive.Input{}, archive.CommitOptions{})
	_, repairing := frozen.Repair(t.Context())
	for _, err := range []error{err, committing, repairing, frozen.Tag(t.Context(), "x", 0), frozen.Compact(t.Context(), archive.CompactOptions{})} {
		must.Fail(t, err, archive.ErrReadOnly, file, "frozen")
	}
	must.OK(t, frozen.Close())
	must.OK(t, v.Verify(t.Context()))

	for _, other := range []string{dir, filepath.Join(dir, "manifest")} {
		must.Fail(t, v.Freeze(t.Context(), other, rdfcsa.Options{}), fs.ErrExist)
	}
	must.Fail(t, v.Freeze(t.Context(), file, rdfcsa.Options{Sampling: 3}), nil, "power of two")
}

func TestDamageToAFrozenFile(t *testing.T) { damageFrozen(t, 2) }

func TestDamageToAFrozenDataset(t *testing.T) { damageFrozen(t, datasetSeed+1) }

func damageFrozen(t *testing.T, seed uint64) {
	t.Parallel()
	w, rng := newWorkload(seed), rand.New(rand.NewPCG(2, 2))
	must.OK(t, w.run(t.Context()))
	must.OK(t, view(t, open(t, simPath, archive.Options{FS: w.fs})).Freeze(t.Context(), "frozen", rdfcsa.Options{FS: w.fs}))
	whole := w.fs.Content("frozen")
	places := []int{0, len(whole) - 1, len(whole) - 10, len(whole) - 45}
	for range 30 {
		places = append(places, rng.IntN(len(whole)))
	}
	for _, at := range places {
		flipped := slices.Clone(whole)
		flipped[at] ^= 1 << rng.IntN(8)
		for _, damaged := range [][]byte{flipped, whole[:max(at, 8)]} {
			fsys := simfs.New()
			if fsys.SetContent("frozen", damaged); !examine(t, fsys, "frozen", "frozen", w.acknowledged) {
				t.Fatalf("damage at byte %d of %d went unnoticed", at, len(damaged))
			}
		}
	}
}

// A power cut while a frozen file is replaced leaves the old one or the new. One
// while an archive is rebuilt from it leaves all versions or none.
func TestPowerLossWhileFreezingAndRebuilding(t *testing.T) {
	w, rng := newWorkload(0), rand.New(rand.NewPCG(3, 3))
	w.opts.Strategy = archive.Periodic(2)
	a := open(t, "source", w.opts)
	must.OK(t, w.commit(2)(t.Context(), a))
	must.OK(t, view(t, a).Freeze(t.Context(), "frozen", rdfcsa.Options{FS: w.fs}))
	old := w.acknowledged
	must.OK(t, w.commit(3)(t.Context(), a))

	points := 0
	w.fs.Hook = func(simfs.Kind, string) error {
		points++
		image := w.fs.Crash(rng)
		v, h := view(t, open(t, "frozen", archive.Options{FS: image})), old
		if v.Len() > len(old) {
			h = w.acknowledged
		}
		checkGraphs(t, v, h, 0)
		return survives(t.Context(), image, nil, w.acknowledged)
	}
	must.OK(t, view(t, a).Freeze(t.Context(), "frozen", rdfcsa.Options{FS: w.fs}))
	old = w.acknowledged
	w.fs.Hook = func(simfs.Kind, string) error {
		points++
		// A copy that was interrupted must not pass for an archive with no versions.
		if a, err := archive.Open(simPath, archive.Options{FS: w.fs.Crash(rng)}); err == nil {
			checkGraphs(t, view(t, a), w.acknowledged, 0)
			return a.Close()
		}
		return nil
	}
	must.OK(t, view(t, open(t, "frozen", archive.Options{FS: w.fs})).Backup(t.Context(), simPath))
	w.fs.Hook = nil
	must.OK(t, survives(t.Context(), w.fs.Crash(rng), w.acknowledged, nil))
	if points < 20 {
		t.Errorf("only %d crash points", points)
	}
}
