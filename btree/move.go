package btree

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/ostrichgo/ostrichgo/pager"
)

// Move writes anew the blocks that pager.Tx.Misplaced picks, and the nodes above
// them. If it fails, the transaction must not be committed.
func (t *Tree) Move() (err error) {
	if t.root == 0 {
		return nil
	}
	m := mover{t.tx, t.tx.NewWriter()}
	t.root, err = m.node(t.root, anyLevel)
	return cmp.Or(err, m.w.Flush())
}

type mover struct {
	tx *pager.Tx
	w  *pager.Writer
}

func (m mover) node(ref pager.Ref, level int) (pager.Ref, error) {
	var n node
	if err := n.load(m.tx, ref, level); err != nil {
		return ref, err
	}
	old, err := m.tx.Read(ref)
	var changed []byte
	for i := 0; i < n.count && err == nil; i++ {
		c, ok := n.cell(i)
		if !ok {
			return ref, malformed(m.tx, ref)
		} else if !c.indirect {
			continue
		}
		var moved pager.Ref
		if n.level > 0 {
			moved, err = m.node(c.ref(), n.level-1)
		} else {
			moved, err = m.block(c.ref(), nil)
		}
		if moved == c.ref() {
			continue
		} else if changed == nil {
			changed = slices.Clone(old)
		}
		end := len(old) - len(n.cells) + int(binary.LittleEndian.Uint16(n.slots[i*slotSize:]))
		binary.LittleEndian.PutUint64(changed[end-refSize:], uint64(moved))
	}
	if err != nil {
		return ref, err
	}
	return m.block(ref, changed)
}

// block writes a block anew if it has a new payload, or is misplaced.
func (m mover) block(ref pager.Ref, payload []byte) (moved pager.Ref, err error) {
	if payload == nil {
		if !m.tx.Misplaced(ref) {
			return ref, nil
		}
		if payload, err = m.tx.Read(ref); err != nil {
			return ref, err
		}
	}
	if moved, err = m.w.Write(payload); err != nil {
		return ref, err
	}
	return moved, m.tx.Free(ref)
}

// Move is Tree.Move for all trees.
func (f *Forest) Move() error {
	names, err := f.Names()
	for i := 0; i < len(names) && err == nil; i++ {
		var t *Tree
		if t, err = f.Tree(names[i]); err == nil {
			err = t.Move()
		}
	}
	if err != nil {
		return err
	}
	return f.names.Move()
}
