package archive_test

import (
	"flag"
	"runtime"
	"runtime/debug"
	"testing"
)

// The tests open thousands of small archives. With a small heap the collector would run all
// the time, and go through a memory profile that nobody asked for at each turn.
func TestMain(m *testing.M) {
	if flag.Parse(); flag.Lookup("test.memprofile").Value.String() == "" {
		runtime.MemProfileRate = 0
	}
	debug.SetGCPercent(300)
	m.Run()
}
