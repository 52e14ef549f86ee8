package btree

import (
	"encoding/binary"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// level holds the cells of one level that are not yet in a node.
type level struct {
	data    []byte // keys and values
	entries []entry
	size    int // of the entries in a node, without prefix compression
	checkAt int // the size at which to try for a full node again
}

type entry struct {
	key, value, end int // offsets in data
	indirect        bool
}

// size bounds the bytes that e takes in a node with no prefix.
func (e entry) size() int {
	return slotSize + vsi.UintLen(uint64(e.value-e.key)<<1) + e.end - e.key
}

func (l *level) key(i int) []byte { return l.data[l.entries[i].key:l.entries[i].value] }

func (l *level) add(key, value []byte, indirect bool) {
	at := len(l.data)
	e := entry{at, at + len(key), at + len(key) + len(value), indirect}
	l.data = append(append(basics.Grow(l.data, len(key)+len(value)), key...), value...)
	l.entries = append(l.entries, e)
	l.size += e.size()
}

// fit returns how many of the first entries fill a node, and their size. It
// stops early once that size has reached enough.
func (l *level) fit(capacity, enough int) (n, size int) {
	for ; n < len(l.entries) && size < enough; n++ {
		next := size + l.entries[n].size()
		if nodeHeader+next-n*basics.CommonPrefix(l.key(0), l.key(n)) > capacity {
			break
		}
		size = next
	}
	return n, size
}

// encode appends the node of the first n entries.
func (l *level) encode(b []byte, height, n int) []byte {
	shared := basics.CommonPrefix(l.key(0), l.key(n-1))
	b = append(b, byte(height))
	b = binary.LittleEndian.AppendUint16(b, uint16(n))
	b = binary.LittleEndian.AppendUint16(b, uint16(shared))
	b = append(b, l.key(0)[:shared]...)
	slots := len(b)
	b = append(b, make([]byte, n*slotSize)...)
	cells := len(b)
	for i, e := range l.entries[:n] {
		head := uint64(e.value-e.key-shared) << 1
		if e.indirect {
			head |= 1
		}
		b = append(vsi.AppendUint(b, head), l.data[e.key+shared:e.end]...)
		binary.LittleEndian.PutUint16(b[slots+i*slotSize:], uint16(len(b)-cells))
	}
	return b
}

// drop removes the first n entries.
func (l *level) drop(n int) {
	cut := l.entries[n-1].end
	l.data = l.data[:copy(l.data, l.data[cut:])]
	l.entries = l.entries[:copy(l.entries, l.entries[n:])]
	l.size, l.checkAt = 0, 0
	for i := range l.entries {
		e := &l.entries[i]
		e.key, e.value, e.end = e.key-cut, e.value-cut, e.end-cut
		l.size += e.size()
	}
}
