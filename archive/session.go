package archive

import (
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"math"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
	"github.com/ostrichgo/ostrichgo/internal/terms/termcache"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// session runs one query at a time, and keeps its memory for the next.
type session struct {
	backend  history.Session
	versions int
	terms    termcache.Triples
	stored   []byte
	recent   *recentTerms
	patterns basics.Arena[byte]
	touched  byte // keeps reads ahead from being dropped

	query      history.Query
	hopeless   bool    // the pattern cannot match
	same       [3]bool // subject = predicate, predicate = object, object = subject
	stream     rows.Stream
	skip, left int64

	bounds      []uint32
	lastSet     VersionSet
	sets        basics.Arena[uint32]
	triples     []rdf.Triple
	changes     []rdf.Change
	histories   []TripleVersions
	idTriples   []IDTriple
	idChanges   []IDChange
	idHistories []IDVersions
}

// recentTerms has the IDs of the terms of recent patterns, by hash.
type recentTerms [256]struct {
	term rdf.Term
	id   uint32
}

var termSeed = maphash.MakeSeed()

// newSession goes on with a session of an earlier view, if there is one and its IDs still hold.
func newSession(h history.History, old *session) (_ *session, err error) {
	defer errs.Catch(errs.Arm(), &err)
	if old != nil && h.Resume(old.backend) {
		old.versions = h.Len()
		return old, nil
	}
	b, err := h.NewSession()
	if err != nil {
		return nil, err
	}
	return &session{backend: b, versions: h.Len(), recent: new(recentTerms), terms: termcache.NewTriples(b)}, nil
}

func (s *session) find(term rdf.Term) (uint32, error) {
	const longestKept = 1 << 10
	known := &s.recent[maphash.String(termSeed, string(term))%uint64(len(s.recent))]
	if known.term == term && known.id != 0 {
		return known.id, nil
	}
	if err := term.Validate(); err != nil {
		return 0, err
	}
	s.stored = storedterm.Append(s.stored[:0], term)
	id, err := s.backend.Find(s.stored)
	if id != 0 && err == nil && len(term) <= longestKept {
		// The term may be a part of a much larger string.
		known.term, known.id = rdf.Term(basics.CopyString(&s.patterns, []byte(term))), id
	}
	return id, err
}

// prepare checks a request and turns its pattern into a range of keys.
func (s *session) prepare(r *request) error {
	if r.kind != history.Across {
		if err := cmp.Or(checkVersion(r.from, s.versions), checkVersion(r.to, s.versions)); err != nil {
			return err
		}
	}
	if r.offset < 0 {
		return fmt.Errorf("the offset %d is negative", r.offset)
	}
	ids := [...]ID{r.ids.Subject, r.ids.Predicate, r.ids.Object}
	terms := [...]rdf.Term{r.terms.Subject, r.terms.Predicate, r.terms.Object}
	s.hopeless = s.versions == 0 || max(ids[0], ids[1], ids[2]) > rows.MaxID
	for i, term := range terms {
		if s.same[i] = false; term.Kind() == rdf.KindVariable {
			s.same[i] = len(term) > 1 && term == terms[(i+1)%len(terms)]
			continue
		}
		id, err := s.find(term)
		if err != nil {
			return err
		}
		ids[i], s.hopeless = ID(id), s.hopeless || id == 0
	}
	keys := rows.Matching(rows.Key{A: uint32(ids[0]), B: uint32(ids[1]), C: uint32(ids[2])})
	s.query = history.Query{Kind: r.kind, Keys: keys, From: r.from, To: r.to, AnyOrder: r.anyOrder}
	if s.left = math.MaxInt64; r.limited {
		s.left = r.limit
	}
	return nil
}

func (s *session) filtered() bool { return s.same != [3]bool{} }

func (s *session) bound(r *request) (n int64, exact bool, err error) {
	if err := s.prepare(r); err != nil || s.hopeless {
		return 0, true, err
	}
	n, exact, err = s.backend.Bound(s.query)
	return n, exact && !s.filtered(), err
}

func (s *session) open(offset int64) (err error) {
	switch {
	case s.hopeless:
		s.left = 0
	case s.filtered():
		s.stream, _, err = s.backend.Open(s.query, 0)
		s.skip = offset
	default:
		s.stream, s.skip, err = s.backend.Open(s.query, offset)
	}
	return err
}

// next returns the rows of the next results, in SPO order, and how many results they are.
func (s *session) next(ctx context.Context) (batch []rows.Row, results int64, err error) {
	for s.left > 0 && results == 0 {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		if batch, err = s.stream.Next(); err != nil || len(batch) == 0 {
			return nil, 0, err
		}
		s.query.Keys.Order.RestoreAll(batch)
		if s.filtered() {
			batch = slices.DeleteFunc(batch, func(r rows.Row) bool {
				return s.same[0] && r.A != r.B || s.same[1] && r.B != r.C || s.same[2] && r.C != r.A
			})
		}
		end, skipped := s.span(batch, s.skip)
		batch, s.skip = batch[end:], s.skip-skipped
		end, results = s.span(batch, s.left)
		batch, s.left = batch[:end], s.left-results
	}
	return batch, results, nil
}

// span returns where the first n results of a batch end, and how many it has of them.
func (s *session) span(batch []rows.Row, n int64) (end int, results int64) {
	if s.query.Kind != history.Across {
		results = min(n, int64(len(batch)))
		return int(results), results
	}
	for ; results < n && end < len(batch); results++ {
		end += rows.GroupLen(batch[end:])
	}
	return end, results
}

func (s *session) versionSet(group []rows.Row) VersionSet {
	s.bounds = s.bounds[:0]
	for _, r := range group {
		s.bounds = append(s.bounds, r.Mark)
	}
	if len(s.bounds)%2 == 1 {
		s.bounds = append(s.bounds, uint32(s.versions))
	}
	if !slices.Equal(s.bounds, s.lastSet.bounds) {
		s.lastSet.bounds = s.sets.Copy(s.bounds)
	}
	return s.lastSet
}
