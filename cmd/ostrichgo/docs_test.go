//go:build unix

package main_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// blocks returns the text of a page's code blocks in one language.
func blocks(t *testing.T, page, language string) (texts []string) {
	fence := regexp.MustCompile("(?s)```" + language + "\n(.*?)```")
	for _, m := range fence.FindAllStringSubmatch(string(must.Get(os.ReadFile(page))(t)), -1) {
		texts = append(texts, m[1])
	}
	return texts
}

// exampleShell returns what runs shell commands in a new folder with the examples.
func exampleShell(t *testing.T) func(script string) string { return shellOf(t, must.Root(t)) }

// shellOf is exampleShell with the examples of any source tree.
func shellOf(t *testing.T, root string) func(script string) string {
	dir := t.TempDir()
	must.OK(t, os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(root, "examples"))))
	return func(script string) string {
		var stderr strings.Builder
		cmd := exec.CommandContext(t.Context(), "sh", "-ec", script)
		cmd.Dir, cmd.Stderr = dir, &stderr
		cmd.Env = append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
		out, err := cmd.Output()
		if err != nil {
			t.Fatalf("%s: %v\n%s", script, err, &stderr)
		}
		return strings.ReplaceAll(string(out), "\r\n", "\n")
	}
}

// A command starts with "$ ", and goes on while a quote is open. Its output follows.
var transcript = regexp.MustCompile(`(?m)^\$ ((?:[^'\n]|'[^']*')*)\n((?:[^$\n].*\n)*)`)

func replay(t *testing.T, page string, shell func(string) string) (commands int) {
	for _, block := range blocks(t, page, "console") {
		for _, m := range transcript.FindAllStringSubmatch(block, -1) {
			if got := shell(m[1]); got != m[2] {
				t.Errorf("%s: %s\nprints\n%s\nbut the page has\n%s", filepath.Base(page), m[1], got, m[2])
			}
			commands++
		}
	}
	return commands
}

func TestExamplesInTheDocs(t *testing.T) { checkDocs(t, must.Root(t)) }

func TestREADME(t *testing.T) { checkREADME(t, must.Root(t)) }

// checkDocs runs the examples in the docs of a source tree with today's command.
// The edits are pairs of an old and a new text, for its commands.
func checkDocs(t *testing.T, root string, edits ...string) {
	commands := 0
	for _, page := range must.Get(filepath.Glob(filepath.Join(root, "docs", "*.md")))(t) {
		shell := shellOf(t, root)
		commands += replay(t, page, func(script string) string { return shell(strings.NewReplacer(edits...).Replace(script)) })
	}
	if commands == 0 {
		t.Fatal("found no examples")
	}
}

// checkREADME does so for its README, whose program it builds with today's library.
func checkREADME(t *testing.T, root string) {
	readme, shell := filepath.Join(root, "README.md"), shellOf(t, root)
	shell(strings.Replace(blocks(t, readme, "sh")[0], "go run ./cmd/ostrichgo", "ostrichgo", 1))
	must.Equal(t, replay(t, readme, shell), 2)

	dir, source := t.TempDir(), blocks(t, readme, "go")[0]
	must.OK(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(source), 0o666))
	build := exec.CommandContext(t.Context(), "go", "build", "-o", filepath.Join(dir, "example"), filepath.Join(dir, "main.go"))
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	if out := shell("'" + filepath.Join(dir, "example") + "'"); out == "" || !strings.Contains(source, "// "+out) {
		t.Errorf("the example prints %q, which is not what its comment says", out)
	}
}
