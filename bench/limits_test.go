package bench

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/histgen"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/runaway"
)

// post reads all of a response, and returns its status, or 0 if it was cut off.
func post(ctx context.Context, b *testing.B, address, query string) (status int) {
	request := must.Get(http.NewRequestWithContext(ctx, http.MethodPost, "http://"+address+"/sparql", strings.NewReader(query)))(b)
	request.Header.Set("Content-Type", "application/sparql-query")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	if _, err := io.Copy(io.Discard, response.Body); err != nil {
		return 0
	}
	return response.StatusCode
}

// BenchmarkLimits gives each runaway query to a server of its own, with one slot and the
// default memory. It reports how long after its deadline the query ends, how long after its
// client has left the slot is free, and the server's peak of anonymous memory.
func BenchmarkLimits(b *testing.B) {
	const timeout, patience = 3 * time.Second, 700 * time.Millisecond
	path := generated(b, histgen.Million).ingest(b, archive.Options{})
	for _, q := range runaway.Queries() {
		b.Run(q.Name, func(b *testing.B) {
			address := freeAddress(b)
			s := startServer(b, address, "", ostrichgo(b), "serve", path, "--listen", address, "--concurrency", "1", "--timeout", timeout.String())
			defer s.stop()
			peak := s.watch()
			var status int
			var late, busy time.Duration
			for b.Loop() {
				late = max(late, timed(func() { status = post(b.Context(), b, address, q.Text) })-timeout)
				ctx, leave := context.WithTimeout(b.Context(), patience)
				post(ctx, b, address, q.Text)
				leave()
				busy = max(busy, timed(func() {
					for tries := 0; post(b.Context(), b, address, "ASK {}") != http.StatusOK; tries++ {
						if tries == 100 {
							b.Fatal("the server does not recover")
						}
					}
				}))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(status), "status")
			b.ReportMetric(millis(late), "late-ms")
			b.ReportMetric(millis(busy), "busy-ms")
			b.ReportMetric(float64(peak())/(1<<20), "peak-MiB")
		})
	}
}
