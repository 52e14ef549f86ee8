package archive_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

var namesAPlace = regexp.MustCompile(`damaged: (byte \d+|pages? \d+|the file is missing)`)

// examine reads all of a damaged archive. Every answer must be right, and every
// error must name the file and the place. It reports whether Verify objected.
func examine(t *testing.T, fsys vfs.FS, path, file string, h model.DatasetHistory) (objected bool) {
	t.Helper()
	judge := func(err error) bool {
		t.Helper()
		if err != nil {
			must.Fail(t, err, archive.ErrCorrupt, file)
			if !namesAPlace.MatchString(err.Error()) {
				t.Fatalf("no place is named: %v", err)
			}
		}
		return err != nil
	}
	a, err := archive.Open(path, archive.Options{FS: fsys})
	if judge(err) {
		return true
	}
	defer a.Close()
	v, err := a.View()
	if judge(err) {
		return true
	}
	defer v.Close()
	judge(errors.Join(v.Warnings()...))
	failed := judge(h.CheckAll(t.Context(), v))
	failed = judge(h.CheckPatterns(t.Context(), v, rand.New(rand.NewPCG(1, 1)), 1)) || failed
	if objected = judge(v.Verify(t.Context())); failed && !objected {
		t.Fatalf("a query found damage in %s that Verify did not", file)
	}
	return objected
}

func TestDamage(t *testing.T) { damageEveryFile(t, 1, 40) }

func TestDamageToADataset(t *testing.T) { damageEveryFile(t, datasetSeed, 12) }

func damageEveryFile(t *testing.T, seed uint64, flips int) {
	t.Parallel()
	w, rng := newWorkload(seed), rand.New(rand.NewPCG(4, 4))
	if testing.Short() {
		flips = 3
	}
	must.OK(t, w.run(t.Context()))
	for _, name := range must.Get(w.fs.List(simPath))(t) {
		if name == "lock" {
			continue
		}
		file, trees := filepath.Join(simPath, name), strings.HasSuffix(name, ".db")
		whole := w.fs.Content(file)
		try := func(what string, damage func(*simfs.FS)) bool {
			fsys := w.fs.Clone()
			damage(fsys)
			objected := examine(t, fsys, simPath, file, w.acknowledged)
			if !objected && !trees {
				t.Fatalf("%s %s went unnoticed", what, file)
			}
			return objected
		}
		noticed := 0
		for i := range flips * (1 + len(whole)/20_000) {
			flipped := slices.Clone(whole)
			at := rng.IntN(len(whole))
			if i%4 == 0 { // the ends of files are where the roots and trailers are
				at = (len(whole) + rng.IntN(120) - 60) % len(whole)
			}
			flipped[at] ^= 1 << rng.IntN(8)
			if try(fmt.Sprint("a flip at byte ", at, " of"), func(f *simfs.FS) { f.SetContent(file, flipped) }) {
				noticed++
			}
		}
		if noticed == 0 {
			t.Errorf("no flip in %s was noticed", file)
		}
		for _, size := range []int{0, 1, rng.IntN(len(whole)), len(whole) / 2, len(whole) - 1} {
			if !try("cutting", func(f *simfs.FS) { f.SetContent(file, whole[:size]) }) {
				t.Errorf("cutting %s to %d bytes went unnoticed", file, size)
			}
		}
		if !try("removing", func(f *simfs.FS) { must.OK(t, f.Remove(file)) }) {
			t.Errorf("removing %s went unnoticed", file)
		}
	}
}

func grown(t *testing.T) (path string, h model.History) {
	path = filepath.Join(t.TempDir(), "a")
	g := model.NewGenerator(5, 2000)
	a := open(t, path, archive.Options{Create: true})
	commit(t, a, adding(g.Stock[:1000]...))
	must.OK(t, a.Close())
	return path, grow(t, path, archive.Options{Strategy: archive.Periodic(4), HDTSnapshots: archive.On}, g, model.History{model.NewSet(g.Stock[:1000])}, 11)
}

func TestFileCutShortWhileOpen(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not let a mapped file be cut")
	}
	for _, name := range []string{"trees.g1.db", "snapshot-0.g1.hdt", "snapshot-0.g1.idx"} {
		path, h := grown(t)
		a := open(t, path, archive.Options{Write: true})
		v := view(t, a)
		must.Get(v.History(rdf.Pattern{}).Count(t.Context()))(t)
		must.OK(t, os.Truncate(filepath.Join(path, name), 0))
		must.Fail(t, h.CheckAll(t.Context(), v), archive.ErrCorrupt, name)
		must.Fail(t, v.Verify(t.Context()), archive.ErrCorrupt, name)
		// A commit to a later chain has no need of the first snapshot's index.
		if _, err := a.Commit(t.Context(), adding(triple("x")), archive.CommitOptions{}); !strings.HasSuffix(name, ".idx") {
			must.Fail(t, err, archive.ErrCorrupt, name)
		}
	}
}

func TestRepair(t *testing.T) {
	path, h := grown(t)
	at := func(name string) string { return filepath.Join(path, name) }
	flip := func(name string) {
		b := must.Get(os.ReadFile(at(name)))(t)
		b[len(b)/2] ^= 1
		writeFile(t, at(name), string(b))
	}
	must.OK(t, errors.Join(os.Remove(at("snapshot-0.g1.idx")), os.Remove(at("snapshot-8.g1.idx")), os.Remove(at("snapshot-8.g1.hdt"))))
	flip("snapshot-4.g1.idx")
	a := open(t, path, archive.Options{Write: true})
	must.Equal(t, must.Get(a.Repair(t.Context()))(t), []string{at("snapshot-0.g1.idx"), at("snapshot-4.g1.idx"), at("snapshot-8.g1.idx"), at("snapshot-8.g1.hdt")})
	flip("snapshot-4.g1.hdt")
	must.Equal(t, must.Get(a.Repair(t.Context()))(t), []string{at("snapshot-4.g1.hdt")})
	checkView(t, view(t, a), h, 2)
	must.Equal(t, len(names(t, path)), 9)

	flip("snapshot-0.g1.hdt")
	for range 2 {
		_, err := a.Repair(t.Context())
		must.Fail(t, err, archive.ErrCorrupt, "snapshot-0.g1.hdt")
		must.OK(t, os.RemoveAll(at("snapshot-0.g1.idx")))
	}
}

func TestBackupRefusesDamageAndOccupiedFolders(t *testing.T) {
	path, _ := grown(t)
	v := view(t, open(t, path, archive.Options{}))
	must.Fail(t, v.Backup(t.Context(), path), fs.ErrExist)
	must.OK(t, os.Remove(filepath.Join(path, "snapshot-8.g1.hdt")))
	dir := t.TempDir()
	must.Fail(t, v.Backup(t.Context(), filepath.Join(dir, "copy")), archive.ErrCorrupt, "snapshot-8.g1.hdt")
	must.Equal(t, names(t, dir), nil)
}

func TestNewerFormatIsRefused(t *testing.T) {
	path, a := create(t)
	must.OK(t, a.Close())
	body := "ostrichgo archive\nformat 3\nsomething new\n"
	writeFile(t, filepath.Join(path, "manifest"), fmt.Sprintf("%sxxhash %016x\n", body, xxhash.Sum64String(body)))
	for _, opts := range []archive.Options{{}, {Create: true}} {
		_, err := archive.Open(path, opts)
		must.Fail(t, err, archive.ErrNewerFormat, "format 3", "upgrade")
	}
}

func TestLargeTerms(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs much memory")
	}
	_, a := create(t)
	large := func(c string) rdf.Triple {
		return rdf.Triple{Subject: "ex:s", Predicate: "ex:p", Object: rdf.Literal(strings.Repeat(c, 64<<20))}
	}
	want := []rdf.Triple{large("a"), large("b")}
	commit(t, a, adding(want[0]))
	commit(t, a, adding(want[1]))
	_, err := a.Commit(t.Context(), adding(large("abc")), archive.CommitOptions{})
	must.Fail(t, err, archive.ErrLimit)
	v := view(t, a)
	if !slices.Equal(must.All(t, v.At(1, rdf.Pattern{}).All(t.Context())), want) {
		t.Error("terms of 64 MiB did not come back")
	}
	must.Equal(t, must.Get(v.History(rdf.Pattern{Object: want[1].Object}).Count(t.Context()))(t), 1)
}

func TestRepairOfNamedGraphs(t *testing.T) {
	path, g := filepath.Join(t.TempDir(), "a"), model.NewGenerator(5, 3000)
	at := func(name string) string { return filepath.Join(path, name) }
	opts := archive.Options{Create: true, Dataset: true, Strategy: archive.Periodic(4), HDTSnapshots: archive.On}
	a := open(t, path, opts)
	commit(t, a, adding(g.Stock...).Into("ex:g"))
	must.OK(t, a.Close())
	h := growDataset(t, path, opts, g, model.DatasetHistory{{"": {}, "ex:g": model.NewSet(g.Stock)}}, 6, 3)
	content := must.Get(os.ReadFile(at("snapshot-0.g1.graphs")))(t)
	content[1000] ^= 1
	writeFile(t, at("snapshot-0.g1.graphs"), string(content))
	must.OK(t, errors.Join(os.Remove(at("snapshot-0.g1.idx")), os.Remove(at("snapshot-4.g1.graphs")), os.Remove(at("snapshot-4.g1.hdt"))))
	a = open(t, path, opts)
	must.Equal(t, must.Get(a.Repair(t.Context()))(t), []string{at("snapshot-0.g1.idx"), at("snapshot-0.g1.graphs"), at("snapshot-4.g1.hdt"), at("snapshot-4.g1.graphs")})
	checkDataset(t, path, h, 0)

	for _, size := range []int{len(content) - 1, len(content) / 2} {
		must.OK(t, os.Truncate(at("snapshot-0.g1.graphs"), int64(size)))
		must.Equal(t, must.Get(a.Repair(t.Context()))(t), []string{at("snapshot-0.g1.graphs")})
	}
	writeFile(t, at("snapshot-0.g1.graphs"), string(content[:len(content)/2])) // with no checksum to show its flipped bit
	_, failed := a.Repair(t.Context())
	must.Fail(t, failed, archive.ErrCorrupt, "only copy")

	must.OK(t, os.Remove(at("snapshot-0.g1.graphs")))
	_, err := a.Repair(t.Context())
	must.Fail(t, err, archive.ErrCorrupt, "snapshot-0.g1.graphs", "only copy")
	report := must.Get(archive.Salvage(t.Context(), path, at("saved"), archive.SalvageOptions{}))(t)
	must.Equal(t, report.Lost, nil)
	checkDataset(t, at("saved"), h, 0)
}
