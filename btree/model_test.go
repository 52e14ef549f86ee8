package btree_test

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

type model map[string]string

func randomKey(rng *rand.Rand, space int) string {
	n := rng.IntN(space)
	switch n % 7 {
	case 0:
		return fmt.Sprintf("%s%05d", strings.Repeat("long shared prefix/", 50), n)
	case 1:
		return fmt.Sprintf("%05d%s", n, strings.Repeat("x", n%900))
	case 2:
		return strings.Repeat("\x00", n%5)
	}
	return fmt.Sprint(n)
}

func randomValue(rng *rand.Rand) string {
	size := rng.IntN(20)
	if rng.IntN(20) == 0 {
		size = rng.IntN(3 * pager.PageSize)
	}
	return strings.Repeat(string(rune('a'+rng.IntN(26))), size)
}

func mutate(t *testing.T, rng *rand.Rand, tree *btree.Tree, m model) {
	batch := map[string]btree.Op{}
	size, deleting := 1<<rng.IntN(12), rng.IntN(100)
	for range size {
		key := randomKey(rng, 6000)
		batch[key] = btree.Op{Key: []byte(key), Value: []byte(randomValue(rng)), Delete: rng.IntN(100) < deleting}
	}
	if keys := slices.Sorted(maps.Keys(m)); rng.IntN(5) == 0 && len(keys) > 0 {
		from := rng.IntN(2) * rng.IntN(len(keys))
		for _, key := range keys[from:max(from, len(keys)-rng.IntN(2)*rng.IntN(len(keys)))] {
			batch[key] = btree.Op{Key: []byte(key), Delete: true}
		}
	}
	var ops []btree.Op
	for _, key := range slices.Sorted(maps.Keys(batch)) {
		op := batch[key]
		ops = append(ops, op)
		if m[key] = string(op.Value); op.Delete {
			delete(m, key)
		}
	}
	must.OK(t, tree.Merge(slices.Values(ops)))
}

func compare(t *testing.T, rng *rand.Rand, tree *btree.Tree, m model) {
	t.Helper()
	keys := slices.Sorted(maps.Keys(m))
	c := tree.Cursor()
	at := func(move string, ok bool, i int) {
		t.Helper()
		must.OK(t, c.Err())
		if want := i >= 0 && i < len(keys); ok != want || ok && (string(c.Key()) != keys[i] || string(c.Value()) != m[keys[i]]) {
			t.Fatalf("%s to %d of %d: %v at %.30q", move, i, len(keys), ok, c.Key())
		}
	}
	at("First", c.First(), 0)
	for i := range keys {
		at("Next", c.Next(), i+1)
	}
	at("Last", c.Last(), len(keys)-1)
	for i := range slices.Backward(keys) {
		at("Prev", c.Prev(), i-1)
	}
	for range 100 {
		key := randomKey(rng, 7000)
		i, present := slices.BinarySearch(keys, key)
		if at("Seek", c.Seek([]byte(key)), i); i < len(keys) {
			at("Prev after Seek", c.Prev(), i-1)
		}
		if value, found, err := tree.Get([]byte(key)); err != nil || found != present || string(value) != m[key] {
			t.Fatalf("Get(%.30q) = %v, %v", key, found, err)
		}
	}
}

func TestModel(t *testing.T) {
	for seed := range uint64(6) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			rng := rand.New(rand.NewPCG(seed, 0))
			path := filepath.Join(t.TempDir(), "db")
			models := map[string]model{"a": {}, "b": {}}
			for range 25 {
				db := must.Get(pager.Open(path, pager.Options{Create: true, FS: vfs.OS{Portable: seed%2 == 1}}))(t)
				tx := must.Get(db.BeginWrite())(t)
				forest := must.Get(btree.OpenForest(tx))(t)
				next := map[string]model{}
				for _, name := range []string{"a", "b"} {
					tree := must.Get(forest.Tree(name))(t)
					next[name] = maps.Clone(models[name])
					if rng.IntN(10) == 0 {
						must.OK(t, tree.Clear())
						*tree = load(t, tx, next[name], 1+rng.IntN(16))
					}
					for range rng.IntN(3) {
						mutate(t, rng, tree, next[name])
					}
					compare(t, rng, tree, next[name])
				}
				if rng.IntN(6) > 0 {
					must.OK(t, forest.Commit())
					models = next
				}
				must.OK(t, tx.Close())

				tx = must.Get(db.Begin())(t)
				forest = must.Get(btree.OpenForest(tx))(t)
				must.OK(t, tx.Verify(forest.Verify))
				compare(t, rng, must.Get(forest.Tree("a"))(t), models["a"])
				must.OK(t, errors.Join(tx.Close(), db.Close()))
			}
		})
	}
}

func load(t *testing.T, tx *pager.Tx, m model, nodePages int) btree.Tree {
	b := btree.NewBuilder(tx, btree.BuildOptions{NodePages: nodePages})
	for _, key := range slices.Sorted(maps.Keys(m)) {
		must.OK(t, b.Add([]byte(key), []byte(m[key])))
	}
	return must.Get(b.Finish())(t)
}

func begin(t *testing.T) (path string, db *pager.DB, tx *pager.Tx) {
	path = filepath.Join(t.TempDir(), "db")
	db = must.Get(pager.Open(path, pager.Options{Create: true}))(t)
	tx = must.Get(db.BeginWrite())(t)
	t.Cleanup(func() { must.OK(t, errors.Join(tx.Close(), db.Close())) })
	return path, db, tx
}

func TestFailedMergeChangesAndLeaksNothing(t *testing.T) {
	_, db, tx := begin(t)
	forest := must.Get(btree.OpenForest(tx))(t)
	tree := must.Get(forest.Tree("t"))(t)
	must.OK(t, tree.Put([]byte("k"), []byte("v")))
	large := bytes.Repeat([]byte{1}, 5*pager.PageSize)
	must.Fail(t, tree.Merge(slices.Values([]btree.Op{{Key: []byte("k"), Value: large}, {Key: []byte("a")}})), btree.ErrOrder)
	must.Fail(t, tree.Put(make([]byte, btree.MaxKey+1), nil), pager.ErrLimit)
	compare(t, rand.New(rand.NewPCG(0, 0)), tree, model{"k": "v"})
	must.OK(t, forest.Commit())

	read := must.Get(db.Begin())(t)
	defer read.Close()
	forest = must.Get(btree.OpenForest(read))(t)
	must.OK(t, read.Verify(forest.Verify))
	must.Fail(t, must.Get(forest.Tree("t"))(t).Delete([]byte("k")), pager.ErrReadOnly)
}

func TestPrefixesAreStoredOnceAndNodesStayFilled(t *testing.T) {
	if testing.Short() {
		t.Skip("thousands of single puts in one goroutine")
	}
	path, _, tx := begin(t)
	tree := btree.Open(tx, 0)
	const keys, cellSize = 5000, 10
	for _, n := range rand.New(rand.NewPCG(1, 1)).Perm(keys) {
		must.OK(t, tree.Put(fmt.Appendf(nil, "%0200d", n), []byte("val")))
	}
	if size := must.Get(os.Stat(path))(t).Size(); size > 4*keys*cellSize {
		t.Errorf("%d keys of 200 bytes, nearly all prefix, take %d bytes", keys, size)
	}
}
