package main_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// binary is the real command, which every test here runs.
var binary string

func TestMain(m *testing.M) {
	dir, err := os.MkdirTemp("", "ostrichgo-test-")
	if err == nil {
		var out []byte
		if out, err = exec.Command("go", "build", "-o", dir, ".").CombinedOutput(); err != nil {
			err = fmt.Errorf("%w\n%s", err, out)
		}
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "cannot build the command:", err)
		os.Exit(1)
	}
	binary = filepath.Join(dir, "ostrichgo")
	defer os.RemoveAll(dir)
	m.Run()
}

func TestScripts(t *testing.T) {
	root := must.Root(t)
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(binary)+string(os.PathListSeparator)+env.Getenv("PATH"))
			env.Setenv("COUNTRIES", filepath.Join(root, "examples", "countries"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"status": status},
	})
}

// status runs the command, which must exit with the status given first.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	if exit := new(exec.ExitError); errors.As(ts.Exec("ostrichgo", args[1:]...), &exit) {
		got = exit.ExitCode()
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}
