package scan

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/generation"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/history"
)

// Reader is one line of a committed state. It implements the queries of history.History.
type Reader struct {
	catalog.Catalog
	Generation *generation.Generation
	*spanCache
	commit *commitCache
}

// commitCache is shared by the readers of one commit.
type commitCache struct {
	mu    sync.Mutex
	lines map[int]*spanCache
}

// spanCache is shared by those of one line.
type spanCache struct {
	Attachment basics.Attachment

	catalog catalog.Catalog // which has entered the line
	mu      sync.RWMutex
	spans   []*openSpan // those read so far, in order
}

type openSpan struct {
	*catalog.Span
	line  int
	last  int     // of its versions that are on the reader's path
	final bool    // no span follows it
	start Version // if it inherits
}

// Open returns line 0 of the newest commit of a generation.
func Open(g *generation.Generation) (*Reader, error) { return Reopen(g, nil) }

// Reopen is Open, but shares what an earlier such reader, which may be nil or closed, has
// learnt of the same commit.
func Reopen(g *generation.Generation, earlier *Reader) (*Reader, error) {
	tx, err := g.Begin(false)
	if err != nil {
		return nil, err
	}
	r := &Reader{Generation: g}
	if earlier != nil && tx.Same(earlier.Tx) {
		r.spanCache, r.commit = earlier.spanCache, earlier.commit
		r.Reuse(tx, &earlier.Catalog)
		return r, nil
	}
	if err := r.Open(tx); err != nil {
		if damage := tx.Warnings(); len(damage) > 0 {
			err = fmt.Errorf("%s; and what the root records now lead to is not whole: %w", damage[0].Error(), err)
		}
		return nil, errors.Join(err, r.Close())
	}
	return Of(g, &r.Catalog), nil
}

// Of returns a reader of a catalog, which must not change while it is used. It needs no Close.
func Of(g *generation.Generation, c *catalog.Catalog) *Reader {
	cache := &spanCache{catalog: *c}
	return &Reader{*c, g, cache, &commitCache{lines: map[int]*spanCache{c.Number: cache}}}
}

// On returns a reader of another line, in the same transaction.
func (r *Reader) On(line int) (*Reader, error) {
	if line == r.Number {
		return r, nil
	}
	other := &Reader{Catalog: r.Catalog, Generation: r.Generation, commit: r.commit}
	r.commit.mu.Lock()
	defer r.commit.mu.Unlock()
	if other.spanCache = r.commit.lines[line]; other.spanCache != nil {
		other.Reuse(r.Tx, &other.catalog)
		return other, nil
	}
	if err := other.Enter(line); err != nil {
		return nil, err
	}
	other.spanCache = &spanCache{catalog: other.Catalog}
	r.commit.lines[line] = other.spanCache
	return other, nil
}

// Close implements history.History.
func (r *Reader) Close() error { return r.Generation.End(r.Tx) }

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
	if s.reader.commit != r.commit {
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
			case s.last > version || s.final:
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

	s, err := r.readSpan(version)
	if err != nil {
		return nil, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	i, ok := search()
	if !ok {
		r.spans = slices.Insert(r.spans, i, s)
	}
	return r.spans[i], nil
}

// readSpan takes a version at which the path leaves a line to be of the next.
func (r *Reader) readSpan(version int) (*openSpan, error) {
	path := r.Path()
	for len(path) > 1 && version >= path[0].End-1 {
		path = path[1:]
	}
	s, final, err := r.Span(history.Ref{Line: path[0].Line, Version: version})
	if err != nil {
		return nil, err
	}
	open := &openSpan{Span: s, line: path[0].Line, last: min(s.Last(), path[0].End-1), final: final && len(path) == 1}
	if s.Inherits() {
		var parent *Reader
		if parent, err = r.On(r.Ref(s.First()).Line); err == nil {
			open.start, err = parent.Version(s.First())
		}
		if at := &open.start; at.Step > 0 {
			at.Inherited = append(slices.Clip(at.Inherited), delta.Layer{Chain: at.Chain, Step: at.Step})
		}
	}
	return open, err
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
		from = s.last
	}
	return nil
}
