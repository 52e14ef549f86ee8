package archive

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/history"
)

const latest = "latest"

var (
	numberForm   = regexp.MustCompile(`^[-+]?[0-9]+$`)
	ancestorForm = regexp.MustCompile(`^(.+)~([0-9]+)$`)
	timeForm     = regexp.MustCompile(`^[0-9]{4}-[0-9]{2}-[0-9]{2}([Tt][0-9]{2}:[0-9]{2}:[0-9]{2}([.,][0-9]+)?([Zz]|[-+][0-9]{2}:[0-9]{2}))?$`)
)

func unknownVersion(name string, versions int) error {
	switch versions {
	case 0:
		return fmt.Errorf("%w %s: the archive has no versions yet", ErrUnknownVersion, name)
	case 1:
		return fmt.Errorf("%w %s: the archive has only version 0", ErrUnknownVersion, name)
	}
	return fmt.Errorf("%w %s: the archive has versions 0 to %d", ErrUnknownVersion, name, versions-1)
}

func checkVersion(number, versions int) error {
	if number < 0 || number >= versions {
		return unknownVersion(strconv.Itoa(number), versions)
	}
	return nil
}

// Resolve returns the version that a name stands for: a number, "latest", a tag,
// or an RFC 3339 time or a date. Those two mean the newest version committed by
// then, and a date lasts to the end of its day in UTC. V~N is N versions before V, and
// BRANCH@V is a version of another branch.
//
// A version that the view's own branch lacks gets a number from MaxVersions up. Until the
// archive is compacted, that stands for it wherever a version is asked for.
func (v *View) Resolve(name string) (version int, err error) {
	err = v.hold(func() error {
		ref, err := resolve(v.history, name)
		if err == nil {
			version, err = numberOf(v.history, ref)
		}
		return err
	})
	return version, err
}

func resolve(h history.History, name string) (history.Ref, error) {
	version := h.Len() - 1
	switch {
	case name == latest:
	case numberForm.MatchString(name):
		var err error
		if version, err = strconv.Atoi(name); err != nil {
			version = -1
		}
	case timeForm.MatchString(name):
		at, err := ParseTime(name)
		if err != nil {
			return history.Nowhere, fmt.Errorf("%w: %w", ErrUnknownVersion, err)
		}
		if len(name) == len(time.DateOnly) {
			at = at.AddDate(0, 0, 1).Add(-time.Nanosecond)
		}
		if version, err = asOf(h, at); err != nil {
			return history.Nowhere, err
		}
	default:
		if ref, err := h.TagRef(name); err != nil || ref != history.Nowhere {
			return ref, err
		}
		return resolveCompound(h, name)
	}
	if checkVersion(version, h.Len()) != nil {
		if tree, _ := h.Tree(); len(tree) > 1 { // damage shows wherever it matters
			return history.Nowhere, fmt.Errorf("%w %s: the branch has versions 0 to %d", ErrUnknownVersion, name, h.Len()-1)
		}
		return history.Nowhere, unknownVersion(name, h.Len())
	}
	return h.Path().Ref(version), nil
}

// resolveCompound reads V~N and BRANCH@V.
func resolveCompound(h history.History, name string) (history.Ref, error) {
	branch, rest, qualified := strings.Cut(name, "@")
	line, err := h.Named(branch)
	switch m := ancestorForm.FindStringSubmatch(name); {
	case err != nil:
		return history.Nowhere, err
	case m != nil && len(name) < 2*MaxTag:
		ref, err := resolve(h, m[1])
		if err == nil {
			h, err = ending(h, ref)
		}
		if back, tooMany := strconv.Atoi(m[2]); err == nil && tooMany == nil && back <= ref.Version {
			return h.Path().Ref(ref.Version - back), nil
		}
		return history.Nowhere, cmp.Or(err, fmt.Errorf("%w %s: %s is version %d", ErrUnknownVersion, name, m[1], ref.Version))
	case line >= 0 && !qualified:
		return history.Nowhere, fmt.Errorf("%w %q: it is a branch, whose last version is %s@%s", ErrUnknownVersion, name, name, latest)
	case line < 0 && qualified:
		return history.Nowhere, fmt.Errorf("%w %q: %w", ErrUnknownVersion, name, history.UnknownBranch(branch))
	case line < 0 || len(name) > 3*MaxTag:
		return history.Nowhere, fmt.Errorf("%w %q: it is not a tag, a number, a date or %q", ErrUnknownVersion, name, latest)
	}
	if h, err = h.Line(line); err != nil {
		return history.Nowhere, err
	}
	ref, err := resolve(h, rest)
	if err == nil && !h.Path().Has(ref) {
		err = fmt.Errorf("%w: %q is of another branch", ErrUnknownVersion, rest)
	}
	if err != nil {
		err = fmt.Errorf("on the branch %s: %w", branch, err)
	}
	return ref, err
}

// ending returns a history that has a version, which is h if that does.
func ending(h history.History, ref history.Ref) (history.History, error) {
	if h.Path().Has(ref) {
		return h, nil
	}
	return h.Line(ref.Line)
}

// numberOf returns what stands for a version in h.
func numberOf(h history.History, ref history.Ref) (int, error) {
	number := int64(ref.Version)
	if !h.Path().Has(ref) {
		number += int64(ref.Line+1) * MaxVersions
	}
	if number > math.MaxInt {
		return 0, fmt.Errorf("naming a version of another branch on a 32-bit system: %w", errors.ErrUnsupported)
	}
	return int(number), nil
}

func foreignRef(number int) history.Ref {
	return history.Ref{Line: number/MaxVersions - 1, Version: number % MaxVersions}
}

// locate undoes numberOf. It returns a history that has the version, and its number there.
func locate(h history.History, number int) (history.History, int, error) {
	if number < MaxVersions {
		return h, number, checkVersion(number, h.Len())
	}
	ref := foreignRef(number)
	other, err := ending(h, ref)
	if errors.Is(err, history.ErrNoLine) || err == nil && !other.Path().Has(ref) {
		err = checkVersion(number, h.Len())
	}
	return other, ref.Version, err
}

// refOf is locate for callers that need no more than the Ref.
func refOf(h history.History, number int) (history.Ref, error) {
	h, version, err := locate(h, number)
	if err != nil {
		return history.Nowhere, err
	}
	return h.Path().Ref(version), nil
}

// ParseTime reads an RFC 3339 time, or a date, which starts at midnight UTC.
func ParseTime(text string) (time.Time, error) {
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		if t, err := time.Parse(layout, strings.ToUpper(text)); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a date such as 2024-05-20 or a time such as 2024-05-20T14:30:00Z", text)
}

// AsOf returns the newest version that was committed at or before a time.
func (v *View) AsOf(at time.Time) (version int, err error) {
	err = v.hold(func() (err error) {
		version, err = asOf(v.history, at)
		return err
	})
	return version, err
}

func asOf(h history.History, at time.Time) (version int, err error) {
	var first history.Entry
	version = sort.Search(h.Len(), func(number int) bool {
		e, failed := h.Entry(number)
		if err = errors.Join(err, failed); number == 0 {
			first = e
		}
		return e.Time.After(at)
	}) - 1
	switch name := at.Format(time.RFC3339); {
	case err != nil || version >= 0:
		return version, err
	case h.Len() == 0:
		return version, unknownVersion(name, 0)
	default:
		return version, fmt.Errorf("%w %s: version 0 is from %s", ErrUnknownVersion, name, first.Time.Format(time.RFC3339))
	}
}

func validTag(name string) error {
	switch {
	case len(name) > MaxTag:
		return fmt.Errorf("a tag of %d bytes is %w of %d", len(name), ErrLimit, MaxTag)
	case name == "" || !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) || strings.TrimSpace(name) != name:
		return fmt.Errorf("%q cannot be a tag: use printable text with no space at either end", name)
	case name == latest || numberForm.MatchString(name) || timeForm.MatchString(name):
		return fmt.Errorf("%q cannot be a tag: it reads as a version number, a date or %q", name, latest)
	}
	return nil
}
