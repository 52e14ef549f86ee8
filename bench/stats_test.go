package bench

import (
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
)

// BenchmarkStats compares the metrics of all neighbouring versions with the ingest.
func BenchmarkStats(b *testing.B) {
	h, program := generated(b, histgen.Instant), ostrichgo(b)
	var path string
	compare(b,
		side{"ingest", func() {
			path = scratch(b)
			run(b, "", program, "ingest", path, h.dir)
		}},
		side{"stats", func() { run(b, "", program, "stats", path, "--format", "json") }})
}
