package endpoint

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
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
	drafts bool // its input is that of the transaction, so later ones can read it before the sync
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

// plan works out the change to what an archive has committed, without the lock.
func (x *write) plan(a *archive.Archive) error {
	tx, err := a.OnBranch(x.branch).Transaction()
	if err != nil {
		return err
	}
	defer tx.Close()
	if x.planned.stamp, err = tx.Base().Stamp(); err == nil {
		x.planned.input, err = x.ask(x.ctx, x.planned.stamp, tx)
	}
	return err
}

// input returns the change to the state that the outcome so far has, or errSlow.
func (x *write) input(tx *archive.Transaction) (archive.Input, error) {
	if x.planned.stamp == x.stamp {
		return x.planned.input, nil
	} else if x.slow || !x.reads {
		return x.ask(x.ctx, x.stamp, tx)
	}
	ctx, cancel := context.WithTimeout(x.ctx, patience)
	defer cancel()
	in, err := x.ask(ctx, x.stamp, tx)
	if err != nil && ctx.Err() != nil && x.ctx.Err() == nil {
		err = errSlow
	}
	return in, err
}

// ask calls change. As in any handler, a bug that a request meets must not end the server.
func (x *write) ask(ctx context.Context, stamp string, tx *archive.Transaction) (in archive.Input, err error) {
	defer func() {
		if bug := recover(); bug != nil {
			err = fmt.Errorf("a write panicked: %v\n%s", bug, debug.Stack())
		}
	}()
	return x.change(ctx, stamp, tx)
}
