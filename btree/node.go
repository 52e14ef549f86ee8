package btree

import (
	"bytes"
	"cmp"
	"encoding/binary"

	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// A node is the payload of one block. Numbers are little-endian.
//
//	0  1   level: 0 for a leaf, and one more than its children for a branch
//	1  2   number of cells, at least 1
//	3  2   length of the prefix that all its keys share
//	5      the prefix
//	   2n  where each cell ends, counted from the start of the first
//	       the cells, in key order
//
// A cell is a varint, the rest of its key and then its value. The varint is
// twice the length of that rest, plus 1 if the value is the 8-byte Ref of a
// block: a child, or the block that holds a large value. A branch has a cell
// for each child, whose key is the first key below it.
const (
	nodeHeader = 5
	slotSize   = 2
	refSize    = 8
	maxLevel   = 40
)

type node struct {
	ref    pager.Ref
	level  int
	count  int
	prefix []byte
	slots  []byte
	cells  []byte
}

// cell is a key without its node's prefix, and a value or a Ref.
type cell struct {
	suffix, value []byte
	indirect      bool
}

func (c cell) ref() pager.Ref { return pager.Ref(binary.LittleEndian.Uint64(c.value)) }

// anyLevel is the level expected of a root.
const anyLevel = -1

func (n *node) load(tx *pager.Tx, ref pager.Ref, level int) error {
	n.ref = 0
	b, err := tx.Read(ref)
	if err != nil {
		return err
	}
	if len(b) < nodeHeader {
		return malformed(tx, ref)
	}
	n.level, n.count = int(b[0]), int(binary.LittleEndian.Uint16(b[1:]))
	slots := nodeHeader + int(binary.LittleEndian.Uint16(b[3:]))
	cells := slots + n.count*slotSize
	if n.count == 0 || cells > len(b) || n.level > maxLevel || level != anyLevel && level != n.level {
		return malformed(tx, ref)
	}
	n.ref, n.prefix, n.slots, n.cells = ref, b[nodeHeader:slots], b[slots:cells], b[cells:]
	return nil
}

func malformed(tx *pager.Tx, ref pager.Ref) error { return tx.Corrupt(ref, "malformed tree node") }

func (n *node) cell(i int) (c cell, ok bool) {
	start, end := 0, int(binary.LittleEndian.Uint16(n.slots[i*slotSize:]))
	if i > 0 {
		start = int(binary.LittleEndian.Uint16(n.slots[(i-1)*slotSize:]))
	}
	if start >= end || end > len(n.cells) {
		return c, false
	}
	b := n.cells[start:end:end]
	head, at := uint64(b[0]), 1
	if head >= 0x80 {
		head, at = vsi.Uint(b)
	}
	if at == 0 || head>>1 > uint64(len(b)-at) {
		return c, false
	}
	split := at + int(head>>1)
	c = cell{b[at:split], b[split:], head&1 == 1}
	if c.indirect {
		return c, len(c.value) == refSize
	}
	return c, n.level == 0
}

// compare orders the suffix of a cell and the rest of a key. Mostly their first bytes differ,
// and it reads no more.
func (n *node) compare(i int, key []byte) (order int, ok bool) {
	if i > 0 && len(key) > 0 {
		start := int(binary.LittleEndian.Uint16(n.slots[(i-1)*slotSize:]))
		if start+1 < len(n.cells) && n.cells[start] >= 2 && n.cells[start] < 0x80 && n.cells[start+1] != key[0] {
			return cmp.Compare(n.cells[start+1], key[0]), true
		}
	}
	c, ok := n.cell(i)
	return bytes.Compare(c.suffix, key), ok
}

// search returns the first cell whose key is not below key, or n.count.
func (n *node) search(key []byte) (i int, exact, ok bool) {
	shared := min(len(key), len(n.prefix))
	switch bytes.Compare(key[:shared], n.prefix) {
	case -1:
		return 0, false, true
	case 1:
		return n.count, false, true
	}
	key = key[shared:]
	for end := n.count; i < end; {
		mid := (i + end) / 2
		order, ok := n.compare(mid, key)
		if !ok {
			return 0, false, false
		}
		switch order {
		case 0:
			return mid, true, true
		case -1:
			i = mid + 1
		default:
			end = mid
		}
	}
	return i, false, true
}

func (n *node) appendKey(dst []byte, c cell) []byte {
	return append(append(dst, n.prefix...), c.suffix...)
}
