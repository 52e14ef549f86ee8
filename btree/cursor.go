package btree

import (
	"bytes"

	"github.com/ostrichgo/ostrichgo/pager"
)

// Cursor walks a tree. Each move reports whether it stands on a key; when it
// does not, Err tells the end of the tree from a failure. From there Next and
// Prev stay put, and First, Last and Seek start anew.
type Cursor struct {
	tree       Tree
	path       []step // from the root; kept for reuse when not valid
	key, value []byte
	left       []byte // the key before the last move between leaves
	valid      bool
	err        error
}

// Cursor returns a cursor that stands nowhere yet.
func (t *Tree) Cursor() *Cursor { return &Cursor{tree: *t} }

// Reset points c at a tree, reusing its memory. The zero Cursor can be Reset.
func (c *Cursor) Reset(t Tree) {
	c.tree, c.path, c.value, c.valid, c.err = t, c.path[:0], nil, false, nil
}

// Key returns the current key. It is valid until the cursor moves.
func (c *Cursor) Key() []byte { return c.key }

// Value returns the current value. It is valid until the tree changes or the
// transaction ends.
func (c *Cursor) Value() []byte { return c.value }

// Err returns the failure that stopped the cursor, if any. It is final.
func (c *Cursor) Err() error { return c.err }

// Corrupt returns the error for a current value that makes no sense.
func (c *Cursor) Corrupt(reason string) error {
	ref := c.tree.root
	if c.valid {
		ref = c.path[len(c.path)-1].ref
	}
	return c.tree.tx.Corrupt(ref, reason)
}

// First moves to the lowest key.
func (c *Cursor) First() bool { return c.start() && c.descend(0, c.tree.root, forward) && c.settle() }

// Last moves to the highest key.
func (c *Cursor) Last() bool { return c.start() && c.descend(0, c.tree.root, backward) && c.settle() }

// Next moves to the next higher key.
func (c *Cursor) Next() bool { return c.valid && c.move(forward) }

// Prev moves to the next lower key.
func (c *Cursor) Prev() bool { return c.valid && c.move(backward) }

// Seek moves to the lowest key that is not below key.
func (c *Cursor) Seek(key []byte) bool {
	if !c.start() {
		return false
	}
	for depth, ref := 0, c.tree.root; ; depth++ {
		s := c.enter(depth, ref)
		if s == nil {
			return false
		}
		at, exact, ok := s.search(key)
		if !ok {
			return c.fail(malformed(c.tree.tx, ref))
		}
		if s.at = at; !exact && at > 0 && (s.level > 0 || at == s.count) {
			s.at--
		}
		if s.level == 0 {
			if at == s.count {
				c.key = append(c.key[:0], key...)
				return c.cross(forward)
			}
			return c.settle()
		}
		if ref, ok = c.child(s); !ok {
			return false
		}
	}
}

const (
	forward  = 1
	backward = -1
)

func (c *Cursor) start() bool {
	c.valid = false
	return c.err == nil && c.tree.root != 0
}

func (c *Cursor) fail(err error) bool {
	c.valid, c.err = false, err
	return false
}

// enter makes ref the node at a depth. It is often there from the last move.
func (c *Cursor) enter(depth int, ref pager.Ref) *step {
	level := anyLevel
	if depth > 0 {
		level = c.path[depth-1].level - 1
	}
	if depth < len(c.path) && c.path[depth].ref == ref && (depth == 0 || c.path[depth].level == level) {
		return &c.path[depth]
	}
	if depth == len(c.path) {
		c.path = append(c.path, step{})
	}
	s := &c.path[depth]
	if err := s.load(c.tree.tx, ref, level); err != nil {
		c.fail(err)
		return nil
	}
	return s
}

func (c *Cursor) child(s *step) (pager.Ref, bool) {
	cell, ok := s.cell(s.at)
	if !ok {
		return 0, c.fail(malformed(c.tree.tx, s.ref))
	}
	return cell.ref(), true
}

// descend goes down from ref along the first or the last cells.
func (c *Cursor) descend(depth int, ref pager.Ref, direction int) bool {
	for ok := true; ok; depth++ {
		s := c.enter(depth, ref)
		if s == nil {
			break
		}
		if s.at = 0; direction == backward {
			s.at = s.count - 1
		}
		if s.level == 0 {
			return true
		}
		ref, ok = c.child(s)
	}
	return false
}

func (c *Cursor) move(direction int) bool {
	leaf := &c.path[len(c.path)-1]
	if at := leaf.at + direction; at >= 0 && at < leaf.count {
		leaf.at = at
		return c.settle()
	}
	return c.cross(direction)
}

// cross moves to the neighbouring leaf. Checking the order there keeps a walk
// of a damaged tree, which may share subtrees, from going on without end.
func (c *Cursor) cross(direction int) bool {
	c.valid = false
	for depth := len(c.path) - 2; depth >= 0; depth-- {
		s := &c.path[depth]
		if at := s.at + direction; at >= 0 && at < s.count {
			s.at = at
			c.left = append(c.left[:0], c.key...)
			if ref, ok := c.child(s); !ok || !c.descend(depth+1, ref, direction) || !c.settle() {
				return false
			}
			if bytes.Compare(c.key, c.left) != direction {
				return c.fail(c.Corrupt("keys are out of order"))
			}
			return true
		}
	}
	return false
}

// settle loads the cell that the path leads to.
func (c *Cursor) settle() bool {
	leaf := &c.path[len(c.path)-1]
	cell, ok := leaf.cell(leaf.at)
	if !ok {
		return c.fail(malformed(c.tree.tx, leaf.ref))
	}
	c.key, c.value, c.valid = leaf.appendKey(c.key[:0], cell), cell.value, true
	if cell.indirect {
		var err error
		if c.value, err = c.tree.tx.Read(cell.ref()); err != nil {
			return c.fail(err)
		}
	}
	return true
}
