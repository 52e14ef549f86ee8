// Package merge works out a three-way merge from what each side changed since their base.
//
// Changes that only one side made are taken. They conflict where both sides replaced the
// same value with different ones, where one removed a subject that the other added to,
// and where both edited one anonymous structure, or one deleted what the other edited. A
// structure is the blank nodes that lead to each other, with every triple that has one; it
// merges whole, so no list is ever broken.
//
// It holds both diffs in memory, and reads nothing of the versions but the subjects and
// structures that those touch.
package merge

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// Diff has each quad that changes, and whether it is deleted.
type Diff map[rdf.Quad]bool

// Collect returns the diff of a stream, and apart from it the changes to graphs themselves.
func Collect(changes iter.Seq2[rdf.QuadChange, error]) (d Diff, graphs []rdf.QuadChange, err error) {
	d = Diff{}
	for c, err := range changes {
		switch {
		case err != nil:
			return nil, nil, err
		case c.IsGraph():
			graphs = append(graphs, c)
		default:
			d[c.Quad] = c.Deleted
		}
	}
	return d, graphs, nil
}

// Then returns the diff that does what d and then next do.
func (d Diff) Then(next Diff) Diff {
	both := Diff{}
	maps.Copy(both, d)
	for q, deleted := range next {
		if _, undone := d[q]; undone {
			delete(both, q)
		} else {
			both[q] = deleted
		}
	}
	return both
}

// Undone returns the diff that leads back.
func (d Diff) Undone() Diff {
	back := make(Diff, len(d))
	for q, deleted := range d {
		back[q] = !deleted
	}
	return back
}

// Less returns the changes that another diff from the same version lacks.
func (d Diff) Less(other Diff) Diff {
	rest := Diff{}
	for q, deleted := range d {
		if _, shared := other[q]; !shared {
			rest[q] = deleted
		}
	}
	return rest
}

// Changes returns those of d in a fixed order.
func (d Diff) Changes() (changes []rdf.QuadChange) {
	for _, q := range slices.SortedFunc(maps.Keys(d), compareQuads) {
		changes = append(changes, rdf.QuadChange{Quad: q, Deleted: d[q]})
	}
	return changes
}

func compareQuads(a, b rdf.Quad) int {
	return cmp.Or(cmp.Compare(a.Graph, b.Graph), cmp.Compare(a.Subject, b.Subject), cmp.Compare(a.Predicate, b.Predicate), cmp.Compare(a.Object, b.Object))
}
