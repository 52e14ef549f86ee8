package scan

import (
	"errors"

	"github.com/ostrichgo/ostrichgo/archive/internal/dictionary"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
)

// session implements history.Session.
type session struct {
	dictionary.Reader
	reader  *Reader
	version versionScan
	history historyScan
	scanner delta.RowScanner
	merge   rows.Merge
}

// BothKinds is the two sides of a chain.
var BothKinds = [...]delta.Kind{delta.Addition, delta.Deletion}

// Version returns where a version that exists is stored.
func (r *Reader) Version(number int) (Version, error) {
	s, err := r.spanAt(number)
	if err != nil {
		return Version{}, err
	}
	at := Version{Tx: r.Tx, Index: s.start.Index, Inherited: s.start.Inherited}
	if at.Chain, at.Step = s.At(number); !s.Inherits() {
		at.Index, err = r.Generation.Index(s.line, s.Snapshot)
	}
	return at, err
}

// eachChain passes use the chains between two versions, with the steps at which
// a walk from the one to the other enters and leaves each.
func (r *Reader) eachChain(from, to int, use func(c *delta.Chain, enter, leave uint32) error) error {
	low, high := min(from, to), max(from, to)
	return r.eachSpan(low, high, func(s *openSpan) error {
		at, from, to := s.Snapshot.Version, min(from, s.last), min(to, s.last)
		back := func(v int) uint32 { return uint32(at - min(max(v, s.First()), at)) }
		on := func(v int) uint32 { return uint32(max(min(v, s.Last()), at) - at) }
		if err := use(&s.Reverse, back(from), back(to)); err != nil {
			return err
		}
		return use(&s.Forward, on(from), on(to))
	})
}

// Open implements history.Session.
func (s *session) Open(q history.Query, offset int64) (rows.Stream, int64, error) {
	switch q.Kind {
	case history.At:
		at, err := s.reader.Version(q.To)
		if err != nil {
			return nil, 0, err
		}
		if s.version.reset(at, &q); q.Sorted {
			return &s.version, offset, s.version.enter(q.Keys, delta.Deletion, delta.Addition)
		}
		skip, err := s.version.start(offset)
		return &s.version, skip, err
	case history.Diff:
		// All chains share their IDs, so a change that was reverted anywhere
		// between the two versions sums to nothing.
		s.scanner.Reset(s.reader.Tx)
		s.merge.Reset(true)
		return &s.merge, offset, s.reader.eachChain(q.From, q.To, func(c *delta.Chain, enter, leave uint32) error {
			for _, kind := range BothKinds {
				for _, order := range q.Orders() {
					if err := AddAll(&s.merge, s.scanner.Changes(c, kind, q.Keys.In(order), enter, leave)); err != nil {
						return err
					}
				}
			}
			return nil
		})
	default:
		if s.history.orders = q.Orders(); q.AnyOrder || q.Sorted {
			return &s.history.timeline, offset, s.history.timeline.start(s.reader, q.Keys, true)
		}
		skip, err := s.history.start(s.reader, q.Keys, offset)
		return &s.history, skip, err
	}
}

// Bound implements history.Session.
func (s *session) Bound(q history.Query) (n int64, exact bool, err error) {
	switch r := s.reader; q.Kind {
	case history.At:
		n, err = s.countAt(q.To, &q)
		return n, true, err
	case history.Diff:
		n, err = s.changed(q)
		return n, n == 0, err
	default:
		if n, err = s.countAt(r.anchor(), &q); err != nil {
			return 0, false, err
		}
		q.From, q.To = 0, r.Len()-1
		more, err := s.changed(q)
		return n + more, more == 0, err
	}
}

func (s *session) countAt(number int, q *history.Query) (int64, error) {
	at, err := s.reader.Version(number)
	if err != nil {
		return 0, err
	}
	s.version.reset(at, q)
	return s.version.total()
}

// changed bounds the number of triples that a query finds in the chains.
func (s *session) changed(q history.Query) (total int64, err error) {
	s.scanner.Reset(s.reader.Tx)
	err = s.reader.eachChain(q.From, q.To, func(c *delta.Chain, enter, leave uint32) error {
		for _, kind := range BothKinds {
			// What a forward chain deletes was counted where it came in, which for a branch may be off its path.
			if q.Kind == history.Across && kind == delta.Deletion && enter <= leave && s.reader.Number == 0 {
				continue
			}
			for _, order := range q.Orders() {
				n, err := s.scanner.Bound(c, kind, q.Keys.In(order), enter, leave)
				if total += n; err != nil {
					return err
				}
			}
		}
		return nil
	})
	return total, err
}

// anchor returns the version of the base snapshot or, if the path leaves line 0 before that,
// its last version there. Either is read from the base.
func (r *Reader) anchor() int {
	if r.Number == 0 {
		return r.Head.Base.Version
	}
	return min(r.Head.Base.Version, r.Path()[0].End-1)
}

// FromBase gives a version as the base snapshot plus all changes between the two.
func (r *Reader) FromBase(number int) runfile.Source {
	return func(order rows.Order, use func(rows.Stream) error) error {
		base, err := r.Version(r.anchor())
		if err != nil {
			return err
		}
		triples, err := base.Sorted(order)
		if err != nil {
			return err
		}
		changes, _, err := (&session{reader: r}).Open(history.Query{Kind: history.Diff, Keys: rows.All(order), From: r.anchor(), To: number}, 0)
		if err != nil {
			return err
		}
		var m rows.Merge
		m.Reset(true)
		if err := errors.Join(m.Add(triples), m.Add(changes)); err != nil {
			return err
		}
		return use(&m)
	}
}
