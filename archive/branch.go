package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/ostrichgo/ostrichgo/archive/internal/store"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
)

// Main is the branch that every archive has.
const Main = history.Main

// OnBranch returns a handle that reads and changes another branch of the same open
// archive. It costs nothing, and closing either closes both. If there is no such branch,
// its views and commits fail with ErrUnknownBranch.
func (a *Archive) OnBranch(name string) *Archive {
	other := *a
	other.opts.Branch = cmp.Or(name, Main)
	return &other
}

// Branch returns the name of the one that v shows.
func (v *View) Branch() string { return v.branch }

// Branch describes a linear history, which shares its versions with others up to a fork.
type Branch struct {
	Name   string
	Latest int // the number of its last version
}

// Branches lists them all: Main, and then the others by name.
func (v *View) Branches() (all []Branch, err error) {
	err = v.hold(func() error {
		tree, err := v.history.Tree()
		for _, l := range tree {
			if l.Name != "" {
				all = append(all, Branch{l.Name, l.End - 1})
			}
		}
		return err
	})
	slices.SortFunc(all, func(a, b Branch) int {
		return strings.Compare(strings.TrimPrefix(a.Name+"\x00", Main+"\x00"), strings.TrimPrefix(b.Name+"\x00", Main+"\x00"))
	})
	return all, err
}

func validBranch(name string) error {
	switch {
	case len(name) > MaxTag:
		return fmt.Errorf("a branch name of %d bytes is %w of %d", len(name), ErrLimit, MaxTag)
	case validTag(name) != nil || strings.ContainsFunc(name, unicode.IsSpace) || strings.ContainsAny(name, "@~") || strings.Contains(name, "..") || name[0] == '-':
		return fmt.Errorf(`%q cannot name a branch: use printable text without spaces, "@", "~" or "..", that does not start with "-" or read as a version`, name)
	}
	return nil
}

// revise is update for a change that first reads the archive.
func (a *Archive) revise(ctx context.Context, change func(*Batch, *store.Reader) error) error {
	return a.update(ctx, func(b *Batch) error {
		r, err := a.reader()
		if err != nil {
			return err
		}
		defer r.Close()
		return errs.Catching(func() error { return change(b, r) })
	})
}

// Fork starts a branch that has a version as its last. It takes constant time and space.
func (a *Archive) Fork(ctx context.Context, name string, version int) error {
	if err := validBranch(name); err != nil {
		return err
	}
	return a.revise(ctx, func(b *Batch, r *store.Reader) error {
		after, err := b.ref(version)
		if err != nil {
			return err
		}
		if line, err := r.Named(name); err != nil || line >= 0 {
			return cmp.Or(err, fmt.Errorf("%w: %q", ErrBranchExists, name))
		}
		line, err := b.w.Fork(after)
		if err != nil {
			return err
		}
		return b.w.Rename(line, name)
	})
}

// Reset moves the branch back to one of its versions. The later ones stay, with their
// tags, in a new branch whose name it returns. For the last version it gives ErrNoChange.
func (a *Archive) Reset(ctx context.Context, version int) (left string, err error) {
	err = a.revise(ctx, func(b *Batch, r *store.Reader) error {
		after, err := b.ref(version)
		switch {
		case err != nil:
			return err
		case !r.Path().Has(after):
			return fmt.Errorf("%w on %s: a branch goes back only to a version of its own; fork at that one instead", ErrUnknownVersion, a.opts.Branch)
		case after.Version == b.Len()-1:
			return fmt.Errorf("%w: version %d is the last already", ErrNoChange, after.Version)
		}
		stem := strings.ToValidUTF8(a.opts.Branch[:min(len(a.opts.Branch), MaxTag-32)], "") + "-before-reset"
		for n, taken := 1, 0; taken >= 0 && err == nil; n++ {
			if left = stem; n > 1 {
				left = fmt.Sprint(stem, "-", n)
			}
			taken, err = r.Named(left)
		}
		if err != nil {
			return err
		}
		line, err := b.w.Fork(after)
		return cmp.Or(err, b.w.Rename(b.w.Line(), left), b.w.Rename(line, a.opts.Branch))
	})
	if err != nil {
		return "", err
	}
	return left, nil
}

// DeleteOptions tunes DeleteBranch.
type DeleteOptions struct {
	// Force deletes it even if that loses versions or tags.
	Force bool
}

// DeleteBranch removes a branch other than Main, and returns the tags that went with it. It
// fails with ErrUnmerged if no other branch has merged or shares its last version, or if a
// version that only it has is tagged. Compaction frees the room of its versions.
func (a *Archive) DeleteBranch(ctx context.Context, name string, opts DeleteOptions) (tags []string, err error) {
	if cmp.Or(name, Main) == Main {
		return nil, errors.New("the branch main cannot be deleted; reset takes it back")
	}
	err = a.OnBranch(name).revise(ctx, func(b *Batch, r *store.Reader) error {
		var merged bool
		switch merged, tags, err = ownedBy(r); {
		case err != nil:
			return err
		case !merged && !opts.Force:
			return fmt.Errorf("%w: no other branch has merged %s@%d", ErrUnmerged, name, r.Len()-1)
		case len(tags) > 0 && !opts.Force:
			return fmt.Errorf("%w: only %s has the versions tagged %s", ErrUnmerged, name, strings.Join(tags, ", "))
		}
		for _, tag := range tags {
			err = cmp.Or(err, b.Untag(tag))
		}
		return cmp.Or(err, b.w.Rename(b.w.Line(), ""))
	})
	if err != nil {
		return nil, err
	}
	return tags, nil
}

// ownedBy returns whether another branch descends from the last version of one, and the
// tags of the versions that no other has.
func ownedBy(r *store.Reader) (merged bool, tags []string, err error) {
	tree, err := r.Tree()
	if err != nil {
		return false, nil, err
	}
	var others []history.Ref
	path, shared := r.Path(), 0
	for line, l := range tree {
		if l.Name != "" && line != path.Line() {
			others, shared = append(others, tree.Latest(line)), max(shared, path.Shared(tree.Path(line)))
		}
	}
	kept, err := tree.Ancestry(r.Merges, others...)
	for i := 0; i < len(path) && err == nil; i++ {
		var more []string
		more, err = r.TagsOf(history.Piece{Line: path[i].Line, First: max(path[i].First, shared), End: path[i].End})
		tags = append(tags, more...)
	}
	slices.Sort(tags)
	return kept.Has(tree.Latest(path.Line())), tags, err
}
