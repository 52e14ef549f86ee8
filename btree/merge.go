package btree

import (
	"bytes"
	"iter"

	"github.com/ostrichgo/ostrichgo/pager"
)

// Op sets the value of a key, or deletes the key.
type Op struct {
	Key, Value []byte
	Delete     bool
}

// Merge applies ops, whose keys must strictly ascend, in one pass. Deleting an
// absent key does nothing. The bytes of an Op may be reused once it has been
// yielded. If Merge fails, the tree is as it was.
func (t *Tree) Merge(ops iter.Seq[Op]) error {
	m := merger{Builder: NewBuilder(t.tx, BuildOptions{})}
	defer m.Abort()
	if m.err != nil {
		return m.err
	}
	if t.root != 0 {
		if err := m.enter(t.root, anyLevel); err != nil {
			return err
		}
	}
	for op := range ops {
		if err := m.apply(op); err != nil {
			return err
		}
	}
	if !m.started {
		return nil
	}
	if _, err := m.copyBefore(nil, true); err != nil {
		return err
	}
	merged, err := m.Finish()
	if err != nil {
		return err
	}
	if t.root, err = m.lower(merged.root); err != nil {
		return err
	}
	for _, ref := range m.replaced {
		if err := t.tx.Free(ref); err != nil {
			return err
		}
	}
	return nil
}

// merger walks the old tree in key order and feeds a Builder. It passes on as
// they are the subtrees that no op falls in.
type merger struct {
	*Builder
	path     []step
	replaced []pager.Ref
	key      []byte
}

// step is a node on the way down a tree, and a cell in it.
type step struct {
	node
	at int
}

func (m *merger) enter(ref pager.Ref, level int) error {
	var s step
	if err := s.load(m.tx, ref, level); err != nil {
		return err
	}
	m.path, m.replaced = append(m.path, s), append(m.replaced, ref)
	return nil
}

func (m *merger) apply(op Op) error {
	if err := m.follow(op.Key); err != nil {
		return err
	}
	found, err := m.copyBefore(op.Key, false)
	if err != nil {
		return err
	}
	if found {
		leaf := &m.path[len(m.path)-1]
		if old, _ := leaf.cell(leaf.at); old.indirect {
			m.replaced = append(m.replaced, old.ref())
		}
		leaf.at++
	}
	if op.Delete {
		return nil
	}
	return m.addValue(op.Key, op.Value)
}

// copyBefore passes on everything below key, or all that is left. It reports
// whether the walk then stands at key.
func (m *merger) copyBefore(key []byte, all bool) (found bool, err error) {
	for len(m.path) > 0 {
		s := &m.path[len(m.path)-1]
		if s.at == s.count {
			m.path = m.path[:len(m.path)-1]
			continue
		}
		c, ok := s.cell(s.at)
		if m.key = s.appendKey(m.key[:0], c); !ok || !m.fitsAfter(s.level, c) {
			return false, malformed(m.tx, s.ref)
		}
		order := -1
		if !all {
			order = bytes.Compare(m.key, key)
		}
		if order > 0 || order == 0 && s.level == 0 {
			return order == 0, nil
		}
		s.at++
		if s.level == 0 {
			err = m.copyLeafCell(c)
		} else {
			err = m.copyChild(s.level, c.ref(), all || m.nextIsAtMost(key))
		}
		if err != nil {
			return false, err
		}
	}
	return false, nil
}

// fitsAfter guards the Builder against keys of a damaged tree.
func (m *merger) fitsAfter(height int, c cell) bool {
	l := m.level(height)
	return len(m.key) <= MaxKey && (len(l.entries) == 0 || bytes.Compare(l.key(len(l.entries)-1), m.key) < 0) &&
		(height == 0 || c.ref() != 0)
}

func (m *merger) copyLeafCell(c cell) error {
	if c.indirect {
		return m.addRef(0, m.key, c.ref())
	}
	return m.addValue(m.key, c.value)
}

// nextIsAtMost reports whether a cell follows the one just taken, with a key
// that is not above key. The child just taken then lies wholly below key.
func (m *merger) nextIsAtMost(key []byte) bool {
	for i := len(m.path) - 1; i >= 0; i-- {
		if s := &m.path[i]; s.at < s.count {
			at, exact, ok := s.search(key)
			return ok && (s.at < at || s.at == at && exact)
		}
	}
	return false
}

// copyChild keeps an untouched child, unless so few cells wait before it that
// they need its cells to make a decent node.
func (m *merger) copyChild(height int, child pager.Ref, untouched bool) error {
	if !untouched {
		return m.enter(child, height-1)
	}
	for below := range height {
		if size := m.level(below).size; size > 0 && size < m.capacity/4 {
			return m.enter(child, height-1)
		}
		if err := m.flush(below, true); err != nil {
			return err
		}
	}
	return m.addRef(height, m.key, child)
}

// lower takes off the top of a tree the branches that have one child.
func (m *merger) lower(root pager.Ref) (pager.Ref, error) {
	for level := anyLevel; root != 0; {
		var n node
		if err := n.load(m.tx, root, level); err != nil {
			return root, err
		}
		c, ok := n.cell(0)
		if !ok || n.level == 0 || n.count > 1 {
			break
		}
		m.replaced = append(m.replaced, root)
		root, level = c.ref(), n.level-1
	}
	return root, nil
}
