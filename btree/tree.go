package btree

import (
	"bytes"

	"github.com/ostrichgo/ostrichgo/pager"
)

// Tree is a B+tree as one transaction sees it. A change gives it a new root,
// and makes its cursors and any copies of the Tree value invalid.
type Tree struct {
	tx   *pager.Tx
	root pager.Ref
}

// Open returns the tree with a root. The zero Ref is the empty tree.
func Open(tx *pager.Tx, root pager.Ref) Tree { return Tree{tx, root} }

// Root returns the Ref to store in order to find the tree again.
func (t *Tree) Root() pager.Ref { return t.root }

// Get returns the value of a key.
func (t *Tree) Get(key []byte) (value []byte, found bool, err error) {
	var n node
	for ref, level := t.root, anyLevel; ref != 0; level = n.level - 1 {
		if err := n.load(t.tx, ref, level); err != nil {
			return nil, false, err
		}
		at, exact, ok := n.search(key)
		if ok && !exact {
			if at--; at < 0 || n.level == 0 {
				break
			}
		}
		c, whole := n.cell(at)
		switch {
		case !ok || !whole || c.indirect && c.ref() == 0:
			return nil, false, malformed(t.tx, ref)
		case n.level > 0:
			ref = c.ref()
		case c.indirect:
			value, err = t.tx.Read(c.ref())
			return value, err == nil, err
		default:
			return c.value, true, nil
		}
	}
	return nil, false, nil
}

// Put sets the value of a key. Merge is much faster for many keys.
func (t *Tree) Put(key, value []byte) error {
	return t.Merge(func(yield func(Op) bool) { yield(Op{Key: key, Value: value}) })
}

// Delete removes a key, if it is there.
func (t *Tree) Delete(key []byte) error {
	return t.Merge(func(yield func(Op) bool) { yield(Op{Key: key, Delete: true}) })
}

// Clear frees every block of the tree and leaves it empty.
func (t *Tree) Clear() error {
	var blocks []pager.Ref
	err := t.Verify(func(ref pager.Ref) error {
		blocks = append(blocks, ref)
		return nil
	})
	for i := 0; i < len(blocks) && err == nil; i++ {
		err = t.tx.Free(blocks[i])
	}
	if err == nil {
		t.root = 0
	}
	return err
}

// Verify checks the shape of the tree and the order of its keys, and calls
// claim with each of its blocks, as pager.Tx.Verify needs.
func (t *Tree) Verify(claim func(pager.Ref) error) error {
	if t.root == 0 {
		return nil
	}
	v := verifier{tx: t.tx, claim: claim}
	return v.visit(t.root, anyLevel, nil)
}

type verifier struct {
	tx      *pager.Tx
	claim   func(pager.Ref) error
	last    []byte
	started bool
}

// visit checks a subtree. Below the root, its first key must be first.
func (v *verifier) visit(ref pager.Ref, level int, first []byte) error {
	if err := v.claim(ref); err != nil {
		return err
	}
	var n node
	if err := n.load(v.tx, ref, level); err != nil {
		return err
	}
	var key []byte
	for i := range n.count {
		c, ok := n.cell(i)
		if key = n.appendKey(key[:0], c); !ok || len(key) > MaxKey {
			return malformed(v.tx, ref)
		}
		if i == 0 && level != anyLevel && !bytes.Equal(key, first) || v.started && bytes.Compare(key, v.last) <= 0 {
			return v.tx.Corrupt(ref, "keys are out of order")
		}
		if n.level > 0 {
			if err := v.visit(c.ref(), n.level-1, key); err != nil {
				return err
			}
			continue
		}
		v.last, v.started = append(v.last[:0], key...), true
		if c.indirect {
			if err := v.claim(c.ref()); err != nil {
				return err
			}
		}
	}
	return nil
}
