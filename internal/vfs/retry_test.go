package vfs

import (
	"errors"
	"io/fs"
	"testing"
	"time"
)

func TestAFileInUseIsTriedAgain(t *testing.T) {
	busy := errors.New("in use")
	for _, c := range []struct {
		failures   int
		with, want error
		least      time.Duration
	}{{0, nil, nil, 0}, {5, busy, nil, 31 * time.Millisecond}, {1 << 30, busy, busy, 2 * time.Second}, {5, fs.ErrNotExist, fs.ErrNotExist, 0}} {
		var slept time.Duration
		err := patiently(func(err error) bool { return errors.Is(err, busy) }, func(d time.Duration) { slept += d }, func() error {
			if c.failures--; c.failures >= 0 {
				return c.with
			}
			return nil
		})
		if !errors.Is(err, c.want) || slept < c.least || slept > c.least+c.least/10 {
			t.Errorf("failing with %v: got %v after %v, want %v after %v", c.with, err, slept, c.want, c.least)
		}
	}
}
