package bench

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// tempDir lasts for the run. Input files are kept in dataDir.
var tempDir, dataDir string

func TestMain(m *testing.M) {
	var err error
	if tempDir, err = os.MkdirTemp("", "ostrichgo-bench-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(tempDir)
	if dataDir = os.Getenv("OSTRICHGO_BENCH_DATA"); dataDir == "" {
		dataDir = tempDir
	}
	m.Run()
}

var buildCommand = sync.OnceValues(func() (string, error) {
	out, err := exec.Command("go", "build", "-o", tempDir, "../cmd/ostrichgo").CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%w\n%s", err, out)
	}
	return filepath.Join(tempDir, "ostrichgo"), err
})

func ostrichgo(b *testing.B) string { return must.Get(buildCommand())(b) }

// outcome is what running a program gave.
type outcome struct {
	stdout string
	took   time.Duration
	peak   int64 // bytes of anonymous memory, sampled; 0 without Linux's /proc
}

var anonymous = regexp.MustCompile(`RssAnon:\s*(\d+) kB`)

func anonymousMemory(pid int) (bytes int64) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	if m := anonymous.FindSubmatch(status); m != nil {
		bytes, _ = strconv.ParseInt(string(m[1]), 10, 64)
	}
	return bytes << 10
}

func run(b *testing.B, dir, program string, args ...string) (o outcome) {
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(b.Context(), program, args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, &stdout, &stderr
	start, done := time.Now(), make(chan error)
	must.OK(b, cmd.Start())
	go func() { done <- cmd.Wait() }()
	for tick := time.Tick(10 * time.Millisecond); ; {
		select {
		case err := <-done:
			if err != nil {
				b.Fatalf("%s %v: %v\n%s", program, args, err, &stderr)
			}
			o.took, o.stdout = time.Since(start), stdout.String()
			return o
		case <-tick:
			o.peak = max(o.peak, anonymousMemory(cmd.Process.Pid))
		}
	}
}
