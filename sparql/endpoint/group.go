package endpoint

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
)

// patience is how long a write may read while the lock is held. One that needs more starts
// again without the lock, and a third time, with it, only if another process got in between.
const patience = 100 * time.Millisecond

var errSlow = errors.New("the write reads for too long to hold the lock")

// write is a request for one version.
type write struct {
	ctx    context.Context
	branch string
	opts   archive.CommitOptions
	// change says what to do to the branch in the state with a stamp. It may be called
	// again. Unless reads is set, it gets no transaction.
	change func(ctx context.Context, stamp string, tx *archive.Transaction) (archive.Input, error)
	reads  bool
	long   bool // it gets a sync of its own, so that short ones do not wait for it

	slow    bool // it ran out of patience
	planned struct {
		stamp string
		input archive.Input
	}

	outcome
	err  error
	done chan struct{}
}

// outcome is what a write left. If it changed nothing, the Result has only the last Number.
type outcome struct {
	archive.Result
	changed bool
	stamp   string
}

// commitGroup makes durable, with one sync, the first write and those that can join it, and
// returns the others. All are answered after the sync, since even a refusal may follow from
// an earlier version of the group.
func (w *writer) commitGroup(pending []*write) (rest []*write) {
	first := pending[0]
	b, err := w.begin(first)
	if err != nil {
		return answer(first, err, pending)
	}
	defer b.Close()
	var group []*write
	changed := false
	for i := 0; i < len(pending); i++ {
		x := pending[i]
		if i > 0 && (x.branch != first.branch || x.long || first.long || first.slow || x.slow || x.reads && changed) {
			rest = append(rest, x)
		} else if x.err = w.append(b, x); b.Err() != nil {
			// The others are tried again without it.
			_ = b.Close()
			w.unlock()
			return answer(x, x.err, pending)
		} else if errors.Is(x.err, errSlow) {
			x.slow, rest = true, append(rest, x)
		} else {
			group, changed = append(group, x), changed || x.changed
		}
		if i == len(pending)-1 && i < largestGroup && time.Since(w.since) < longestTurn {
			if next := w.waiting(); next != nil {
				pending = append(pending, next)
			}
		}
	}
	// This is the last moment at which a client can leave without a trace.
	for _, x := range group {
		if err := x.ctx.Err(); err != nil && x.changed {
			return answer(x, err, pending)
		}
	}
	if changed {
		err = b.Commit(context.WithoutCancel(first.ctx))
	}
	if err != nil {
		w.unlock()
	}
	for _, x := range group {
		if err != nil {
			x.err = err
		}
		close(x.done)
	}
	return rest
}

// answer fails one write, and returns the others.
func answer(x *write, err error, pending []*write) []*write {
	x.err = err
	close(x.done)
	return slices.DeleteFunc(pending, func(other *write) bool { return other == x })
}

// begin returns a batch for a write.
func (w *writer) begin(x *write) (*archive.Batch, error) {
	if x.slow && x.planned.stamp == "" {
		w.unlock()
		var err error
		if x.planned.stamp, x.planned.input, err = x.read(x.ctx, w.reader); err != nil {
			return nil, err
		}
	}
	if err := x.ctx.Err(); err != nil {
		return nil, err
	} else if err := w.lock(x.ctx); err != nil {
		return nil, err
	}
	b, err := w.locked.OnBranch(x.branch).Begin()
	if err != nil && !errors.Is(err, archive.ErrUnknownBranch) {
		w.unlock()
	}
	return b, err
}

// append adds the version of a write to a batch, unless it changes nothing.
func (w *writer) append(b *archive.Batch, x *write) (err error) {
	x.outcome = outcome{stamp: b.Stamp()}
	var in archive.Input
	switch {
	case x.ctx.Err() != nil:
		return x.ctx.Err()
	case !x.reads:
		in, err = x.change(x.ctx, x.stamp, nil)
	case x.planned.stamp == x.stamp:
		in = x.planned.input
	case x.slow:
		_, in, err = x.read(x.ctx, w.locked)
	default:
		ctx, cancel := context.WithTimeout(x.ctx, patience)
		defer cancel()
		if _, in, err = x.read(ctx, w.locked); err != nil && ctx.Err() != nil && x.ctx.Err() == nil {
			err = errSlow
		}
	}
	if err != nil {
		return err
	}
	if x.Result, err = b.Append(x.ctx, in, x.opts); errors.Is(err, archive.ErrNoChange) {
		x.Number, err = b.Len()-1, nil
	} else if err == nil {
		x.changed, x.stamp = true, b.Stamp()
	}
	return err
}

// read works out the change to what an archive has committed.
func (x *write) read(ctx context.Context, a *archive.Archive) (stamp string, in archive.Input, err error) {
	// As in any handler, a bug that a request meets must not end the server.
	defer func() {
		if bug := recover(); bug != nil {
			err = fmt.Errorf("a write panicked: %v\n%s", bug, debug.Stack())
		}
	}()
	tx, err := a.OnBranch(x.branch).Transaction()
	if err != nil {
		return "", in, err
	}
	defer tx.Close()
	if stamp, err = tx.Base().Stamp(); err == nil {
		in, err = x.change(ctx, stamp, tx)
	}
	return stamp, in, err
}
