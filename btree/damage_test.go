package btree_test

import (
	"errors"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

// withTree gives use the one tree of a file. It commits a change, and verifies otherwise.
func withTree(fsys *simfs.FS, write bool, use func(*btree.Tree) error) error {
	db, err := pager.Open("db", pager.Options{Create: write, FS: fsys})
	if err != nil {
		return err
	}
	defer db.Close()
	tx, err := map[bool]func() (*pager.Tx, error){false: db.Begin, true: db.BeginWrite}[write]()
	if err != nil {
		return err
	}
	defer tx.Close()
	forest, err := btree.OpenForest(tx)
	if err != nil {
		return err
	}
	tree, err := forest.Tree("t")
	if err == nil {
		err = use(tree)
	}
	if err != nil {
		return err
	} else if write {
		return forest.Commit()
	}
	return tx.Verify(forest.Verify)
}

// readable returns the keys of a model that can be looked up. None may be wrong.
func readable(t *testing.T, fsys *simfs.FS, m model) (found model, verified error) {
	found = model{}
	verified = withTree(fsys, false, func(tree *btree.Tree) error {
		for key, want := range m {
			if value, _, err := tree.Get([]byte(key)); err == nil {
				must.Equal(t, string(value) == want, true)
				found[key] = want
			}
		}
		return nil
	})
	if verified == nil && len(found) < len(m) || verified != nil && !errors.Is(verified, pager.ErrCorrupt) {
		t.Fatalf("%d of %d keys can be read, and Verify says %v", len(found), len(m), verified)
	}
	return found, verified
}

func TestLostPages(t *testing.T) {
	rng, base, m := rand.New(rand.NewPCG(1, 2)), simfs.New(), model{}
	var states [][]byte
	for range 5 {
		must.OK(t, withTree(base, true, func(tree *btree.Tree) (err error) {
			for range 30 {
				key := randomKey(rng, 300)
				m[key] = randomValue(rng) + "."
				err = errors.Join(err, tree.Put([]byte(key), []byte(m[key])))
			}
			return err
		}))
		states = append(states, base.Content("db"))
	}
	noticed := 0
	for fault := range simfs.PageFaults(base.Content("db"), states...) {
		fsys := simfs.New()
		fsys.SetContent("db", fault.Content)
		before, damage := readable(t, fsys, m)
		if damage != nil {
			if noticed++; fault.Page < 2 {
				t.Fatalf("%v: %v", fault, damage)
			}
		}
		for _, key := range []string{"", "150", "~"} {
			err := withTree(fsys, true, func(tree *btree.Tree) error { return tree.Put([]byte(key+"!"), nil) })
			if after, _ := readable(t, fsys, m); !maps.Equal(after, before) || err != nil && damage == nil {
				t.Fatalf("%v, then a change (%v): %d keys became %d", fault, err, len(before), len(after))
			}
		}
	}
	if noticed == 0 {
		t.Error("no fault was noticed")
	}
}
