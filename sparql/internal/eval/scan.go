package eval

import (
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

type triple [3]id

func (t triple) stored() dataset.Triple {
	return dataset.Triple{Subject: t[0], Predicate: t[1], Object: t[2]}
}

// match is a triple and, in all versions at once, those that have it.
type match struct {
	triple
	versions *versionSet
}

// matches passes use the triples of the active graph that match a pattern.
func (r *Run) matches(pattern triple, offset int64, use func(match) bool) bool {
	if max(pattern[0], pattern[1], pattern[2]) >= firstLocal {
		return r.tick()
	}
	if r.graph != nil {
		for t, err := range r.graph.Match(r.ctx, pattern.stored(), offset) {
			if !r.check(err) || !use(match{triple: triple{t.Subject, t.Predicate, t.Object}}) {
				return false
			}
		}
		return r.tick()
	}
	for t, err := range r.data.Named().History().Match(r.ctx, pattern.stored()) {
		if !r.check(err) || !use(match{triple{t.Subject, t.Predicate, t.Object}, r.sets.stored(t.Versions)}) {
			return false
		}
	}
	return r.tick()
}

func (r *Run) constants(pattern algebra.Triple) (t triple) {
	for i, node := range pattern {
		t[i] = r.id(node.Term)
	}
	return t
}

// scan looks a pattern up for each solution. Once it has done so often enough
// to pay for reading all matches, it does that and looks them up in memory.
type scan struct {
	*Run
	step      *plan.Scan
	constants triple
	next      proc
	use       func(match) bool
	free      [3]bool // the places that are not bound in this call

	// The lookups since the graph or the bound places last changed.
	kind    lookup
	lookups int64
	hashed  *hashTable
}

type lookup struct {
	graph dataset.Graph
	free  [3]bool
}

// hashTable chains the matches that agree in the bound places.
type hashTable struct {
	lookup
	first   map[triple]int32 // plus one
	matches []match
	after   []int32
}

// A lookup costs about what reading and hashing this many matches does.
const matchesPerLookup = 24

func (r *Run) scan(step *plan.Scan, next proc) proc {
	s := &scan{Run: r, step: step, constants: r.constants(step.Pattern), next: next}
	s.use = s.bind
	return s.run
}

func (s *scan) run() bool {
	pattern := s.constants
	for i, node := range s.step.Pattern {
		if node.IsVar() {
			pattern[i] = s.row[node.Var]
		}
		s.free[i] = pattern[i] == 0
	}
	kind := lookup{s.graph, s.free}
	if s.hashed == nil && s.step.MayHash {
		if s.lookups++; kind != s.kind {
			s.kind, s.lookups = kind, 0
		}
		if s.lookups == s.step.Estimate/matchesPerLookup+8 {
			s.hash()
		}
	}
	if s.hashed == nil || s.hashed.lookup != kind {
		return s.matches(pattern, s.step.Offset, s.use)
	}
	for i := s.hashed.first[pattern]; i > 0; i = s.hashed.after[i-1] {
		if !s.bind(s.hashed.matches[i-1]) {
			return false
		}
	}
	return s.tick()
}

// hash gives up if the table would take much of the memory, or prove much larger
// than was thought.
func (s *scan) hash() {
	const bytesPerMatch = 128
	most := min((s.limit/4-s.tables)/bytesPerMatch, (s.limit-s.used)/2/bytesPerMatch, 32*(s.step.Estimate+1024))
	if s.step.Estimate > most {
		return
	}
	t := &hashTable{lookup: s.kind, matches: make([]match, 0, s.step.Estimate)}
	whole := s.matches(s.constants, 0, func(m match) bool {
		t.matches = append(t.matches, m)
		return int64(len(t.matches)) <= most
	})
	if !whole {
		return
	}
	t.first, t.after = make(map[triple]int32, len(t.matches)), make([]int32, len(t.matches))
	for i := len(t.matches) - 1; i >= 0; i-- {
		key := t.matches[i].triple
		for place, free := range s.free {
			if free {
				key[place] = 0
			}
		}
		t.after[i], t.first[key] = t.first[key], int32(i+1)
	}
	s.hashed, s.tables = t, s.tables+int64(len(t.matches))*bytesPerMatch
	s.charge(int64(len(t.matches)) * bytesPerMatch)
}

func (s *scan) bind(m match) bool {
	row, agrees := s.row, true
	for i, free := range s.free {
		if v := s.step.Pattern[i].Var; free {
			agrees = agrees && (row[v] == 0 || row[v] == m.triple[i]) // a variable may be there twice
			row[v] = m.triple[i]
		}
	}
	more := s.tick()
	if s.serial++; agrees && more && m.versions == nil {
		more = s.next()
	} else if agrees && more {
		more = s.in(s.sets.combine(intersection, s.versions, m.versions), s.next)
	}
	for i, free := range s.free {
		if free {
			row[s.step.Pattern[i].Var] = 0
		}
	}
	return more
}
