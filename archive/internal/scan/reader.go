package scan

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/generation"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
)

// Reader is one committed state. It implements the queries of history.History.
type Reader struct {
	catalog.Catalog
	Generation *generation.Generation

	mu    sync.RWMutex
	spans []*openSpan // those read so far, in order
}

type openSpan struct {
	*catalog.Span
	final bool // no span follows it
	index func() (*runfile.File, error)
}

// Open returns the newest commit of a generation.
func Open(g *generation.Generation) (*Reader, error) {
	tx, err := g.Begin(false)
	if err != nil {
		return nil, err
	}
	r := &Reader{Generation: g}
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
		index := sync.OnceValues(func() (*runfile.File, error) { return r.Generation.Index(s.Snapshot) })
		r.spans = slices.Insert(r.spans, i, &openSpan{s, final, index})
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
