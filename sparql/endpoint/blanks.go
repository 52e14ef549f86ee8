package endpoint

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"iter"
	"strings"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// In an archive a label is a blank node's identity, while to a client it is local to a
// body. So two bodies that both say _:b0 must not come to share a node by chance.

// renameNodes changes the blank nodes of a valid quad, those within triple terms too.
func renameNodes(q rdf.Quad, rename func(rdf.Term) rdf.Term) rdf.Quad {
	q.Subject, q.Object, q.Graph = renameIn(q.Subject, rename), renameIn(q.Object, rename), renameIn(q.Graph, rename)
	return q
}

func renameIn(t rdf.Term, rename func(rdf.Term) rdf.Term) rdf.Term {
	switch t.Kind() {
	case rdf.KindBlank:
		return rename(t)
	case rdf.KindTriple:
		return mapNodes(t, func(part rdf.Term) rdf.Term { return renameIn(part, rename) })
	default:
		return t
	}
}

// freshNodes returns a renaming to nodes that no archive has.
func freshNodes() func(rdf.Term) rdf.Term {
	suffix := rdf.Term("-" + strings.ToLower(rand.Text()[:16]))
	return func(node rdf.Term) rdf.Term { return node + suffix }
}

// foreignNodes returns new names for those nodes of a graph's replacement that only other
// graphs have had. The rest keep theirs, so putting back what was fetched changes nothing.
func foreignNodes(ctx context.Context, v *archive.View, graph rdf.Term, changes []rdf.QuadChange) (renamed map[rdf.Term]rdf.Term, err error) {
	if graph == "" || !v.IsDataset() {
		return nil, nil
	}
	digest := sha256.Sum256([]byte(graph))
	renamed, suffix := map[rdf.Term]rdf.Term{}, rdf.Term(fmt.Sprintf("-%x", digest[:8]))
	note := func(node rdf.Term) rdf.Term {
		if renamed[node] == "" && err == nil {
			var foreign bool
			if foreign, err = isForeign(ctx, v, graph, node); foreign {
				renamed[node] = node + suffix
			} else {
				renamed[node] = node
			}
		}
		return node
	}
	for i := 0; i < len(changes) && err == nil; i++ {
		renameNodes(rdf.Quad{Triple: changes[i].Triple}, note)
	}
	return renamed, err
}

func isForeign(ctx context.Context, v *archive.View, graph, node rdf.Term) (bool, error) {
	if id, err := v.ID(node); id == 0 || err != nil {
		return false, err
	}
	for _, pattern := range []rdf.Pattern{{Subject: node}, {Object: node}} {
		for _, err := range v.Graph(graph).History(pattern).Limit(1).All(ctx) {
			return false, err
		}
	}
	return true, ctx.Err()
}

func renamedQuads(changes []rdf.QuadChange, renamed map[rdf.Term]rdf.Term) iter.Seq2[rdf.Quad, error] {
	rename := func(node rdf.Term) rdf.Term { return cmp.Or(renamed[node], node) }
	return func(yield func(rdf.Quad, error) bool) {
		for _, c := range changes {
			if !yield(renameNodes(c.Quad, rename), nil) {
				return
			}
		}
	}
}
