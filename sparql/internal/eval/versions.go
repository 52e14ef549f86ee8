package eval

import (
	"encoding/binary"

	"github.com/RoaringBitmap/roaring/v2"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/plan"
)

// versionSet never changes. Nil is the empty set.
type versionSet struct{ *roaring.Bitmap }

// setTable remembers sets and what came of combining them, since a history has
// few different ones. It starts afresh when it grows large.
type setTable struct {
	byRanges map[string]*versionSet
	results  map[combination]*versionSet
	key      []byte
	last     archive.VersionSet
	lastSet  *versionSet
	size     uint64
}

const setTableBytes = 16 << 20

type operation uint8

const (
	intersection operation = iota
	union
	difference
)

type combination struct {
	operation
	a, b *versionSet
}

func (t *setTable) makeRoom(b *roaring.Bitmap) {
	if t.size += b.GetSizeInBytes() + 4*entryOverhead; t.byRanges == nil || t.size > setTableBytes {
		t.byRanges, t.results, t.size = map[string]*versionSet{}, map[combination]*versionSet{}, 0
	}
}

func (t *setTable) stored(versions archive.VersionSet) *versionSet {
	if t.lastSet != nil && versions.Equal(t.last) {
		return t.lastSet
	}
	t.key = t.key[:0]
	for first, last := range versions.Ranges() {
		t.key = binary.LittleEndian.AppendUint64(t.key, uint64(first)<<32|uint64(last))
	}
	set := t.byRanges[string(t.key)]
	if set == nil {
		set = &versionSet{versions.Bitmap()}
		t.makeRoom(set.Bitmap)
		t.byRanges[string(t.key)] = set
	}
	t.last, t.lastSet = versions, set
	return set
}

func (t *setTable) combine(op operation, a, b *versionSet) *versionSet {
	switch {
	case op == difference && a == b, op != union && a == nil, op == intersection && b == nil:
		return nil
	case a == b || b == nil:
		return a
	case a == nil:
		return b
	}
	key := combination{op, a, b}
	result, known := t.results[key]
	if known {
		return result
	}
	// A result that equals an operand is that operand, so that it is found again.
	bitmap := [...]func(x, y *roaring.Bitmap) *roaring.Bitmap{roaring.And, roaring.Or, roaring.AndNot}[op](a.Bitmap, b.Bitmap)
	switch n := bitmap.GetCardinality(); {
	case n == 0:
	case n == a.GetCardinality():
		result = a
	case n == b.GetCardinality() && op != difference:
		result = b
	default:
		result = &versionSet{bitmap}
	}
	t.makeRoom(bitmap)
	t.results[key] = result
	return result
}

// each passes use the versions of a set in order.
func (s *versionSet) each(use func(version int) bool) (more bool) {
	more = true
	s.Iterate(func(version uint32) bool {
		more = use(int(version))
		return more
	})
	return more
}

// nameOf returns the ID of a named graph's name.
func (r *Run) nameOf(n int) id {
	if r.names == nil {
		r.names = make([]id, r.data.Named().Len())
	}
	if r.names[n] == 0 {
		r.names[n] = r.id(r.data.Named().Name(n))
	}
	return r.names[n]
}

// at runs inner with another active graph.
func (r *Run) at(a active, inner proc) bool {
	outer := r.active
	r.active = a
	more := r.tick() && inner()
	r.active = outer
	return more
}

func (r *Run) allVersions() active {
	all := roaring.New()
	all.AddRange(0, uint64(r.data.Named().Len()))
	return active{versions: &versionSet{all}}
}

func (r *Run) inGraph(s *plan.Graph, next proc) proc {
	var outer active
	leave := func() bool { return r.at(outer, next) }
	if !s.Name.IsVar() {
		graph, err := r.data.Graph(s.Name.Term)
		inner := r.compile(s.Steps, leave)
		return func() bool {
			outer = r.active
			return r.check(err) && (graph == nil || r.at(active{graph: graph}, inner))
		}
	}
	named, j, name := r.data.Named(), &joiner{Run: r, vars: []algebra.Var{s.Name.Var}, next: leave}, make([]id, 1)
	expand := func(version int) bool {
		name[0] = r.nameOf(version)
		return j.solution(name)
	}
	inner := r.compile(s.Steps, func() bool {
		if r.versions == nil {
			return leave()
		}
		return r.versions.each(expand)
	})
	in := func(n int) bool { return r.at(active{graph: named.Graph(n)}, inner) }
	var all active
	return func() bool {
		outer = r.active
		switch bound := &r.row[s.Name.Var]; {
		case *bound != 0:
			n := named.Number(r.term(*bound))
			return n < 0 && r.tick() || n >= 0 && in(n)
		case s.AllVersions && named.Len() > 0:
			if all.versions == nil {
				all = r.allVersions()
			}
			return r.at(all, inner)
		default:
			more := true
			for n := 0; n < named.Len() && more; n++ {
				*bound = r.nameOf(n)
				r.serial++
				more = in(n)
			}
			*bound = 0
			return more
		}
	}
}

func (r *Run) eachVersion(s *plan.EachVersion, next proc) proc {
	var outer dataset.Graph
	var one *versionSet
	inner := r.compile(s.Steps, func() bool { return r.at(active{outer, one}, next) })
	return func() bool {
		if outer, one = r.graph, nil; r.versions == nil {
			return inner()
		}
		return r.versions.each(func(version int) bool {
			// The steps after this one need look at no other version either.
			outer, one = r.data.Named().Graph(version), &versionSet{roaring.BitmapOf(uint32(version))}
			r.serial++
			return r.at(active{graph: outer}, inner)
		})
	}
}
