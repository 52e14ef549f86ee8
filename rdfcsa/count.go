package rdfcsa

import (
	"math"

	"github.com/ostrichgo/ostrichgo/internal/history"
)

// tallied reports whether a tally has the exact number of the results in a stretch.
// Over more than one version, changes to a triple may undo each other.
func (s *session) tallied() bool {
	q := &s.query
	return len(s.tally().levels) > 0 && (q.Kind == history.At || q.Kind == history.Diff && max(q.From-q.To, q.To-q.From) == 1)
}

func (s *session) tally() *tally { return &s.sections[s.query.Keys.Order].tally }

// pass goes over at most limit results of the positions [from, to). It returns the
// position of the next result, or to, and how many it went over. The section must
// have a tally, and the query must be At or Diff.
func (s *session) pass(from, to, limit int64) (at, passed int64) {
	t := s.tally()
	if to-from <= 1<<t.stretchShift {
		return s.scan(from, to, limit)
	}
	if len(s.nodes) < len(t.levels) {
		s.nodes = make([][2]nodeTotals, len(t.levels))
	}
	return s.descend(t, len(t.levels)-1, from, to, limit)
}

// descend is pass for positions within one node.
func (s *session) descend(t *tally, level int, from, to, limit int64) (at, passed int64) {
	shift, exact := t.shift(level), s.tallied()
	for at = from; at < to && s.err == nil; {
		child := at >> shift
		start, end := child<<shift, min((child+1)<<shift, s.triples)
		most, stop := s.most(t, level, child), min(end, to)
		s.require(most >= 0 && (!exact || most <= end-start), t.levels[level].frames.at, malformedTally)
		var n int64
		switch fits := exact && most <= limit-passed; {
		case most == 0 || fits && stop-at == end-start:
			at, n = stop, most
		case level > 0:
			at, n = s.descend(t, level-1, at, stop, limit-passed)
		case fits && 2*(stop-at) > end-start:
			_, before := s.scan(start, at, math.MaxInt64)
			_, after := s.scan(stop, end, math.MaxInt64)
			at, n = stop, most-before-after
			s.require(n >= 0, t.levels[level].frames.at, malformedTally)
		default:
			at, n = s.scan(at, stop, limit-passed)
		}
		if passed += n; at < stop {
			break
		}
	}
	return at, passed
}

// most returns a number that the results in a child of a level do not exceed.
func (s *session) most(t *tally, level int, child int64) int64 {
	q, node, i := &s.query, child>>t.fanShift, 2*low(uint64(child), t.fanShift)
	now := s.nodes[level][0].load(s, t, level, node, q.To)
	if q.Kind == history.At {
		return now[i] - now[i+1]
	}
	then := s.nodes[level][1].load(s, t, level, node, q.From)
	changes := now[i] + now[i+1] - then[i] - then[i+1]
	return max(changes, -changes)
}

// scan is pass by reading every position.
func (s *session) scan(from, to, limit int64) (at, passed int64) {
	q := &s.query
	for at = from; at < to; {
		end := min(to, at-at%blockLen+blockLen)
		b, i := s.block(q.Keys.Order, at, end)
		if s.err != nil {
			break
		}
		for ; at < end; at, i = at+1, i+1 {
			if flips := b.of(i); has(flips, uint32(q.To)) != (q.Kind == history.Diff && has(flips, uint32(q.From))) {
				if passed == limit {
					return at, passed
				}
				passed++
			}
		}
	}
	return at, passed
}
