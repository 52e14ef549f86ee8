package collector

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"
)

func gcPercent() uint64 {
	sample := []metrics.Sample{{Name: "/gc/gogc:percent"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

func TestOnlyOneCollectionIsDelayed(t *testing.T) {
	t.Setenv("GOGC", "")
	usual := gcPercent()
	runtime.GC() // so that none is under way
	Delay()
	if gcPercent() == usual {
		t.Fatal("the next collection is not delayed")
	}
	for giveUp := time.Now().Add(time.Minute); gcPercent() != usual; runtime.GC() {
		if time.Now().After(giveUp) {
			t.Fatalf("the collector stays at %d%%, not %d%%", gcPercent(), usual)
		}
	}
}

func TestTheBoundFollowsWhatIsLive(t *testing.T) {
	t.Setenv("GOMEMLIMIT", "")
	const memory = 32 << 20
	limit := func() int64 { return debug.SetMemoryLimit(-1) }
	await := func(what string, holds func() bool) {
		for giveUp := time.Now().Add(time.Minute); !holds(); runtime.GC() {
			if time.Now().After(giveUp) {
				t.Fatalf("%s: the bound stays at %d", what, limit())
			}
		}
	}
	Bound(memory)
	await("at first", func() bool { return limit() == memory/2*3 })
	held := make([]byte, 3*memory)
	await("with more live", func() bool { return limit() > 3*memory })
	runtime.KeepAlive(held)
	await("once that is freed", func() bool { return limit() == memory/2*3 })
}
