package archive

import (
	"context"
	"errors"
	"fmt"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/rewrite"
)

// Layout says which way the delta chains of an archive run. It affects size and
// speed, and the order of results, but never which results there are.
type Layout string

// The layouts.
const (
	// Forward starts every chain at a snapshot. Commits always append this way.
	Forward Layout = "forward"
	// Bidirectional lets a snapshot serve the chain before it too, so that half
	// as many are needed. A single snapshot moves to the middle version.
	Bidirectional Layout = "bidirectional"
)

var layouts = map[Layout]rewrite.Layout{"": rewrite.SameLayout, Forward: rewrite.Forward, Bidirectional: rewrite.Bidirectional}

// ParseLayout reads the name of a layout.
func ParseLayout(name string) (Layout, error) {
	if layouts[Layout(name)] == rewrite.SameLayout {
		return "", fmt.Errorf("unknown layout %q: use %s or %s", name, Forward, Bidirectional)
	}
	return Layout(name), nil
}

func (l Layout) check() (err error) {
	if l != "" {
		_, err = ParseLayout(string(l))
	}
	return err
}

// CompactOptions says what a compaction changes. With the zero value, the
// snapshots stay where they are.
type CompactOptions struct {
	// Layout is by default the one that the archive has.
	Layout Layout
	// Strategy, if set, cuts the history into chains anew, and is remembered as
	// in Options. It is told no durations, so Time cannot be used.
	Strategy Strategy
}

// Validate checks the layout and the strategy.
func (o CompactOptions) Validate() error {
	if own, _ := o.Strategy.(builtin); own.name == byTime {
		return errors.New("the time strategy measures commits, so it cannot place the snapshots of a compaction")
	}
	return errors.Join(o.Layout.check(), checkStrategy(o.Strategy))
}

func (a *Archive) rewriting(o CompactOptions) rewrite.Options {
	opts := rewrite.Options{Layout: layouts[o.Layout]}
	opts.Set, opts.Clear = a.opts.flags()
	if o.Strategy != nil {
		opts.Snapshot = func(p catalog.Progress) bool { return o.Strategy.Snapshot(chainStats(p)) }
	}
	if own, ok := o.Strategy.(builtin); ok {
		opts.Strategy = own.String()
	}
	return opts
}

// Compact writes the archive anew, with full pages in key order and no free
// space, verifies the new files, and then switches to them in one step. It needs
// room for both. Readers keep working throughout; the old files are removed by
// the first writer to find that no view has them open.
//
// Later views have other IDs, and their results come in another order.
func (a *Archive) Compact(ctx context.Context, opts CompactOptions) error {
	if err := opts.Validate(); err != nil {
		return err
	}
	a.take()
	defer a.give()
	return a.compact(ctx, opts)
}

func (a *Archive) compact(ctx context.Context, opts CompactOptions) error {
	if a.frozen != nil {
		return a.frozen.refusal()
	}
	return a.store.Compact(ctx, a.rewriting(opts))
}
