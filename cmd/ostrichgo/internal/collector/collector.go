// Package collector tunes the garbage collector. It is for the command alone: a
// library must not change how its host collects.
package collector

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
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

// Bound keeps garbage from taking the process to twice the memory that its work may use.
// If more than that is live, as when several queries run, the bound follows what is.
func Bound(memory int64) {
	const least = 24 << 20
	if os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	memory = min(memory, 1<<60)
	debug.SetMemoryLimit(max(memory/2*3, int64(live[0].Value.Uint64())/4*5+least))
	runtime.AddCleanup(new(*byte), Bound, memory)
}
