package archive

import (
	"errors"
	"fmt"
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
	numberForm = regexp.MustCompile(`^[-+]?[0-9]+$`)
	timeForm   = regexp.MustCompile(`^[0-9]{4}-[0-9]{2}-[0-9]{2}([Tt][0-9]{2}:[0-9]{2}:[0-9]{2}([.,][0-9]+)?([Zz]|[-+][0-9]{2}:[0-9]{2}))?$`)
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
// then, and a date lasts to the end of its day in UTC.
func (v *View) Resolve(name string) (version int, err error) {
	switch {
	case name == latest:
		version = v.Latest()
	case numberForm.MatchString(name):
		if version, err = strconv.Atoi(name); err != nil {
			version = -1
		}
	case timeForm.MatchString(name):
		at, err := ParseTime(name)
		if err != nil {
			return 0, fmt.Errorf("%w: %w", ErrUnknownVersion, err)
		}
		if len(name) == len(time.DateOnly) {
			at = at.AddDate(0, 0, 1).Add(-time.Nanosecond)
		}
		return v.AsOf(at)
	default:
		err = v.hold(func() (err error) {
			version, err = v.history.Tagged(name)
			return err
		})
		if err == nil && version < 0 {
			err = fmt.Errorf("%w %q: it is not a tag, a number, a date or %q", ErrUnknownVersion, name, latest)
		}
		return version, err
	}
	if checkVersion(version, v.Len()) != nil {
		return 0, unknownVersion(name, v.Len())
	}
	return version, nil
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
		var first history.Entry
		version = sort.Search(v.Len(), func(number int) bool {
			e, failed := v.history.Entry(number)
			if err = errors.Join(err, failed); number == 0 {
				first = e
			}
			return e.Time.After(at)
		}) - 1
		switch name := at.Format(time.RFC3339); {
		case err != nil || version >= 0:
			return err
		case v.Len() == 0:
			return unknownVersion(name, 0)
		default:
			return fmt.Errorf("%w %s: version 0 is from %s", ErrUnknownVersion, name, first.Time.Format(time.RFC3339))
		}
	})
	return version, err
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
