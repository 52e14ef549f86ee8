package endpoint

import (
	"context"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
)

// How the lock is shared with other processes, whose writers try for it every millisecond.
const (
	longestTurn = 200 * time.Millisecond // then it is let go, however much is waiting
	pause       = 4 * time.Millisecond   // between two turns
	linger      = 20 * time.Millisecond  // it is kept for the next request, since taking it costs syncs
	retry       = 2 * time.Millisecond
)

const (
	largestGroup = 256
	longestDelay = 2 * time.Millisecond // of a group, for more writes
)

var (
	errStopped = refuse(http.StatusServiceUnavailable, "the server is stopping; nothing was committed")
	errLocked  = refuse(http.StatusServiceUnavailable, "another process is writing to the archive; nothing was committed")
)

// writer is the one goroutine that commits, which makes writes serializable. It opens the
// archive for each turn, and after a failure, so it follows whatever was done to that.
type writer struct {
	path   string
	opts   archive.Options
	reader *archive.Archive
	log    func(error)

	writes  chan *write
	stopped chan struct{}
	stop    func()       // returns when the goroutine has
	clients atomic.Int64 // that are waiting for an answer

	// Of the last sync: how many clients there were at its end, and how long it took.
	crowd int
	cost  time.Duration

	locked *archive.Archive // during a turn
	since  time.Time        // when the turn began, or else when the last ended
}

func startWriter(path string, opts archive.Options, reader *archive.Archive, log func(error)) *writer {
	opts.Write = true
	w := &writer{path: path, opts: opts, reader: reader, log: log, writes: make(chan *write), stopped: make(chan struct{})}
	var running sync.WaitGroup
	running.Go(w.run)
	w.stop = sync.OnceFunc(func() {
		close(w.stopped)
		running.Wait()
	})
	return w
}

// do returns once a write is durable, or has failed.
func (w *writer) do(x *write) (outcome, error) {
	x.done = make(chan struct{})
	w.clients.Add(1)
	defer w.clients.Add(-1)
	select {
	case w.writes <- x:
		<-x.done
		return x.outcome, x.err
	case <-x.ctx.Done():
		return outcome{}, x.ctx.Err()
	case <-w.stopped:
		return outcome{}, errStopped
	}
}

func (w *writer) run() {
	defer w.unlock()
	for idle := time.NewTimer(linger); ; {
		select {
		case first := <-w.writes:
			for pending := []*write{first}; len(pending) > 0; {
				if pending = w.commitGroup(pending); time.Since(w.since) > longestTurn {
					w.unlock()
				}
			}
			idle.Reset(linger)
		case <-idle.C:
			w.unlock()
		case <-w.stopped:
			return
		}
	}
}

// another returns a write that could join a group, or nil. Clients that were just answered
// tend to write again at once, so a group that is short of them waits for half a sync.
func (w *writer) another(g *group, taken int) *write {
	select {
	case x := <-w.writes:
		return x
	default:
	}
	if taken >= w.crowd || g.versions == 0 {
		return nil
	} else if g.late == nil {
		g.late = time.After(min(w.cost/2, longestDelay))
	}
	select {
	case x := <-w.writes:
		return x
	case <-g.late:
		return nil
	}
}

// lock begins a turn, unless one is going on.
func (w *writer) lock(ctx context.Context) (err error) {
	if w.locked != nil {
		return nil
	}
	for time.Sleep(pause - time.Since(w.since)); ; {
		if w.locked, err = archive.Open(w.path, w.opts); !errors.Is(err, archive.ErrLocked) {
			w.since = time.Now()
			return err
		}
		select {
		case <-time.After(retry):
		case <-ctx.Done():
			return errLocked
		case <-w.stopped:
			return errStopped
		}
	}
}

func (w *writer) unlock() {
	if w.locked == nil {
		return
	}
	if err := w.locked.Close(); err != nil {
		w.log(err)
	}
	w.locked, w.since = nil, time.Now()
}
