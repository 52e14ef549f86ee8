package archive_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func TestSalvageKeepsTheLog(t *testing.T) {
	h, log := keptHistory()
	fsys := sample(t)
	trees := fsys.Content(simTrees)
	clear(trees[:2*pager.PageSize])
	fsys.SetContent(simTrees, trees)
	for _, name := range []string{"manifest", "snapshot-0.g1.idx", "snapshot-8.g1.idx", "snapshot-8.g1.hdt"} {
		must.OK(t, fsys.Remove(filepath.Join(simPath, name)))
	}
	report := must.Get(archive.Salvage(t.Context(), simPath, "saved", archive.SalvageOptions{FS: fsys, Memory: 64 << 10}))(t)
	must.Equal(t, len(report.Lost) > 0 || report.PiecedTogether, false)
	v := view(t, open(t, "saved", archive.Options{FS: fsys}))
	checkView(t, v, h, 1)
	for i, got := range must.All(t, v.Log()) {
		must.Equal(t, archive.CommitOptions{Time: got.Time, Message: got.Message, Tags: got.Tags}, log[i])
	}
	must.Equal(t, snapshots(t, v), []int{0, 8})
	_, err := archive.Salvage(t.Context(), simPath, "saved", archive.SalvageOptions{FS: fsys})
	must.Fail(t, err, fs.ErrExist)
}

func TestSalvageWithoutTrees(t *testing.T) {
	h, _ := keptHistory()
	fsys := sample(t)
	must.OK(t, fsys.Remove(simTrees))
	must.Equal(t, salvage(t, fsys, simPath, h.AsDatasets()), []int{0, 8})
	for _, name := range []string{"snapshot-0.g1.hdt", "snapshot-8.g1.hdt"} {
		fsys.SetContent(filepath.Join(simPath, name), nil)
	}
	_, err := archive.Salvage(t.Context(), simPath, "saved", archive.SalvageOptions{FS: fsys})
	must.Fail(t, err, archive.ErrCorrupt, "no version can be read")
	_, err = fsys.List("saved")
	must.Fail(t, err, fs.ErrNotExist)
}

// Changes are kept in three orders, and the catalog twice, so only the terms are irreplaceable.
func TestSalvageUsesEveryOrderAndBothDirections(t *testing.T) { loseEachPage(t, 1) }

func TestSalvageUsesEveryOrderOfADataset(t *testing.T) { loseEachPage(t, datasetSeed) }

// Its HDT file has only the default graph, which must not pass for the version.
func TestSalvageOfADatasetWithoutTrees(t *testing.T) {
	w, _ := recordedFrom(t, datasetSeed+1, 6)
	must.OK(t, w.fs.Remove(simTrees))
	_, err := archive.Salvage(t.Context(), simPath, "saved", archive.SalvageOptions{FS: w.fs})
	must.Fail(t, err, archive.ErrCorrupt, "no version can be read")
}

func loseEachPage(t *testing.T, seed uint64) {
	t.Parallel()
	w, _ := recordedFrom(t, seed, 6)
	for _, layout := range []archive.Layout{archive.Forward, archive.Bidirectional} {
		a := must.Get(archive.Open(simPath, w.opts))(t)
		must.OK(t, errors.Join(a.Compact(t.Context(), archive.CompactOptions{Layout: layout}), a.Close()))
		trees := filepath.Join(simPath, map[archive.Layout]string{archive.Forward: "trees.g2.db", archive.Bidirectional: "trees.g3.db"}[layout])
		var costly []int
		for fault := range simfs.PageFaults(w.fs.Content(trees)) {
			fsys := w.fs.Clone()
			if fsys.SetContent(trees, fault.Content); fault.How == "zeroed" && len(salvage(t, fsys, simPath, w.acknowledged)) < 6 {
				costly = append(costly, fault.Page)
			}
		}
		if len(costly) > 1 {
			t.Errorf("%s: losing any of the pages %v costs versions", layout, costly)
		}
	}
}

func TestSalvageAroundALostTerm(t *testing.T) {
	fsys, rng := simfs.New(), rand.New(rand.NewPCG(1, 1))
	long := triple("long")
	for range 3000 {
		long.Object = long.Object[:len(long.Object)-1] + rdf.Term(fmt.Sprint(rng.Int64(), `"`))
	}
	a := open(t, simPath, archive.Options{Create: true, FS: fsys, Strategy: archive.Never()})
	for i, in := range []archive.Input{adding(triple("a")), adding(long), adding(triple("b")), deleting(long), adding(triple("c"))} {
		must.Get(a.Commit(t.Context(), in, archive.CommitOptions{Tags: []string{fmt.Sprint("v", i)}}))(t)
	}
	trees := fsys.Content(simTrees)
	for page := range slices.Chunk(trees, pager.PageSize) {
		if length := binary.LittleEndian.Uint32(page[12:]); length > 20_000 && length < 60_000 { // no other block is as long
			page[100] ^= 1
		}
	}
	fsys.SetContent(simTrees, trees)

	report := must.Get(archive.Salvage(t.Context(), simPath, "whole", archive.SalvageOptions{FS: fsys}))(t)
	must.Fail(t, report.Lost[0].Cause, archive.ErrCorrupt, "trees.g1.db", "page")
	report.Lost[0].Cause = nil
	must.Equal(t, report, archive.SalvageReport{
		Kept: []archive.KeptVersion{{Was: 0}, {Was: 3}, {Was: 4}},
		Lost: []archive.LostVersions{{First: 1, Last: 2, Tags: []string{"v1", "v2"}, InPart: true}},
	})
	var h model.History
	for _, n := range []int{1, 1, 2, 2, 3} {
		h = append(h, model.NewSet([]rdf.Triple{triple("a"), triple("b"), triple("c")}[:n]))
	}
	v := view(t, open(t, "whole", archive.Options{FS: fsys}))
	checkView(t, v, slices.Concat(h[:1], h[3:]), 1)
	must.Equal(t, must.Get(v.Resolve("v4"))(t), 2)

	report = must.Get(archive.Salvage(t.Context(), simPath, "partial", archive.SalvageOptions{FS: fsys, Partial: true}))(t)
	must.Equal(t, report, archive.SalvageReport{Kept: []archive.KeptVersion{{}, {Was: 1, Missing: 1}, {Was: 2, Missing: 1}, {Was: 3}, {Was: 4}}})
	v = view(t, open(t, "partial", archive.Options{FS: fsys}))
	checkView(t, v, h, 1)
	must.Equal(t, must.Get(v.Version(2))(t).Message, "[salvaged without 1 of its 3 triples]")
}

func TestPowerLossWhileSalvaging(t *testing.T) {
	t.Parallel()
	w, _ := recorded(t, 6)
	rng := rand.New(rand.NewPCG(1, 1))
	fsys := simfs.New()
	must.OK(t, errors.Join(fsys.Mkdir("old"), fsys.SyncDir(".")))
	for name, content := range contents(t, w.fs, simPath) {
		fsys.SetContent(filepath.Join("old", name), []byte(content))
	}
	fsys.Hook = func(simfs.Kind, string) error {
		image := fsys.Crash(rng)
		if _, err := archive.Open(simPath, archive.Options{FS: image}); errors.Is(err, archive.ErrNotExist) || errors.Is(err, archive.ErrCorrupt) {
			return nil
		}
		_, err := inspect(t.Context(), image, w.acknowledged, nil)
		return err
	}
	must.Get(archive.Salvage(t.Context(), "old", simPath, archive.SalvageOptions{FS: fsys}))(t)
	must.Get(inspect(t.Context(), fsys.Crash(rng), w.acknowledged, nil))(t)
}

func TestSalvageSaysWhatTheReceiptDoes(t *testing.T) {
	w, states := recorded(t, 2)
	lock := filepath.Join(simPath, "lock")
	receipt := w.fs.Content(lock)
	must.OK(t, write(t.Context(), w.fs, w.commit(1)))
	report := func(trees, receipt []byte) archive.SalvageReport {
		fsys := w.fs.Clone()
		fsys.SetContent(simTrees, trees)
		fsys.SetContent(lock, receipt)
		return must.Get(archive.Salvage(t.Context(), simPath, "saved", archive.SalvageOptions{FS: fsys}))(t)
	}
	unrecorded := slices.Concat(states[1][:2*pager.PageSize], w.fs.Content(simTrees)[2*pager.PageSize:])
	must.Equal(t, report(unrecorded, receipt).Kept, []archive.KeptVersion{{}, {Was: 1}, {Was: 2, Unconfirmed: true}})
	must.Equal(t, report(unrecorded, w.fs.Content(lock)).Kept, []archive.KeptVersion{{}, {Was: 1}, {Was: 2}})
	lost := report(states[1], w.fs.Content(lock)).Lost
	must.Equal(t, []int{len(lost), lost[0].First, lost[0].Last}, []int{1, 2, 2})
}
