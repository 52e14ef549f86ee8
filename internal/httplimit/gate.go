// Package httplimit bounds the memory that HTTP requests hold while they arrive and
// wait. A short request passes freely, so no upload can hold it up. A long one
// needs one of a fixed number of places, and keeps it until it is answered.
package httplimit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"
)

// Short is the most bytes that the head or the body of a request may have without
// a place: about what a connection costs anyway.
const Short = 16 << 10

// The reasons for turning a long request away.
var (
	ErrBusy = errors.New("the server is busy with long requests; try again")
	ErrSlow = errors.New("the request arrived too slowly while others were waiting")
)

// Limits returns how many requests a server takes on at once and how long others
// wait, given its concurrency, which is 0 for the default, and its time limit.
func Limits(concurrency int, timeout time.Duration) (places int, wait time.Duration) {
	return cmp.Or(max(concurrency, 0), 2*runtime.NumCPU()), timeout / 10
}

// Gate hands out the places. It is safe for concurrent use.
type Gate struct {
	places chan struct{}
	wanted chan struct{} // one that waits sends, and one that is slow receives
	wait   time.Duration
}

// NewGate returns a gate at which a request waits for at most the given time. One
// that is still arriving after half that time yields to one that waits.
func NewGate(places int, wait time.Duration) *Gate {
	return &Gate{make(chan struct{}, places), make(chan struct{}), wait}
}

// Place is the right to hold one long request.
type Place struct {
	gate *Gate
	// arrived ends the watch for slowness, and reports whether it struck.
	arrived func() bool
}

// Enter waits for a place, or fails with ErrBusy. If the request has to yield,
// another goroutine calls interrupt, which must make its reading fail.
func (g *Gate) Enter(ctx context.Context, interrupt func() error) (*Place, error) {
	select {
	case g.places <- struct{}{}:
		return g.watch(interrupt), nil
	default:
	}
	for wanted, late := g.wanted, time.After(g.wait); ; {
		select {
		case g.places <- struct{}{}:
			return g.watch(interrupt), nil
		case wanted <- struct{}{}:
			wanted = nil // one place is enough
		case <-late:
			return nil, ErrBusy
		case <-ctx.Done():
			return nil, fmt.Errorf("waiting to read the request: %w", ctx.Err())
		}
	}
}

func (g *Gate) watch(interrupt func() error) *Place {
	stop, interrupted := make(chan struct{}), make(chan bool, 1)
	slow := time.AfterFunc(g.wait/2, func() {
		select {
		case <-g.wanted:
			interrupted <- interrupt() == nil
		case <-stop:
			interrupted <- false
		}
	})
	return &Place{g, sync.OnceValue(func() bool {
		close(stop)
		return !slow.Stop() && <-interrupted
	})}
}

// Arrived says that reading has ended, so the request need not yield any more. It
// returns ErrSlow if it has had to.
func (p *Place) Arrived() error {
	if p.arrived() {
		return ErrSlow
	}
	return nil
}

// Leave gives the place back. It must be called once.
func (p *Place) Leave() {
	p.arrived()
	<-p.gate.places
}
