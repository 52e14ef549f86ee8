package basics_test

import (
	"io"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

func TestPipelineKeepsTheOrderAndStopsAtAnError(t *testing.T) {
	failAt := func(n, at int, err error) error {
		if n == at {
			return err
		}
		return nil
	}
	for _, c := range []struct {
		badFill, badUse, used int
		err                   error
	}{{0, 0, 100, nil}, {40, 0, 39, io.ErrUnexpectedEOF}, {0, 40, 40, io.ErrClosedPipe}} {
		filled, used := 0, 0
		err := basics.Pipeline(func(n *int) (bool, error) {
			filled++
			*n = filled
			return filled < 100, failAt(filled, c.badFill, io.ErrUnexpectedEOF)
		}, func(n *int) error {
			used++
			must.Equal(t, *n, used)
			return failAt(used, c.badUse, io.ErrClosedPipe)
		})
		must.Equal(t, used, c.used)
		must.Equal(t, err == c.err, true) //nolint:errorlint // it must be that very error
	}
}
