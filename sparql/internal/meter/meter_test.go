package meter_test

import (
	"context"
	"io"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/sparql/internal/meter"
)

func TestOnlyWhatIsInUseCountsAndTheFirstFailureStays(t *testing.T) {
	m, crowded := meter.New(t.Context(), 4096), 0
	m.Crowded = func() { crowded++ }
	for range 3 {
		a := m.Account()
		must.Equal(t, a.Charge(3000) && m.Allow(1000), true)
		a.Release()
	}
	must.Equal(t, crowded, 1)
	must.Equal(t, m.Allow(4097), false)
	must.Equal(t, m.Check(io.EOF) || m.Tick(), false)
	must.Fail(t, m.Err(), errs.ErrLimit, "4 KiB")
}

func TestTicksNoticeTheContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	m := meter.New(ctx, 0)
	cancel()
	for range 100 {
		m.Tick()
	}
	must.Fail(t, m.Err(), context.Canceled)
}
