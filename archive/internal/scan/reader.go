package scan

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/generation"
	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/history"
)

// Reader is one committed state. It implements the queries of history.History.
type Reader struct {
	catalog.Catalog
	Generation *generation.Generation
	*spanCache
}

// spanCache is shared by the readers of one commit.
type spanCache struct {
	Attachment basics.Attachment

	mu    sync.RWMutex
	spans []*openSpan // those read so far, in order
}

type openSpan struct {
	*catalog.Span
	final bool // no span follows it
}

// Open returns the newest commit of a generation.
func Open(g *generation.Generation) (*Reader, error) { return Reopen(g, nil) }

// Reopen is Open, but shares what an earlier reader, which may be nil or closed, has
// learnt of the same commit.
func Reopen(g *generation.Generation, earlier *Reader) (*Reader, error) {
	tx, err := g.Begin(false)
	if err != nil {
		return nil, err
	}
	r := &Reader{Generation: g}
	if earlier != nil && tx.Same(earlier.Tx) {
		r.spanCache = earlier.spanCache
		r.Reuse(tx, &earlier.Catalog)
		return r, nil
	}
	r.spanCache = new(spanCache)
	if err := r.Open(tx); err != nil {
		if damage := tx.Warnings(); len(damage) > 0 {
			err = fmt.Errorf("%s; and what the root records now lead to is not whole: %w", damage[0].Error(), err)
		}
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// Close implements history.History.
func (r *Reader) Close() error { return r.Generation.End(r.Tx) }

// Len implements history.History.
func (r *Reader) Len() int { return r.Head.Versions }

// LastID implements history.History.
func (r *Reader) LastID() uint32 { return r.Head.Dictionary.Last() }

// Warnings implements history.History.
func (r *Reader) Warnings() []error { return r.Tx.Warnings() }

// Strategy implements history.History.
func (r *Reader) Strategy() string { return r.Head.Strategy }

// NewSession implements history.History.
func (r *Reader) NewSession() (history.Session, error) {
	s := &session{reader: r}
	return s, s.Reader.Open(r.Generation, r.Tx, &r.Head)
}

// Resume implements history.History.
func (r *Reader) Resume(old history.Session) bool {
	// Checking more terms than this could take longer than filling a cache again.
	const mostNewTerms = 1 << 16
	s, ok := old.(*session)
	if !ok || s.reader.Generation != r.Generation || s.reader.Head.Base != r.Head.Base {
		return false
	}
	if s.reader.spanCache != r.spanCache {
		// Damage that is met here is met again by the query that it matters to.
		if ok, _ = r.Head.Dictionary.Extends(r.Tx, &s.reader.Head.Dictionary, mostNewTerms); !ok {
			return false
		}
	}
	s.reader = r
	return s.Reader.Open(r.Generation, r.Tx, &r.Head) == nil
}

// spanAt returns the span that answers for a version.
func (r *Reader) spanAt(version int) (*openSpan, error) {
	search := func() (int, bool) {
		return slices.BinarySearchFunc(r.spans, version, func(s *openSpan, version int) int {
			switch {
			case s.First() > version:
				return 1
			case s.Last() > version || s.final:
				return 0
			}
			return -1
		})
	}
	r.mu.RLock()
	if i, ok := search(); ok {
		defer r.mu.RUnlock()
		return r.spans[i], nil
	}
	r.mu.RUnlock()

	s, final, err := r.Span(version)
	if err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	i, ok := search()
	if !ok {
		r.spans = slices.Insert(r.spans, i, &openSpan{Span: s, final: final})
	}
	return r.spans[i], nil
}

// eachSpan passes use, in order, the spans with changes between two versions.
func (r *Reader) eachSpan(from, to int, use func(*openSpan) error) error {
	for from < to {
		s, err := r.spanAt(from)
		if err == nil {
			err = use(s)
		}
		if err != nil {
			return err
		}
		from = s.Last()
	}
	return nil
}
