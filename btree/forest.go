package btree

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"sync"

	"github.com/ostrichgo/ostrichgo/pager"
)

// Forest is the named trees of a transaction. It takes over the transaction's
// root value, where it keeps the Ref of a tree that maps each name to a Ref.
// Refs are stored as 8 bytes, low byte first.
type Forest struct {
	names Tree
	mu    sync.Mutex
	trees map[string]*namedTree
}

type namedTree struct {
	Tree
	stored pager.Ref
}

// OpenForest returns the named trees of tx. A new file has none.
func OpenForest(tx *pager.Tx) (*Forest, error) {
	var root pager.Ref
	if b := tx.Root(); len(b) == refSize {
		root = cell{value: b}.ref()
	} else if len(b) > 0 {
		return nil, tx.Corrupt(0, "the root value is not that of a forest")
	}
	return &Forest{names: Open(tx, root), trees: map[string]*namedTree{}}, nil
}

// Tree returns the tree with a name, which is empty if it was never used. One
// name always gives one pointer. Assign to it to install a Builder's tree.
func (f *Forest) Tree(name string) (*Tree, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if t, ok := f.trees[name]; ok {
		return &t.Tree, nil
	}
	value, found, err := f.names.Get([]byte(name))
	if err != nil {
		return nil, err
	}
	t := new(namedTree)
	if found {
		if len(value) != refSize {
			return nil, malformed(f.names.tx, f.names.root)
		}
		t.stored = cell{value: value}.ref()
	}
	t.Tree, f.trees[name] = Open(f.names.tx, t.stored), t
	return &t.Tree, nil
}

// Names returns the names of the trees that the last commit left non-empty.
func (f *Forest) Names() ([]string, error) {
	var names []string
	c := f.names.Cursor()
	for ok := c.First(); ok; ok = c.Next() {
		names = append(names, string(c.Key()))
	}
	return names, c.Err()
}

// Commit commits the transaction with the changes to all trees, and ends it.
func (f *Forest) Commit() error {
	tx := f.names.tx
	err := f.names.Merge(func(yield func(Op) bool) {
		for _, name := range slices.Sorted(maps.Keys(f.trees)) {
			t := f.trees[name]
			if t.root != t.stored && !yield(Op{Key: []byte(name), Value: refBytes(t.root), Delete: t.root == 0}) {
				return
			}
		}
	})
	if err == nil {
		err = tx.SetRoot(refBytes(f.names.root))
	}
	if err != nil {
		return errors.Join(err, tx.Close())
	}
	return tx.Commit()
}

func refBytes(ref pager.Ref) []byte { return binary.LittleEndian.AppendUint64(nil, uint64(ref)) }

// Verify is Tree.Verify for all trees of the last commit.
func (f *Forest) Verify(claim func(pager.Ref) error) error {
	if err := f.names.Verify(claim); err != nil {
		return err
	}
	names, err := f.Names()
	for i := 0; i < len(names) && err == nil; i++ {
		var t *Tree
		if t, err = f.Tree(names[i]); err == nil {
			err = t.Verify(claim)
		}
	}
	return err
}
