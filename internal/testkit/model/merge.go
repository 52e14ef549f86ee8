package model

import (
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func (d Dataset) has(q rdf.Quad) bool { return d[q.Graph][q.Triple] }

// between returns the changes to quads that lead from one version to another.
func between(from, to Dataset) (changes []rdf.QuadChange) {
	for _, q := range slices.Concat(from.Quads(), to.Quads()) {
		if !q.IsGraph() && from.has(q) != to.has(q) {
			changes = append(changes, rdf.QuadChange{Quad: q, Deleted: from.has(q)})
		}
	}
	return changes
}

// emptyGraphs returns what the way between two versions does to graphs that are empty, for a
// third, in which no graph with triples is dropped.
func emptyGraphs(from, to, third Dataset) (changes []rdf.QuadChange) {
	for _, name := range (DatasetHistory{from, to}).Names() {
		was, is := from[name] != nil && len(from[name]) == 0, to[name] != nil && len(to[name]) == 0
		if is && !was || was && to[name] == nil && len(third[name]) == 0 {
			changes = append(changes, rdf.QuadChange{Quad: rdf.Quad{Graph: name}, Deleted: !is})
		}
	}
	return changes
}

// bases returns the common ancestors from which no other descends.
func (b Branches) bases(some []int, other int) (bases []int) {
	common, theirs := b.ancestors(some...), b.ancestors(other)
	maps.DeleteFunc(common, func(n int, _ bool) bool { return !theirs[n] })
	var parents []int
	for n := range common {
		parents = append(parents, b.Nodes[n].Parents...)
	}
	earlier := b.ancestors(parents...)
	return slices.DeleteFunc(slices.Sorted(maps.Keys(common)), func(n int) bool { return earlier[n] })
}

// base returns the one version, or else the merge of all, without the changes that conflict.
func (b Branches) base(bases []int) (all Dataset, unsettled map[rdf.Quad]bool) {
	all, unsettled = b.Nodes[bases[0]].Dataset, map[rdf.Quad]bool{}
	for i := 1; i < len(bases); i++ {
		next := b.Nodes[bases[i]].Dataset
		earlier, open := b.base(b.bases(bases[:i], bases[i]))
		disputed := contested(earlier, open, all, next)
		taken := slices.DeleteFunc(between(earlier, next), func(c rdf.QuadChange) bool { return disputed[c.Quad] })
		undone := slices.DeleteFunc(between(all, earlier), func(c rdf.QuadChange) bool { return !disputed[c.Quad] })
		all = all.Patched(append(taken, undone...))
		maps.Copy(unsettled, disputed)
	}
	return all, unsettled
}

// contested returns the changes of either side that conflict, in data without blank nodes.
func contested(base Dataset, unsettled map[rdf.Quad]bool, ours, theirs Dataset) map[rdf.Quad]bool {
	changes, all := slices.Concat(between(base, ours), between(base, theirs)), map[rdf.Quad]bool{}
	some := func(q rdf.Quad, predicate rdf.Term, holds func(rdf.Quad) bool) bool {
		return slices.ContainsFunc(changes, func(c rdf.QuadChange) bool {
			return c.Graph == q.Graph && c.Subject == q.Subject && (predicate == "" || c.Predicate == predicate) && holds(c.Quad)
		})
	}
	only := func(side, other Dataset) func(rdf.Quad) bool {
		return func(q rdf.Quad) bool { return side.has(q) && !other.has(q) && !base.has(q) }
	}
	mentions := func(d Dataset, q rdf.Quad) bool {
		return slices.ContainsFunc(d[q.Graph].Minus(nil), func(t rdf.Triple) bool { return t.Subject == q.Subject })
	}
	for _, c := range changes {
		q := c.Quad
		gone := func(o rdf.Quad) bool { return !ours.has(o) && !theirs.has(o) }
		likeGone := func(o rdf.Quad) bool {
			return some(q, q.Predicate, func(g rdf.Quad) bool {
				return gone(g) && g.Object.Kind() == o.Object.Kind() && g.Object.Language() == o.Object.Language()
			})
		}
		apart := func(among func(rdf.Quad) bool) bool {
			return some(q, q.Predicate, func(o rdf.Quad) bool { return only(ours, theirs)(o) && among(o) }) &&
				some(q, q.Predicate, func(o rdf.Quad) bool { return only(theirs, ours)(o) && among(o) })
		}
		all[q] = some(q, q.Predicate, gone) && apart(func(rdf.Quad) bool { return true }) && (likeGone(q) || !apart(likeGone)) ||
			unsettled[q] && ours.has(q) != theirs.has(q) ||
			mentions(base, q) && (!mentions(ours, q) && some(q, "", only(theirs, ours)) || !mentions(theirs, q) && some(q, "", only(ours, theirs)))
	}
	maps.DeleteFunc(all, func(_ rdf.Quad, is bool) bool { return !is })
	return all
}

// merged returns what comes of a merge from some bases, and whether it has conflicts.
func (b Branches) merged(bases []int, ours, theirs Dataset, how archive.Resolution) (_ Dataset, conflicts bool) {
	base, unsettled := b.base(bases)
	changes, disputed := emptyGraphs(b.Nodes[bases[0]].Dataset, theirs, ours), contested(base, unsettled, ours, theirs)
	for _, c := range between(base, theirs) {
		if !disputed[c.Quad] || how != archive.Ours {
			changes = append(changes, c)
		}
	}
	for _, c := range between(ours, theirs) {
		if disputed[c.Quad] && how == archive.Theirs {
			changes = append(changes, c)
		}
	}
	return ours.Patched(changes), len(disputed) > 0
}
