// Package release gives tests the source of each release in .ci/releases, from git.
// Its own tests compare the public API of each with today's.
package release

import (
	"archive/zip"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// Each runs a subtest for each release, with a folder that holds its source. Without
// the commit the subtest is skipped, except in CI, where it fails.
func Each(t *testing.T, test func(t *testing.T, source string)) {
	if testing.Short() {
		t.Skip("it compiles every release")
	}
	root, releases := must.Root(t), 0
	for line := range strings.Lines(string(must.Get(os.ReadFile(filepath.Join(root, ".ci", "releases")))(t))) {
		line, _, _ = strings.Cut(line, "#")
		if commit := strings.TrimSpace(line); commit != "" {
			releases++
			t.Run(commit[:min(len(commit), 7)], func(t *testing.T) { test(t, extract(t, root, commit)) })
		}
	}
	if releases == 0 {
		t.Fatal(".ci/releases names no release")
	}
}

func extract(t *testing.T, root, commit string) string {
	var stderr strings.Builder
	git := exec.CommandContext(t.Context(), "git", "archive", "--format=zip", commit)
	git.Dir, git.Stderr = root, &stderr
	packed, err := git.Output()
	if err != nil {
		if os.Getenv("CI") != "" {
			t.Fatalf("CI needs git and the full history, with release %s: %v: %s", commit, err, &stderr)
		}
		t.Skipf("it needs git and the full history, with release %s: %v: %s", commit, err, &stderr)
	}
	source := t.TempDir()
	must.OK(t, os.CopyFS(source, must.Get(zip.NewReader(bytes.NewReader(packed), int64(len(packed))))(t)))
	return source
}

// Go runs the go command in a folder, and returns what it prints.
func Go(t *testing.T, dir string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Stderr, cmd.Env = dir, &stderr, append(os.Environ(), "GOWORK=off")
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return string(out)
}
