package store

import (
	"errors"
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/internal/backend"
	"github.com/ostrichgo/ostrichgo/internal/errs"
	"github.com/ostrichgo/ostrichgo/internal/runfile"
)

// Reader is one committed state. It implements backend.History.
type Reader struct {
	catalog
	generation *generation

	mu    sync.RWMutex
	spans []*openSpan // those read so far, in order
}

type openSpan struct {
	*span
	final bool // no span follows it
	index func() (*runfile.File, error)
}

func (g *generation) newReader() (*Reader, error) {
	tx, err := g.db.Begin()
	if err != nil {
		return nil, err
	}
	if !g.users.Acquire() {
		return nil, errors.Join(errs.ErrClosed, tx.Close())
	}
	r := &Reader{generation: g}
	if err := r.open(tx); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// Close implements backend.History.
func (r *Reader) Close() error {
	defer r.generation.users.Release()
	return r.tx.Close()
}

// Len implements backend.History.
func (r *Reader) Len() int { return r.head.versions }

// LastID implements backend.History.
func (r *Reader) LastID() uint32 { return r.head.dictionary.Last() }

// Warnings implements backend.History.
func (r *Reader) Warnings() []error { return r.tx.Warnings() }

// Strategy implements backend.History.
func (r *Reader) Strategy() string { return r.head.strategy }

// NewSession implements backend.History.
func (r *Reader) NewSession() (backend.Session, error) {
	s := &session{reader: r}
	return s, s.open(r.generation, r.tx, &r.head)
}

// spanAt returns the span that answers for a version.
func (r *Reader) spanAt(version int) (*openSpan, error) {
	search := func() (int, bool) {
		return slices.BinarySearchFunc(r.spans, version, func(s *openSpan, version int) int {
			switch {
			case s.first() > version:
				return 1
			case s.last() > version || s.final:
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

	s, final, err := r.readSpan(version)
	if err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	i, ok := search()
	if !ok {
		index := sync.OnceValues(func() (*runfile.File, error) { return r.generation.index(s.snapshot) })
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
		from = s.last()
	}
	return nil
}
