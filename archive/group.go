package archive

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// turns lets one goroutine at a time change an archive. Small commits that would
// have to wait are queued, and whoever has the turn makes them durable together.
type turns struct {
	turn    chan struct{} // full while someone has it
	reading sync.Mutex    // held while the input of a Commit runs

	mu    sync.Mutex
	queue []*queued
}

// queued is a commit whose input has been read.
type queued struct {
	branch string
	in     Input
	opts   CommitOptions
	result Result
	err    error
	done   chan struct{}
}

func (t *turns) take() { t.turn <- struct{}{} }
func (t *turns) give() { <-t.turn }

// Commit appends a version and makes it durable. On failure nothing is changed.
//
// Small commits from several goroutines share their syncs, and each is still its own
// version. Their inputs are read one at a time, but an input may be read before an
// earlier commit is visible. To base a version on the latest, use a Batch.
func (a *Archive) Commit(ctx context.Context, in Input, opts CommitOptions) (Result, error) {
	a.reading.Lock()
	read := sync.OnceFunc(a.reading.Unlock)
	defer read()
	select {
	case a.turn <- struct{}{}:
	default:
		in = in.plain()
		next, stop := iter.Pull2(in.changes())
		defer stop()
		var small bool
		if in, small = readAhead(next, in); small {
			read()
			return a.enqueue(ctx, &queued{branch: a.opts.Branch, in: in, opts: opts, done: make(chan struct{})})
		}
		a.take()
	}
	defer a.give()
	b, err := a.Begin()
	if err != nil {
		return Result{}, err
	}
	defer b.Close() // in case the caller's stream panics
	in.read = read
	result, err := b.Append(ctx, in, opts)
	if err != nil {
		return Result{}, errors.Join(err, b.Close())
	}
	if err := a.commitWithQueue(ctx, b, true); err != nil {
		return Result{}, err
	}
	return result, nil
}

// readAhead returns an input with the same changes, and whether they are few and all read.
func readAhead(next func() (rdf.QuadChange, error, bool), like Input) (in Input, small bool) {
	const mostChanges, mostBytes = 1000, 256 << 10
	var changes []rdf.QuadChange
	var failed error
	for size := 0; !small && len(changes) < mostChanges && size < mostBytes; {
		c, err, more := next()
		if failed, small = err, !more || err != nil; !small {
			changes, size = append(changes, c), size+len(c.Subject)+len(c.Predicate)+len(c.Object)
		}
	}
	return Input{dump: like.dump, allGraphs: like.allGraphs, after: like.after, patch: func(yield func(rdf.QuadChange, error) bool) {
		for _, c := range changes {
			if !yield(c, nil) {
				return
			}
		}
		if failed != nil {
			yield(rdf.QuadChange{}, failed)
		}
		for more := !small; more; {
			c, err, ok := next()
			more = ok && yield(c, err)
		}
	}}, small
}

// enqueue waits until someone has committed q, or does that itself.
func (a *Archive) enqueue(ctx context.Context, q *queued) (Result, error) {
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	a.mu.Lock()
	a.queue = append(a.queue, q)
	a.mu.Unlock()
	select {
	case <-q.done:
	case <-ctx.Done():
		if a.withdraw(q) {
			return Result{}, ctx.Err()
		}
	case a.turn <- struct{}{}:
		defer a.give()
		select {
		case <-q.done:
			return q.result, q.err
		default:
		}
		b, err := a.Begin()
		if err != nil {
			a.withdraw(q)
			return Result{}, err
		}
		defer b.Close()
		_ = a.commitWithQueue(ctx, b, false) // q has the error
	}
	<-q.done
	return q.result, q.err
}

// withdraw removes a commit from the queue, unless it is under way.
func (t *turns) withdraw(q *queued) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	n := len(t.queue)
	t.queue = slices.DeleteFunc(t.queue, func(other *queued) bool { return other == q })
	return len(t.queue) < n
}

// commitWithQueue appends the queued commits of its branch to a batch, and commits it if anything has changed.
func (a *Archive) commitWithQueue(ctx context.Context, b *Batch, changed bool) error {
	a.mu.Lock()
	var group []*queued
	a.queue = slices.DeleteFunc(a.queue, func(q *queued) bool {
		if q.branch == a.opts.Branch {
			group = append(group, q)
		}
		return q.branch == a.opts.Branch
	})
	a.mu.Unlock()
	err := errors.New("another commit that shared the sync panicked")
	defer func() {
		for _, q := range group {
			if q.err = cmp.Or(q.err, err); q.err != nil {
				q.result = Result{}
			}
			close(q.done)
		}
	}()
	if len(group) > 0 {
		ctx = context.WithoutCancel(ctx) // one caller must not cancel the others
	}
	for _, q := range group {
		q.result, q.err = b.Append(ctx, q.in, q.opts)
		changed = changed || q.err == nil
	}
	if changed {
		err = b.Commit(ctx)
	} else {
		err = b.Close()
	}
	return err
}
