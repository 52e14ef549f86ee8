//go:build unix

package main_test

import (
	"bufio"
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
)

func command(t *testing.T, args ...string) (cmd *exec.Cmd, stderr *bytes.Buffer) {
	cmd, stderr = exec.CommandContext(t.Context(), binary, args...), new(bytes.Buffer)
	cmd.Stderr = stderr
	return cmd, stderr
}

func run(t *testing.T, args ...string) string {
	t.Helper()
	cmd, stderr := command(t, args...)
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s", args, err, stderr)
	}
	return string(out)
}

// dumps writes n versions of some thousand triples.
func dumps(t *testing.T, n int) (files []string, h model.History) {
	g, dir := model.NewGenerator(1, 4000), t.TempDir()
	for i := range n {
		triples := g.Stock[g.Rand.IntN(1000):][:3000]
		var b bytes.Buffer
		must.OK(t, ntriples.Write(&b, rdf.Triples(triples...)))
		files, h = append(files, filepath.Join(dir, fmt.Sprint(i, ".nt"))), append(h, model.NewSet(triples))
		must.OK(t, os.WriteFile(files[i], b.Bytes(), 0o666))
	}
	return files, h
}

func viewOf(t *testing.T, a *archive.Archive) *archive.View {
	v := must.Get(a.View())(t)
	t.Cleanup(func() { must.OK(t, v.Close()) })
	return v
}

// This process reads, through one handle, while writers are killed at random moments.
func TestSIGKILL(t *testing.T) {
	files, h := dumps(t, 30)
	path := filepath.Join(t.TempDir(), "a")
	start := time.Now()
	run(t, "ingest", path, files[0], "--strategy", "periodic:2")
	patience, rng, kills := time.Since(start), rand.New(rand.NewPCG(1, 1)), 0
	a := must.Get(archive.Open(path, archive.Options{}))(t)
	defer a.Close()
	first := viewOf(t, a)
	for n := 1; n < len(h); {
		cmd, stderr := command(t, "ingest", path, files[n])
		must.OK(t, cmd.Start())
		timer := time.AfterFunc(time.Duration(rng.Int64N(int64(patience))), func() { _ = cmd.Process.Kill() })
		err := cmd.Wait()
		if timer.Stop(); err != nil && cmd.ProcessState.Exited() {
			t.Fatalf("%v\n%s", err, stderr)
		}
		v := viewOf(t, a)
		if v.Len() != n+1 && (err == nil || v.Len() != n) {
			t.Fatalf("%d versions after ingesting version %d ended with %v", v.Len(), n, err)
		}
		must.OK(t, v.Verify(t.Context()))
		// Keep the kills around the time that a commit takes.
		if n = v.Len(); err != nil {
			kills, patience = kills+1, patience*11/10
		} else {
			patience = patience * 8 / 10
		}
		must.OK(t, v.Close())
	}
	must.OK(t, h.CheckAll(t.Context(), viewOf(t, a)))
	must.OK(t, h[:1].CheckAll(t.Context(), first))
	if t.Logf("%d kills", kills); kills == 0 {
		t.Error("no writer was killed")
	}
}

func TestCtrlCAndASecondWriter(t *testing.T) {
	files, h := dumps(t, 2)
	path := filepath.Join(t.TempDir(), "a")
	run(t, "ingest", path, files[0])
	cmd, stderr := command(t, "ingest", path, "-")
	stdin := must.Get(cmd.StdinPipe())(t)
	must.OK(t, cmd.Start())
	// More than a pipe holds, so the command is reading once this returns.
	must.Get(stdin.Write(must.Get(os.ReadFile(files[1]))(t)))(t)

	second, refusal := command(t, "ingest", path, files[1])
	must.Fail(t, fmt.Errorf("%w: %s", second.Run(), refusal), nil, "exit status 1", "locked by another writer")
	must.Equal(t, run(t, "query", path, "--count"), fmt.Sprintln(len(h[0])))

	must.OK(t, cmd.Process.Signal(os.Interrupt))
	must.Fail(t, fmt.Errorf("%w: %s", cmd.Wait(), stderr), nil, "exit status 1", "interrupted")
	must.Equal(t, run(t, "verify", path), "ok: 1 version\n")
}

func TestFullDisk(t *testing.T) {
	files, _ := dumps(t, 2)
	path := filepath.Join(t.TempDir(), "a")
	run(t, "ingest", path, files[0])
	out, err := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -f 40 && exec "$@"`, "sh", binary, "ingest", path, files[1]).CombinedOutput()
	must.Fail(t, fmt.Errorf("%w: %s", err, out), nil, "exit status 1", "file too large", path)
	must.Equal(t, run(t, "verify", path), "ok: 1 version\n")
	run(t, "ingest", path, files[1])
	run(t, "backup", path, path+"-copy")
	must.OK(t, os.Remove(filepath.Join(path+"-copy", "snapshot-0.g1.idx")))
	must.Equal(t, run(t, "verify", path+"-copy", "--repair"), "ok: 2 versions\n")
}

func TestClosedPipeEndsQuietly(t *testing.T) {
	files, _ := dumps(t, 1)
	path := filepath.Join(t.TempDir(), "a")
	run(t, "ingest", path, files[0])
	cmd, stderr := command(t, "query", path)
	stdout := must.Get(cmd.StdoutPipe())(t)
	must.OK(t, cmd.Start())
	if line := must.Get(bufio.NewReader(stdout).ReadString('\n'))(t); !strings.HasSuffix(line, " .\n") {
		t.Errorf("the first line is %q", line)
	}
	must.OK(t, stdout.Close())
	must.OK(t, cmd.Wait())
	must.Equal(t, stderr.String(), "")
}
