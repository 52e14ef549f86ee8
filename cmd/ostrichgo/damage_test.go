package main_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// outcome runs the command, and returns its output and status as an error.
func outcome(t *testing.T, args ...string) error {
	cmd := exec.CommandContext(t.Context(), binary, args...)
	out, _ := cmd.CombinedOutput()
	return fmt.Errorf("%sstatus %d", out, cmd.ProcessState.ExitCode())
}

func zeroPage(t *testing.T, path string, page int64) {
	f := must.Get(os.OpenFile(filepath.Join(path, "trees.g1.db"), os.O_WRONLY, 0))(t)
	_, err := f.WriteAt(make([]byte, 4096), page*4096)
	must.OK(t, errors.Join(err, f.Close()))
}

func TestALostRootPageCostsNothing(t *testing.T) {
	files := must.Get(filepath.Glob(filepath.Join(must.Root(t), "examples", "countries", "*.nt")))(t)
	for page := range int64(2) {
		path := filepath.Join(t.TempDir(), "a")
		must.Fail(t, outcome(t, append([]string{"ingest", path}, files...)...), nil, "status 0")
		zeroPage(t, path, page)
		must.Fail(t, outcome(t, "verify", path), nil, "warning", "ok: 5 versions", "status 0")
		must.Fail(t, outcome(t, "tag", path, "x", "7"), nil, "status 1")
		must.Fail(t, outcome(t, "verify", path, "--repair"), nil, "ok: 5 versions", "status 0")
		must.Equal(t, outcome(t, "verify", path).Error(), "ok: 5 versions\nstatus 0")
	}
}

func TestSalvageAndAcceptLoss(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "a")
	must.OK(t, os.CopyFS(path, os.DirFS(filepath.Join(must.Root(t), "archive", "testdata", "format1", "forward"))))
	zeroPage(t, path, 1)
	for _, args := range [][]string{{"verify", path}, {"verify", path, "--repair"}, {"tag", path, "x"}, {"compact", path}, {"backup", path, path + "2"}} {
		must.Fail(t, outcome(t, args...), nil, "may have been lost", "salvage", "--accept-loss", "status 1")
	}
	must.Fail(t, outcome(t, "salvage", path, filepath.Join(dir, "b")), nil, "salvaged 14 versions", "status 0")
	must.Fail(t, outcome(t, "verify", path, "--accept-loss"), nil, "set-aside-1", "upgraded", "ok: 14 versions", "status 0")
	must.Fail(t, outcome(t, "tag", path, "x"), nil, "status 0")

	must.OK(t, os.Remove(filepath.Join(path, "trees.g1.db")))
	must.Fail(t, outcome(t, "log", path), nil, "salvage", "status 1")
	must.Fail(t, outcome(t, "salvage", path, filepath.Join(dir, "c")), nil,
		"lost versions 1 to 7", "kept version 8: now version 1, time and message lost", "salvaged 2 versions", "status 1")
}
