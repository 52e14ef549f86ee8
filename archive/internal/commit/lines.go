package commit

import (
	"context"

	"github.com/ostrichgo/ostrichgo/internal/history"
)

// Line returns the number of the one that w adds to.
func (w *Writer) Line() int { return w.catalog.Number }

// Ref returns that of one of its versions, or of the next.
func (w *Writer) Ref(version int) history.Ref { return w.catalog.Ref(version) }

// Has reports whether a version of any line exists.
func (w *Writer) Has(r history.Ref) (has bool, err error) {
	if r.Line == w.Line() {
		return w.catalog.Path().Has(r), nil
	} else if r.Line < 0 || r.Line > w.catalog.Head.LastLine {
		return false, nil
	}
	err = w.guard(func() error {
		l, err := w.catalog.ReadLine(r.Line)
		has = l.First <= r.Version && r.Version < l.End
		return err
	})
	return has, err
}

// Fork starts a line after a version, and returns its number. It has no name, and w stays where it is.
func (w *Writer) Fork(after history.Ref) (line int, err error) {
	err = w.change(func() (err error) {
		line, err = w.catalog.Fork(after)
		return err
	})
	return line, err
}

// Rename gives one of several lines a name that none has, or for "" none.
func (w *Writer) Rename(line int, name string) error {
	return w.change(func() error { return w.catalog.Rename(line, name) })
}

// Continue stores the line that w is on, and goes on in a new one after a version.
func (w *Writer) Continue(ctx context.Context, after history.Ref) error {
	return w.change(func() error {
		if err := w.storeSpan(ctx, false); err != nil {
			return err
		}
		line, err := w.catalog.Fork(after)
		if err != nil {
			return err
		}
		return w.resume(line)
	})
}

// SetOrigin changes the log entry of a version of any line.
func (w *Writer) SetOrigin(at history.Ref, origin history.Origin) error {
	return w.change(func() error { return w.catalog.SetOrigin(at, origin) })
}
