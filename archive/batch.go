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
	MaxMessage  = 1 << 20 // bytes, also of an author and of a source
	MaxTag      = 255     // bytes, also of the name of a branch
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
	// Author says who made it, and Source what from, such as a commit of git.
	Author, Source string
	// SkipUnchanged makes no version that would equal the last, and gives ErrNoChange.
	SkipUnchanged bool
	// Expect, if set, must be the number of the last version, or -1 if there is none. Else
	// the commit fails with ErrStale.
	Expect *int
}

// tip tells the last version of a branch from any that takes its number after a reset or a purge.
type tip struct {
	history.Ref
	history.Entry
}

func (b *Batch) tip() tip { return tip{b.w.Ref(b.Len() - 1), b.w.Latest()} }

func (v *View) tip() (last tip, err error) {
	err = v.hold(func() (err error) {
		if last.Ref = v.history.Path().Ref(v.Latest()); v.Len() > 0 {
			last.Entry, err = v.history.Entry(v.Latest())
		}
		return err
	})
	return last, err
}

func (o *CommitOptions) version(at time.Time) commit.Version {
	origin := history.Origin{Author: o.Author, Source: o.Source}
	return commit.Version{Strict: o.Strict, SkipEmpty: o.SkipUnchanged, Time: at, Message: o.Message, Origin: origin}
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
	w          *commit.Writer
	branch     string
	strategy   Strategy
	graphsKept int64 // by the last dump
}

// Begin starts a batch. End it with Commit or Close. While it is open, other
// changes to the archive fail with ErrLocked.
func (a *Archive) Begin() (*Batch, error) {
	if a.frozen != nil {
		return nil, a.frozen.refusal()
	}
	w, err := a.store.Writer(a.opts.Branch)
	if err != nil {
		return nil, err
	}
	b := &Batch{w: w, branch: a.opts.Branch, strategy: a.opts.Strategy}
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
	if err == nil && in.after != nil && *in.after != b.tip() {
		why := fmt.Sprint("its last version is ", b.Len()-1)
		if in.after.Version == b.Len()-1 {
			why = "that has been replaced, or rewritten by a compaction"
		}
		err = fmt.Errorf("%w since version %d was read: %s", ErrStale, in.after.Version, why)
	}
	if err != nil {
		return Result{}, err
	}
	started := time.Now()
	r, err := b.add(ctx, in, opts.version(at))
	if err == nil && !r.Snapshot && b.strategy.Snapshot(chainStats(b.w.Progress(time.Since(started)))) {
		r.Snapshot, err = true, b.w.Snapshot(ctx)
	}
	for i := 0; i < len(opts.Tags) && err == nil; i++ {
		err = b.w.SetTag(opts.Tags[i], b.w.Ref(b.Len()-1))
	}
	if err != nil {
		return Result{}, err
	}
	b.graphsKept = r.Kept
	return Result{newVersion(b.Len()-1, r.Entry, sortedTags(opts.Tags)), r.Present, r.Absent, r.Created, r.Dropped}, nil
}

// add reads an input, and appends it to the chain.
func (b *Batch) add(ctx context.Context, in Input, version commit.Version) (commit.Result, error) {
	version.Merged, version.From = in.merged.Merged, in.merged.From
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
	at, last := opts.Time.UTC(), b.w.Latest().Time
	if opts.Time.IsZero() {
		if at = time.Now().UTC(); at.Before(last) {
			at = last
		}
	}
	switch longest := max(len(opts.Author), len(opts.Source)); {
	case opts.Expect != nil && *opts.Expect != b.Len()-1:
		return at, fmt.Errorf("%w: its last version is %d", ErrStale, b.Len()-1)
	case longest > MaxMessage:
		return at, fmt.Errorf("an author or a source of %d bytes is %w of %d", longest, ErrLimit, MaxMessage)
	case !utf8.ValidString(opts.Author) || !utf8.ValidString(opts.Source):
		return at, errors.New("the author or the source is not UTF-8")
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
		if err := b.checkTag(name, b.w.Ref(version)); err != nil {
			return at, err
		}
	}
	return at, nil
}

func (b *Batch) checkTag(name string, version history.Ref) error {
	if err := validTag(name); err != nil {
		return err
	}
	old, err := b.w.TagRef(name)
	if err == nil && old != history.Nowhere && old != version {
		if err = fmt.Errorf("%w: %q names version %d", ErrTagExists, name, old.Version); b.w.Ref(old.Version) != old || old.Version >= b.Len() {
			err = fmt.Errorf("%w of another branch", err)
		}
	}
	return err
}

// Tag names a version. Giving a version a name that it has changes nothing.
func (b *Batch) Tag(name string, version int) error {
	ref, err := b.ref(version)
	if err == nil {
		err = b.checkTag(name, ref)
	}
	if err != nil {
		return err
	}
	return b.w.SetTag(name, ref)
}

// ref returns that of a version, as View.Resolve numbers it.
func (b *Batch) ref(version int) (history.Ref, error) {
	if version >= MaxVersions {
		if has, err := b.w.Has(foreignRef(version)); has || err != nil {
			return foreignRef(version), err
		}
	}
	return b.w.Ref(version), checkVersion(version, b.Len())
}

// Untag removes a name.
func (b *Batch) Untag(name string) error {
	if version, err := b.w.TagRef(name); err != nil {
		return err
	} else if version == history.Nowhere {
		return fmt.Errorf("%w: there is no tag %q", ErrUnknownVersion, name)
	}
	return b.w.SetTag(name, history.Nowhere)
}

// Err returns why the batch can no longer be committed, or nil if it can.
func (b *Batch) Err() error { return b.w.Err() }

// Commit makes the whole batch durable, or none of it, and ends it.
func (b *Batch) Commit(ctx context.Context) error { return b.w.Commit(ctx) }

// Close drops the batch, unless it was committed. It can be deferred.
func (b *Batch) Close() error { return b.w.Close() }
