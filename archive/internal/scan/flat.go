package scan

import (
	"cmp"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// AllKeys implements history.History. It is one merge of line 0's history with the chains of the others.
func (r *Reader) AllKeys(class rows.Class) (rows.Stream, error) {
	tree, err := r.Tree()
	if err != nil {
		return nil, err
	}
	root, err := r.On(0)
	if err != nil {
		return nil, err
	}
	first, err := history.Sorted(&session{reader: root}, class)
	if err != nil || len(tree) == 1 {
		return first, err
	}
	f, scanner := &flattened{Flat: history.Flatten(tree)}, new(delta.RowScanner)
	scanner.Reset(r.Tx)
	f.groups.Reset(&f.merge)
	if err := f.merge.Add(first); err != nil {
		return nil, err
	}
	return f, r.EachSpan(func(line int, s *catalog.Span) (err error) {
		start := uint32(f.Number(s.Snapshot.In(line)))
		number := func(event *rows.Row) bool {
			event.Mark = start + delta.Event(event.Mark).Step()
			return true
		}
		for i := 0; i < len(BothKinds) && line > 0; i++ {
			for events := range scanner.Events(&s.Forward, BothKinds[i], rows.All(class.Orders()[0])) {
				err = cmp.Or(err, f.merge.Add(&rows.Filter{Source: events, Keep: number}))
			}
		}
		return err
	})
}

// flattened turns the changes of all lines into flips.
type flattened struct {
	history.Flat
	merge  rows.Merge
	groups rows.Groups
	batch  []rows.Row
}

func (f *flattened) Next() ([]rows.Row, error) {
	for f.batch = f.batch[:0]; len(f.batch) == 0; {
		changes, err := f.groups.Next()
		if err != nil || len(changes) == 0 {
			return nil, err
		}
		for len(changes) > 0 {
			group := changes[:rows.GroupLen(changes)]
			slices.SortFunc(group, func(a, b rows.Row) int { return cmp.Compare(a.Mark, b.Mark) })
			f.batch, changes = f.Flips(f.batch, group), changes[len(group):]
		}
	}
	return f.batch, nil
}
