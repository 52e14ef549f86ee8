package endpoint

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
)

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
	g := &group{batch: b, archive: w.locked.OnBranch(first.branch)}
	defer g.forget()
	for i := 0; i < len(pending); i++ {
		x := pending[i]
		if i > 0 && (x.branch != first.branch || x.long || first.long || first.slow || x.slow || x.reads && !g.readable()) {
			rest = append(rest, x)
		} else if x.err = g.append(x); b.Err() != nil {
			// The others are tried again without it.
			_ = b.Close()
			w.unlock()
			return answer(x, x.err, pending)
		} else if errors.Is(x.err, errSlow) {
			x.slow, rest = true, append(rest, x)
		} else {
			g.members = append(g.members, x)
		}
		if i == len(pending)-1 && i < largestGroup && time.Since(w.since) < longestTurn {
			if next := w.another(g, len(pending)); next != nil {
				pending = append(pending, next)
			}
		}
	}
	// This is the last moment at which a client can leave without a trace.
	for _, x := range g.members {
		if err := x.ctx.Err(); err != nil && x.changed {
			return answer(x, err, pending)
		}
	}
	if g.forget(); g.versions > 0 {
		start := time.Now()
		err = b.Commit(context.WithoutCancel(first.ctx))
		w.crowd, w.cost = int(w.clients.Load()), time.Since(start)
	}
	if err != nil {
		w.unlock()
	}
	for _, x := range g.members {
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
		if err := x.plan(w.reader); err != nil {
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

// group is writes that share a sync.
type group struct {
	archive  *archive.Archive
	batch    *archive.Batch
	members  []*write
	versions int
	late     <-chan time.Time // when to stop waiting for more

	// draft made the last version, if all so far can be read through it.
	draft   *archive.Transaction
	drafted archive.Version
}

// readable reports whether a write that joins now can see those before it.
func (g *group) readable() bool {
	const mostDrafts = 16 // each is a layer that later ones read through
	return g.versions == 0 || g.draft != nil && g.versions < mostDrafts
}

func (g *group) forget() {
	if g.draft != nil {
		_ = g.draft.Close() // it was only read
		g.draft = nil
	}
}

func (g *group) transaction(ctx context.Context) (*archive.Transaction, error) {
	if g.draft != nil {
		return g.draft.Next(ctx, g.drafted)
	}
	return g.archive.Transaction()
}

// append adds the version of a write to the batch, unless it changes nothing.
func (g *group) append(x *write) (err error) {
	x.outcome = outcome{stamp: g.batch.Stamp()}
	var tx *archive.Transaction
	if err = x.ctx.Err(); err == nil && x.reads && x.planned.stamp != x.stamp {
		tx, err = g.transaction(x.ctx)
	}
	if err != nil {
		return err
	}
	defer func() {
		if tx != nil && tx != g.draft {
			_ = tx.Close() // it was only read
		}
	}()
	in, err := x.input(tx)
	if err != nil {
		return err
	}
	if x.Result, err = g.batch.Append(x.ctx, in, x.opts); errors.Is(err, archive.ErrNoChange) {
		x.Number = g.batch.Len() - 1
		return nil
	} else if err != nil {
		return err
	}
	x.changed, x.stamp = true, g.batch.Stamp()
	g.versions++
	if g.forget(); x.drafts && !x.long {
		g.draft, g.drafted = tx, x.Version
	}
	return nil
}
