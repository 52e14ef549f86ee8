package archive

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/archive/internal/commit"
	"github.com/ostrichgo/ostrichgo/internal/history"
)

// Limits of an archive. The size of a term is limited by rdf.MaxTermSize.
const (
	MaxVersions = history.MaxVersions
	MaxMessage  = 1 << 20 // bytes
	MaxTag      = 255     // bytes
)

// CommitOptions describes a new version.
type CommitOptions struct {
	// Time may not be before that of the last version. The default is now, or
	// the last version's time if that is later.
	Time    time.Time
	Message string
	Tags    []string
	// Strict refuses a version that adds a present triple or deletes an absent one.
	Strict bool
}

// Result describes a version that was appended.
type Result struct {
	Version
	// AlreadyPresent and AlreadyAbsent count the distinct additions and
	// deletions that changed nothing.
	AlreadyPresent, AlreadyAbsent int64
	// GraphsCreated and GraphsDropped count named graphs.
	GraphsCreated, GraphsDropped int64
}

// Batch appends versions that become durable and visible together, which is much
// faster than committing each. It is for one goroutine at a time.
type Batch struct {
	w        *commit.Writer
	strategy Strategy
}

// Begin starts a batch. End it with Commit or Close. While it is open, other
// changes to the archive fail with ErrLocked.
func (a *Archive) Begin() (*Batch, error) {
	if a.frozen != nil {
		return nil, a.frozen.refusal()
	}
	w, err := a.store.Writer()
	if err != nil {
		return nil, err
	}
	b := &Batch{w, a.opts.Strategy}
	set, cleared := a.opts.flags()
	w.SetFlags(w.Flags()&^cleared | set)
	if own, ok := b.strategy.(builtin); ok {
		w.SetStrategy(own.String())
	} else if b.strategy == nil {
		if b.strategy, err = rememberedStrategy(w.Strategy()); err != nil {
			return nil, errors.Join(err, w.Close())
		}
	}
	return b, nil
}

// Len returns the number of versions, those of the batch included.
func (b *Batch) Len() int { return b.w.Len() }

// Append adds a version to the batch. If the input or the options are refused,
// the batch is as it was, and can go on or be committed. If writing fails or ctx
// ends, the batch may be lost; Err tells.
func (b *Batch) Append(ctx context.Context, in Input, opts CommitOptions) (Result, error) {
	at, err := b.check(opts, b.Len())
	if err != nil {
		return Result{}, err
	}
	started := time.Now()
	r, err := b.add(ctx, in, commit.Version{Strict: opts.Strict, Time: at, Message: opts.Message})
	if err == nil && !r.Snapshot && b.strategy.Snapshot(chainStats(b.w.Progress(time.Since(started)))) {
		r.Snapshot, err = true, b.w.Snapshot(ctx)
	}
	for i := 0; i < len(opts.Tags) && err == nil; i++ {
		err = b.w.SetTag(opts.Tags[i], b.Len()-1)
	}
	if err != nil {
		return Result{}, err
	}
	return Result{newVersion(b.Len()-1, r.Entry, sortedTags(opts.Tags)), r.Present, r.Absent, r.Created, r.Dropped}, nil
}

// add reads an input, and appends it to the chain.
func (b *Batch) add(ctx context.Context, in Input, version commit.Version) (commit.Result, error) {
	in = in.plain()
	version.Dump, version.AllGraphs = in.dump, in.allGraphs
	staged, err := b.w.Stage()
	if err == nil {
		err = in.fill(ctx, staged, b.isDataset())
	}
	if err != nil {
		return commit.Result{}, err
	}
	return b.w.Append(ctx, version)
}

func (b *Batch) isDataset() bool { return b.w.Flags()&history.Dataset != 0 }

func sortedTags(tags []string) []string { return slices.Compact(slices.Sorted(slices.Values(tags))) }

// check validates the options of a version, and returns its time.
func (b *Batch) check(opts CommitOptions, version int) (time.Time, error) {
	at, last := opts.Time.UTC(), b.w.LatestTime()
	if opts.Time.IsZero() {
		if at = time.Now().UTC(); at.Before(last) {
			at = last
		}
	}
	switch {
	case !history.ValidTime(at):
		return at, fmt.Errorf("the year %d is %w of 0 to 9999", at.Year(), ErrLimit)
	case b.Len() > 0 && at.Before(last):
		return at, fmt.Errorf("the time %s is before that of version %d, %s", at.Format(time.RFC3339Nano), b.Len()-1, last.Format(time.RFC3339Nano))
	case len(opts.Message) > MaxMessage:
		return at, fmt.Errorf("a message of %d bytes is %w of %d", len(opts.Message), ErrLimit, MaxMessage)
	case !utf8.ValidString(opts.Message):
		return at, errors.New("the message is not UTF-8")
	}
	for _, name := range opts.Tags {
		if err := b.checkTag(name, version); err != nil {
			return at, err
		}
	}
	return at, nil
}

func (b *Batch) checkTag(name string, version int) error {
	if err := validTag(name); err != nil {
		return err
	}
	old, err := b.w.Tagged(name)
	if err == nil && old >= 0 && old != version {
		err = fmt.Errorf("%w: %q names version %d", ErrTagExists, name, old)
	}
	return err
}

// Tag names a version. Giving a version a name that it has changes nothing.
func (b *Batch) Tag(name string, version int) error {
	if err := checkVersion(version, b.Len()); err != nil {
		return err
	}
	if err := b.checkTag(name, version); err != nil {
		return err
	}
	return b.w.SetTag(name, version)
}

// Untag removes a name.
func (b *Batch) Untag(name string) error {
	if version, err := b.w.Tagged(name); err != nil {
		return err
	} else if version < 0 {
		return fmt.Errorf("%w: there is no tag %q", ErrUnknownVersion, name)
	}
	return b.w.SetTag(name, -1)
}

// Err returns why the batch can no longer be committed, or nil if it can.
func (b *Batch) Err() error { return b.w.Err() }

// Commit makes the whole batch durable, or none of it, and ends it.
func (b *Batch) Commit(ctx context.Context) error { return b.w.Commit(ctx) }

// Close drops the batch, unless it was committed. It can be deferred.
func (b *Batch) Close() error { return b.w.Close() }
