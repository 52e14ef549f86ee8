package store

import (
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/backend"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// session implements backend.Session.
type session struct {
	dictionary
	reader  *Reader
	version versionScan
	history historyScan
	scanner delta.Scanner
	merge   rows.Merge
}

var bothKinds = [...]delta.Kind{delta.Addition, delta.Deletion}

func (r *Reader) version(number int) (version, error) {
	s, err := r.spanAt(number)
	if err != nil {
		return version{}, err
	}
	index, err := s.index()
	chain, step := s.at(number)
	return version{r.tx, index, chain, step}, err
}

// eachChain passes use the chains between two versions, with the steps at which
// a walk from the one to the other enters and leaves each.
func (r *Reader) eachChain(from, to int, use func(c *delta.Chain, enter, leave uint32) error) error {
	low, high := min(from, to), max(from, to)
	return r.eachSpan(low, high, func(s *openSpan) error {
		at := s.snapshot.version
		back := func(v int) uint32 { return uint32(at - min(max(v, s.first()), at)) }
		on := func(v int) uint32 { return uint32(max(min(v, s.last()), at) - at) }
		if err := use(&s.reverse, back(from), back(to)); err != nil {
			return err
		}
		return use(&s.forward, on(from), on(to))
	})
}

// Open implements backend.Session.
func (s *session) Open(q backend.Query, offset int64) (rows.Stream, int64, error) {
	switch q.Kind {
	case backend.At:
		at, err := s.reader.version(q.To)
		if err != nil {
			return nil, 0, err
		}
		s.version.reset(at, q.Keys)
		skip, err := s.version.start(offset)
		return &s.version, skip, err
	case backend.Diff:
		// All chains share their IDs, so a change that was reverted anywhere
		// between the two versions sums to nothing.
		s.scanner.Reset(s.reader.tx)
		s.merge.Reset(true)
		return &s.merge, offset, s.reader.eachChain(q.From, q.To, func(c *delta.Chain, enter, leave uint32) error {
			for _, kind := range bothKinds {
				if err := addAll(&s.merge, s.scanner.Changes(c, kind, q.Keys, enter, leave)); err != nil {
					return err
				}
			}
			return nil
		})
	default:
		skip, err := s.history.start(s.reader, q.Keys, offset)
		return &s.history, skip, err
	}
}

// Bound implements backend.Session.
func (s *session) Bound(q backend.Query) (n int64, exact bool, err error) {
	switch r := s.reader; q.Kind {
	case backend.At:
		n, err = s.countAt(q.To, q.Keys)
		return n, true, err
	case backend.Diff:
		n, err = s.changed(q)
		return n, n == 0, err
	default:
		if n, err = s.countAt(r.head.base.version, q.Keys); err != nil {
			return 0, false, err
		}
		q.From, q.To = 0, r.Len()-1
		more, err := s.changed(q)
		return n + more, more == 0, err
	}
}

func (s *session) countAt(number int, keys rows.Range) (int64, error) {
	at, err := s.reader.version(number)
	if err != nil {
		return 0, err
	}
	s.version.reset(at, keys)
	return s.version.total()
}

// changed bounds the number of triples that a query finds in the chains.
func (s *session) changed(q backend.Query) (total int64, err error) {
	s.scanner.Reset(s.reader.tx)
	err = s.reader.eachChain(q.From, q.To, func(c *delta.Chain, enter, leave uint32) error {
		for _, kind := range bothKinds {
			// What a forward chain deletes was counted where it came in.
			if q.Kind == backend.Across && kind == delta.Deletion && enter <= leave {
				continue
			}
			n, err := s.scanner.Bound(c, kind, q.Keys, enter, leave)
			if total += n; err != nil {
				return err
			}
		}
		return nil
	})
	return total, err
}
