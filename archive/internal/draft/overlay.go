package draft

import (
	"context"
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// overlay is a history with one more version, which is only in memory.
type overlay struct {
	history.History
	flags history.Flags
	// terms has those that the history lacks, in stored form. Their IDs follow on from its.
	terms []string
	// changes has the real ones, of any class, marked rows.Plus or rows.Minus.
	changes []rows.Row
	last    history.Entry

	ids    map[string]uint32
	once   [rows.AllOrders + 1]sync.Once
	sorted [rows.AllOrders][]rows.Row
}

func (d *overlay) Len() int { return d.History.Len() + 1 }

func (d *overlay) LastID() uint32 { return d.History.LastID() + uint32(len(d.terms)) }

func (d *overlay) Entry(version int) (history.Entry, error) {
	if version == d.History.Len() {
		return d.last, nil
	}
	return d.History.Entry(version)
}

func (d *overlay) Tags(version int) ([]string, error) {
	if version == d.History.Len() {
		return nil, nil
	}
	return d.History.Tags(version)
}

func (d *overlay) Path() history.Path {
	path := slices.Clone(d.History.Path())
	path[len(path)-1].End++
	return path
}

func (d *overlay) Line(number int) (history.History, error) {
	if number == d.History.Path().Line() {
		return d, nil
	}
	return d.History.Line(number)
}

func (d *overlay) Flags() history.Flags { return d.flags }

func (*overlay) Complete() error { return ErrUncommitted }

func (*overlay) Verify(context.Context) error { return ErrUncommitted }

func (d *overlay) Resume(old history.Session) bool {
	s, ok := old.(*session)
	return ok && s.overlay == d
}

// Over returns a session of a Builder's history that reads through one of its base, and so
// has the caches of that.
func Over(h history.History, base history.Session) history.Session {
	return &session{Session: base, overlay: h.(*overlay)}
}

func (d *overlay) NewSession() (history.Session, error) {
	stored, err := d.History.NewSession()
	return &session{Session: stored, overlay: d}, err
}

// within returns the changes in a range.
func (d *overlay) within(keys rows.Range) []rows.Row {
	list := &d.sorted[keys.Order]
	d.once[keys.Order].Do(func() {
		for _, r := range d.changes {
			if r.Class() == keys.Order.Class() {
				*list = append(*list, rows.Row{Key: keys.Order.Arrange(r.Key), Mark: r.Mark})
			}
		}
		rows.Sort(*list, new([]rows.Row))
	})
	from, _ := slices.BinarySearchFunc(*list, keys.From, rows.Row.Compare)
	n, _ := slices.BinarySearchFunc((*list)[from:], keys.To, rows.Row.Compare)
	return (*list)[from : from+n]
}

type session struct {
	history.Session
	*overlay
	merge  rows.Merge
	groups rows.Groups
}

func (s *session) Stored(id uint32) ([]byte, error) {
	if n := int64(id) - int64(s.History.LastID()); n > 0 && n <= int64(len(s.terms)) {
		return []byte(s.terms[n-1]), nil
	}
	return s.Session.Stored(id)
}

func (s *session) Find(term []byte) (uint32, error) {
	s.once[rows.AllOrders].Do(func() {
		s.ids = make(map[string]uint32, len(s.terms))
		for i, t := range s.terms {
			s.ids[t] = s.History.LastID() + 1 + uint32(i)
		}
	})
	if id := s.ids[string(term)]; id != 0 {
		return id, nil
	}
	return s.Session.Find(term)
}

// split returns the part of a query that is about stored versions, and what to mark the
// changes with: Plus to take them as they are, Minus to undo them, and 0 for not at all.
func (s *session) split(q history.Query) (stored history.Query, sign uint32) {
	last := s.History.Len()
	switch {
	case q.Kind == history.Across || q.To == last && (q.Kind == history.At || q.From != last):
		sign = rows.Plus
	case q.Kind == history.Diff && q.From == last && q.To != last:
		sign = rows.Minus
	}
	q.From, q.To, q.Sorted = min(q.From, last-1), min(q.To, last-1), q.Sorted || sign != 0
	return q, sign
}

func (s *session) Bound(q history.Query) (n int64, exact bool, err error) {
	stored, sign := s.split(q)
	if exact = true; s.History.Len() > 0 {
		n, exact, err = s.Session.Bound(stored)
	}
	for i := 0; i < len(q.Orders()) && sign != 0; i++ {
		changes := s.within(q.Keys.In(q.Orders()[i]))
		if q.Kind != history.At {
			n, exact = n+int64(len(changes)), exact && len(changes) == 0
			continue
		}
		for _, r := range changes {
			n += int64(int32(r.Mark))
		}
	}
	return n, exact, err
}

func (s *session) Open(q history.Query, offset int64) (rows.Stream, int64, error) {
	stored, sign := s.split(q)
	if s.merge.Reset(q.Kind != history.Across); s.History.Len() > 0 {
		if sign == 0 {
			return s.Session.Open(stored, offset)
		}
		results, _, err := s.Session.Open(stored, 0)
		if err == nil {
			err = s.merge.Add(results)
		}
		if err != nil {
			return nil, 0, err
		}
	}
	for i := 0; i < len(q.Orders()) && sign != 0; i++ {
		changes := rows.Slice(slices.Clone(s.within(q.Keys.In(q.Orders()[i]))))
		for j := range changes {
			if changes[j].Mark *= sign; q.Kind == history.Across {
				changes[j].Mark = uint32(s.History.Len())
			}
		}
		_ = s.merge.Add(&changes) // which cannot fail
	}
	s.groups.Reset(&s.merge)
	return &s.groups, offset, nil
}
