package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"github.com/ostrichgo/ostrichgo/archive/internal/merge"
	"github.com/ostrichgo/ostrichgo/archive/internal/store"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Resolution says how a merge settles all its conflicts.
type Resolution string

// The resolutions. Changes that do not conflict are taken under each.
const (
	// Ours keeps what the branch that is merged into has.
	Ours Resolution = "ours"
	// Theirs takes what the other has.
	Theirs Resolution = "theirs"
	// Both applies the changes of both. An anonymous structure that both edited is kept twice.
	Both Resolution = "both"
)

// ParseResolution reads the name of one.
func ParseResolution(name string) (Resolution, error) {
	if r := Resolution(name); r == Ours || r == Theirs || r == Both {
		return r, nil
	}
	return "", fmt.Errorf("unknown resolution %q: use %s, %s or %s", name, Ours, Theirs, Both)
}

// MergeOptions describes a merge.
type MergeOptions struct {
	Commit CommitOptions
	// Resolve, if set, settles conflicts. Without it they fail the merge.
	Resolve Resolution
}

// ConflictKind is a way in which two branches disagree.
type ConflictKind uint8

// The kinds of conflict.
const (
	// BothReplaced says that both removed the same value, and each put one there that the other did not.
	BothReplaced = ConflictKind(merge.Replaced)
	// RemovedAndExtended says that one removed a subject altogether, and the other added to it.
	RemovedAndExtended = ConflictKind(merge.Removed)
	// BothEdited says that both edited one anonymous structure, such as a list, or
	// that one deleted it and the other edited it.
	BothEdited = ConflictKind(merge.Structure)
)

// Conflict is a place where a merge needs a decision.
type Conflict struct {
	Kind ConflictKind
	// Graph is "" for the default one, and Predicate if the conflict is about a whole subject.
	Graph, Subject, Predicate rdf.Term
	// Ours and Theirs are the changes of each side since their base.
	Ours, Theirs []rdf.QuadChange
}

// ErrConflict reports a merge that has conflicts, and no resolution.
var ErrConflict = errors.New("the branches conflict")

// MergeResult describes a merge.
type MergeResult struct {
	Result
	// Conflicts has those that were resolved, or with ErrConflict those that must be.
	Conflicts []Conflict
}

// Merge brings in what another branch has changed since the last version that both have
// seen, as one new version with two parents. From is the branch, or else names a version as
// View.Resolve reads it. If that has been merged already, it gives ErrNoChange. It costs
// what the diffs of the two sides cost, and holds them in memory.
func (a *Archive) Merge(ctx context.Context, from string, opts MergeOptions) (result MergeResult, err error) {
	if opts.Resolve != "" {
		if _, err := ParseResolution(string(opts.Resolve)); err != nil {
			return result, err
		}
	}
	err = a.revise(ctx, func(b *Batch, r *store.Reader) error {
		m := merger{View: a.viewOf(r), reader: r}
		defer m.Close()
		origin, err := m.origin(from)
		if err != nil {
			return err
		}
		var changes []rdf.QuadChange
		if changes, result.Conflicts, err = m.plan(ctx, origin, opts.Resolve); err != nil {
			return err
		}
		in := m.harmless(ctx, rdf.QuadChanges(changes...))
		in.merged, opts.Commit.SkipUnchanged = origin, false
		result.Result, err = b.Append(ctx, in, opts.Commit)
		return err
	})
	if err != nil {
		result.Result = Result{}
	}
	return result, err
}

// viewOf returns a view that leaves closing the reader to the caller.
func (a *Archive) viewOf(r *store.Reader) *View {
	return newView(r, a.opts.Branch, a.sessions, &r.Attachment, r.Backup, func() error { return nil })
}

type merger struct {
	*View
	reader *store.Reader
	tree   history.Tree
}

// origin returns the version that is merged, and its name for the log.
func (m *merger) origin(from string) (o history.Origin, err error) {
	if m.tree, err = m.reader.Tree(); err != nil {
		return o, err
	}
	line := m.tree.Named(from)
	if line >= 0 {
		o.From = m.tree.Latest(line)
	} else if o.From, err = resolve(m.reader, from); err != nil {
		if errors.Is(err, ErrUnknownVersion) && !strings.ContainsAny(from, "@~") {
			err = history.UnknownBranch(from)
		}
		return o, err
	}
	branch, _, _ := strings.Cut(from, "@")
	for line = m.tree.Named(branch); line < 0 || m.tree[line].Name == "" || !m.tree.Path(line).Has(o.From); {
		if line++; line == len(m.tree) {
			return history.Origin{Merged: from, From: o.From}, nil
		}
	}
	o.Merged = fmt.Sprint(m.tree[line].Name, "@", o.From.Version)
	return o, nil
}

// joined returns the way from the first of several bases to a merge of them all, which then
// serves as the base. Else a change that only one of them has seen would count as new. What
// they conflict over is left as it was before them.
func (m *merger) joined(ctx context.Context, bases []history.Ref) (way merge.Diff, unsettled []merge.Conflict, err error) {
	for i := 1; i < len(bases); i++ {
		earlier, err := m.tree.Bases(m.reader.Merges, bases[:i], bases[i:i+1])
		if err != nil {
			return nil, nil, err
		}
		found, _, err := m.compare(ctx, earlier, bases[0], way, bases[i])
		if err != nil {
			return nil, nil, err
		}
		way, unsettled = way.Then(found.Neither()), append(unsettled, found.Conflicts...)
	}
	return way, unsettled, nil
}

// compare merges two versions, the first after some more changes. It also returns what the
// second did to graphs.
func (m *merger) compare(ctx context.Context, bases []history.Ref, ours history.Ref, more merge.Diff, theirs history.Ref) (_ *merge.Merge, graphs []rdf.QuadChange, err error) {
	way, unsettled, err := m.joined(ctx, bases)
	base, failed := numberOf(m.reader, bases[0])
	if err = cmp.Or(err, failed); err != nil {
		return nil, nil, err
	}
	var sides [2]merge.Side
	for i, ref := range [...]history.Ref{ours, theirs} {
		version, err := numberOf(m.reader, ref)
		if err == nil {
			sides[i].Diff, graphs, err = merge.Collect(m.Changes(ctx, base, version))
		}
		if err != nil {
			return nil, nil, err
		} else if len(way) > 0 {
			sides[i].Diff = way.Undone().Then(sides[i].Diff)
		}
		sides[i].Quads = func(p rdf.QuadPattern) iter.Seq2[rdf.Quad, error] { return m.QuadsAt(version, p).All(ctx) }
	}
	if len(more) > 0 {
		sides[0] = sides[0].After(more)
	}
	found, err := merge.New(sides[0], sides[1], unsettled)
	return found, graphs, err
}

func (m *merger) plan(ctx context.Context, origin history.Origin, how Resolution) (changes []rdf.QuadChange, conflicts []Conflict, err error) {
	ours := m.reader.Ref(m.Latest())
	bases, err := m.tree.Bases(m.reader.Merges, []history.Ref{ours}, []history.Ref{origin.From})
	if err != nil {
		return nil, nil, err
	} else if len(bases) == 0 || bases[0] == origin.From {
		return nil, nil, fmt.Errorf("%w: %s has all of %s already", ErrNoChange, m.branch, origin.Merged)
	}
	found, graphs, err := m.compare(ctx, bases, ours, nil, origin.From)
	if err != nil {
		return nil, nil, err
	}
	for _, c := range found.Conflicts {
		conflicts = append(conflicts, Conflict{ConflictKind(c.Kind), c.Place.Graph, c.Place.Subject, c.Place.Predicate, c.Ours.Changes(), c.Theirs.Changes()})
	}
	var taken merge.Diff
	switch {
	case how == Theirs:
		taken = found.Theirs()
	case how == Both:
		taken, err = found.Both()
	case how == Ours || len(conflicts) == 0:
		taken = found.Ours()
	default:
		return nil, conflicts, ErrConflict
	}
	return append(graphs, taken.Changes()...), conflicts, err
}
