package collector

import (
	"runtime"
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
