// Package collector tunes the garbage collector. It is for the command alone: a
// library must not change how its host collects.
package collector

import (
	"os"
	"runtime"
	"runtime/debug"
)

// Delay lets the heap reach 32 MB, not 4 MB, before it is next collected. Most
// queries end before that, and most of what they allocate is caches, which a
// collection would not free. An ingest is faster without it, as it reuses memory.
func Delay() {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(800)
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
