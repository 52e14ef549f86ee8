package archive_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"regexp"
	"runtime/debug"
	"strings"
	"syscall"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
)

var crashPoints = flag.Int("crashes", 600, "the least number of crash points that TestPowerLoss tries on each kind of archive")

// crashEverywhere cuts the power before every step of a workload, and after the
// last. It returns the number of crash points, and the first violation. The
// syncs that skip picks are not carried out.
func crashEverywhere(ctx context.Context, seed uint64, skip func(simfs.Kind, string) bool) (points int, violation error) {
	w, rng := newWorkload(seed), rand.New(rand.NewPCG(seed, 11))
	crash := func(kind simfs.Kind, path string) error {
		if points++; violation == nil {
			if err := survives(ctx, w.fs.Crash(rng), w.acknowledged, w.intended); err != nil {
				violation = fmt.Errorf("seed %d, before step %d (%s %s): %w", seed, points, kind, path, err)
			}
		}
		if skip(kind, path) {
			return simfs.ErrSkip
		}
		return nil
	}
	w.fs.Hook = crash
	if err := w.run(ctx); err != nil {
		return points, fmt.Errorf("the workload failed: %w", err)
	}
	return points, errors.Join(crash("end", ""), violation)
}

func TestPowerLoss(t *testing.T) {
	t.Parallel()
	least := *crashPoints
	if testing.Short() {
		least = 1
	}
	for _, seed := range []uint64{0, datasetSeed} {
		total := 0
		for ; total < least; seed++ {
			points, violation := crashEverywhere(t.Context(), seed, func(simfs.Kind, string) bool { return false })
			must.OK(t, violation)
			total += points
		}
		t.Logf("%d crash points", total)
	}
}

func TestPowerLossHarnessNoticesAMissingSync(t *testing.T) {
	if testing.Short() {
		t.Skip("it tests the harness, which the short form runs too")
	}
	t.Parallel()
	file := func(suffix string) func(kind simfs.Kind, path string, _ int) bool {
		return func(kind simfs.Kind, path string, _ int) bool {
			return kind == simfs.Sync && strings.HasSuffix(path, suffix)
		}
	}
	// The sync of the second root page is the only one that follows a single write.
	trees := func(root bool) func(simfs.Kind, string, int) bool {
		return func(kind simfs.Kind, path string, writes int) bool {
			return file(".db")(kind, path, 0) && writes > 0 && root == (writes == 1)
		}
	}
	for name, picks := range map[string]func(simfs.Kind, string, int) bool{
		"pages": trees(false), "root record": trees(true), "HDT file": file(".hdt"), "index": file(".idx"), "graphs": file(".graphs"), "manifest": file("manifest.new"),
		"folder": func(kind simfs.Kind, path string, _ int) bool { return kind == simfs.SyncDir && path == simPath },
		"parent": func(kind simfs.Kind, path string, _ int) bool { return kind == simfs.SyncDir && path != simPath },
	} {
		var violation error
		for seed, writes := uint64(0), 0; seed < 20 && violation == nil; seed++ {
			_, violation = crashEverywhere(t.Context(), seed+map[string]uint64{"graphs": datasetSeed}[name], func(kind simfs.Kind, path string) bool {
				skip := picks(kind, path, writes)
				if kind == simfs.Write && strings.HasSuffix(path, ".db") {
					writes++
				} else if file(".db")(kind, path, 0) {
					writes = 0
				}
				return skip
			})
		}
		must.Fail(t, violation, nil, "before step")
		t.Logf("without the sync of the %s: %.150s", name, violation)
	}
}

// A killed writer leaves its last writes readable but not durable. The next must
// not build on them before they are.
func TestPowerLossAfterAKill(t *testing.T) {
	t.Parallel()
	w, rng := newWorkload(1), rand.New(rand.NewPCG(1, 12))
	w.fs.Hook = func(kind simfs.Kind, _ string) error {
		if kind != simfs.Sync && kind != simfs.SyncDir || testing.Short() && rng.IntN(8) > 0 {
			return nil
		}
		next := &workload{fs: w.fs.Clone(), g: model.NewGenerator(2, 150)}
		found, err := inspect(t.Context(), next.fs, w.acknowledged, w.intended)
		next.acknowledged = found
		next.fs.Hook = func(simfs.Kind, string) error {
			image := next.fs.Crash(rng)
			_, err := inspect(t.Context(), image, next.acknowledged, next.intended)
			if err != nil && len(next.acknowledged) == len(found) {
				_, err = inspect(t.Context(), image, w.acknowledged, nil)
			}
			return err
		}
		if err != nil {
			return err
		}
		a, err := archive.Open(simPath, archive.Options{FS: next.fs, Create: true})
		if err != nil {
			return err
		}
		return errors.Join(next.commit(1)(t.Context(), a), a.Close())
	}
	must.OK(t, w.run(t.Context()))
}

// Every step fails in turn: once, or from then on as on a full disk, or the
// context is cancelled there.
func TestFailures(t *testing.T) {
	for _, fault := range []string{"once", "full", "cancel"} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			rng, stride := rand.New(rand.NewPCG(3, 13)), 1
			if testing.Short() {
				stride = 11
			}
			for at, reached := 1, true; reached; at += stride {
				reached = failAt(t, 3, fault, at, rng)
			}
			for at, reached := 1, true; reached; at += 3 * stride {
				reached = failAt(t, datasetSeed+1, fault, at, rng)
			}
		})
	}
}

var optional = regexp.MustCompile(`\.(tidy|leaveReceipt|Shrink|Trim)\(`)

func failAt(t *testing.T, seed uint64, fault string, at int, rng *rand.Rand) (reached bool) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	w, steps := newWorkload(seed), 0
	var want error
	w.fs.Hook = func(kind simfs.Kind, _ string) error {
		// Tidying up may fail unnoticed, and so may the receipt of a commit.
		fail := func(err error) error {
			if kind != simfs.Remove && kind != simfs.Truncate && !optional.Match(debug.Stack()) {
				want = err
			}
			return err
		}
		switch steps++; {
		case steps < at:
		case fault == "cancel":
			cancel()
		case fault == "full" && (kind == simfs.Write || kind == simfs.Create):
			return fail(syscall.ENOSPC)
		case fault == "once" && steps == at:
			return fail(syscall.EIO)
		}
		return nil
	}
	err := w.run(ctx)
	switch {
	case want != nil:
		must.Fail(t, err, want)
	case err != nil && fault == "cancel":
		must.Fail(t, err, context.Canceled)
	}
	w.fs.Hook = nil
	// A commit that reported failure is not there, unless taking it back failed too.
	if fault != "full" {
		w.intended = nil
	}
	for _, fsys := range []*simfs.FS{w.fs.Crash(rng), w.fs} {
		if err := survives(t.Context(), fsys, w.acknowledged, w.intended); err != nil {
			t.Fatalf("failing at step %d: %v", at, err)
		}
	}
	return steps >= at
}

func TestReadOnlyStorage(t *testing.T) {
	w := newWorkload(0)
	must.OK(t, w.run(t.Context()))
	w.fs.Hook = func(kind simfs.Kind, path string) error {
		t.Errorf("a reader tried to %s %s", kind, path)
		return syscall.EROFS
	}
	must.Get(inspect(t.Context(), w.fs, w.acknowledged, nil))(t)
	_, err := open(t, simPath, archive.Options{FS: w.fs}).Commit(t.Context(), archive.Input{}, archive.CommitOptions{})
	must.Fail(t, err, archive.ErrReadOnly)
}
