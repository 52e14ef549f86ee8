package fuzz

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

// withTree gives use the one tree of a file, and commits if it is writing.
func withTree(fsys *simfs.FS, write bool, use func(*pager.Tx, *btree.Forest, *btree.Tree) error) error {
	db, err := pager.Open("db", pager.Options{Create: write, FS: fsys})
	if err != nil {
		return err
	}
	defer db.Close()
	begin := db.Begin
	if write {
		begin = db.BeginWrite
	}
	tx, err := begin()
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
		err = use(tx, forest, tree)
	}
	if err != nil || !write {
		return err
	}
	return forest.Commit()
}

// runOps reads ops of four bytes: what to do, from which key, to how many, and
// the size of the values. It applies them to a tree and to a map.
func runOps(fsys *simfs.FS, model map[string]string, ops []byte) error {
	return withTree(fsys, true, func(_ *pager.Tx, _ *btree.Forest, tree *btree.Tree) error {
		for op := range slices.Chunk(ops[:len(ops)&^3], 4) {
			var batch []btree.Op
			for i := range int(op[2]) {
				n := int(op[1])*4 + i*(1+int(op[0]>>6))
				key, value := fmt.Sprintf("%04d%s", n, strings.Repeat("k", n%8*n%3*300)), strings.Repeat("v", int(op[3])<<(op[0]>>1&7)/4)
				batch = append(batch, btree.Op{Key: []byte(key), Value: []byte(value), Delete: op[0]&1 == 1})
				if model[key] = value; op[0]&1 == 1 {
					delete(model, key)
				}
			}
			if err := tree.Merge(slices.Values(batch)); err != nil {
				return err
			}
		}
		return nil
	})
}

// readAll walks a tree in both directions, and looks up what it finds.
func readAll(fsys *simfs.FS) (found map[string]string, verified, err error) {
	found = map[string]string{}
	err = withTree(fsys, false, func(tx *pager.Tx, forest *btree.Forest, tree *btree.Tree) error {
		_, copied := tx.WriteTo(io.Discard)
		verified = errors.Join(tx.Verify(forest.Verify), copied)
		c, seeker := tree.Cursor(), tree.Cursor()
		for ok := c.First(); ok; ok = c.Next() {
			value, present, err := tree.Get(c.Key())
			if err != nil {
				return err
			}
			if present && seeker.Seek(c.Key()) && bytes.Equal(seeker.Value(), value) {
				found[string(c.Key())] = string(value)
			}
		}
		backwards := 0
		for ok := c.Last(); ok; ok = c.Prev() {
			backwards++
		}
		if err := errors.Join(c.Err(), seeker.Err()); err != nil || verified != nil || backwards == len(found) {
			return err
		}
		return fmt.Errorf("a verified tree has %d keys one way and %d the other", len(found), backwards)
	})
	return found, verified, err
}

var someOps = []byte{0, 0, 120, 30, 14, 3, 1, 200, 65, 2, 20, 0, 0, 40, 60, 9}

func FuzzTreeOperations(f *testing.F) {
	f.Add(someOps, []byte{1, 0, 255, 0})
	f.Add([]byte{0, 0, 255, 255, 0, 64, 255, 3}, []byte{1, 1, 250, 0, 193, 0, 255, 0})
	f.Fuzz(func(t *testing.T, first, second []byte) {
		fsys, model := simfs.New(), map[string]string{}
		for _, ops := range [][]byte{first, second} {
			must.OK(t, runOps(fsys, model, ops[:min(len(ops), 48)]))
			found, verified, err := readAll(fsys)
			if must.OK(t, errors.Join(verified, err)); !maps.Equal(found, model) {
				t.Fatalf("the tree has %d keys and the model %d, or they differ", len(found), len(model))
			}
		}
	})
}

func FuzzPages(f *testing.F) {
	base := simfs.New()
	must.OK(f, errors.Join(runOps(base, map[string]string{}, someOps), runOps(base, map[string]string{}, someOps[8:])))
	file := base.Content("db")
	// Nearly all of the file is the filling of keys and values.
	places := slices.DeleteFunc(usedBytes(file), func(at int32) bool { return file[at] == 'k' || file[at] == 'v' })
	addEdits(f, places)
	f.Fuzz(func(t *testing.T, edits []byte) {
		fsys := simfs.New()
		fsys.SetContent("db", mendPages(mutate(file, places, edits)))
		_, verified, err := readAll(fsys)
		sound := damageOnly(t, err) && damageOnly(t, verified)
		written := runOps(fsys, map[string]string{}, []byte{0, 5, 100, 3, 1, 30, 60, 0})
		if damageOnly(t, written); sound {
			_, verified, err = readAll(fsys)
			must.OK(t, errors.Join(written, verified, err))
		}
	})
}
