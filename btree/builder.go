package btree

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/ostrichgo/ostrichgo/pager"
)

// BuildOptions tunes a bulk load.
type BuildOptions struct {
	// NodePages is the size of a node in pages, from 1 (the default) to 16.
	// Larger nodes waste less room on values of several hundred bytes.
	NodePages int
}

// Builder loads a new tree from keys in ascending order, in bounded memory.
// End it with Finish or Abort before the transaction commits.
type Builder struct {
	tx       *pager.Tx
	w        *pager.Writer
	capacity int
	levels   []*level
	last     []byte // the key added last
	started  bool
	written  []pager.Ref
	node     []byte
	err      error
}

// NewBuilder starts a tree in a write transaction.
func NewBuilder(tx *pager.Tx, opts BuildOptions) *Builder {
	const maxNodePages = 16 // cell offsets have 16 bits
	pages := min(max(opts.NodePages, 1), maxNodePages)
	return &Builder{tx: tx, w: tx.NewWriter(), capacity: pages*pager.PageSize - pager.Overhead, err: tx.Writable()}
}

// Add appends a key and its value, copying both. After an error the Builder
// takes no more.
func (b *Builder) Add(key, value []byte) error {
	if b.err == nil {
		b.err = b.follow(key)
	}
	if b.err == nil {
		b.err = b.addValue(key, value)
	}
	return b.err
}

// follow checks that key can come next.
func (b *Builder) follow(key []byte) error {
	if len(key) > MaxKey {
		return fmt.Errorf("a key of %d bytes is %w of %d", len(key), pager.ErrLimit, MaxKey)
	}
	if b.started && bytes.Compare(key, b.last) <= 0 {
		return fmt.Errorf("%w: %q follows %q", ErrOrder, key, b.last)
	}
	b.last, b.started = append(b.last[:0], key...), true
	return nil
}

func (b *Builder) addValue(key, value []byte) error {
	const maxVarint = 2
	if nodeHeader+slotSize+maxVarint+len(key)+len(value) <= b.capacity {
		return b.addCell(0, key, value, false)
	}
	ref, err := b.write(value)
	if err != nil {
		return err
	}
	return b.addRef(0, key, ref)
}

func (b *Builder) write(payload []byte) (pager.Ref, error) {
	ref, err := b.w.Write(payload)
	if err == nil {
		b.written = append(b.written, ref)
	}
	return ref, err
}

func (b *Builder) addRef(height int, key []byte, ref pager.Ref) error {
	var value [refSize]byte
	binary.LittleEndian.PutUint64(value[:], uint64(ref))
	return b.addCell(height, key, value[:], true)
}

func (b *Builder) level(height int) *level {
	for len(b.levels) <= height {
		b.levels = append(b.levels, new(level))
	}
	return b.levels[height]
}

// addCell writes a node only once half a node more is waiting behind it, so
// that flush can always share the rest out evenly.
func (b *Builder) addCell(height int, key, value []byte, indirect bool) error {
	l := b.level(height)
	l.add(key, value, indirect)
	for l.size >= max(l.checkAt, 2*b.capacity) {
		n, size := l.fit(b.capacity, math.MaxInt)
		if l.size-size < b.capacity/2 {
			l.checkAt = l.size + b.capacity/2
		} else if err := b.emit(height, n); err != nil {
			return err
		}
	}
	return nil
}

// emit writes the first n cells of a level as a node.
func (b *Builder) emit(height, n int) error {
	l := b.levels[height]
	b.node = l.encode(b.node[:0], height, n)
	ref, err := b.write(b.node)
	if err != nil {
		return err
	}
	err = b.addRef(height+1, l.key(0), ref)
	l.drop(n)
	return err
}

// flush writes all cells of a level. At the end of a tree, where keys are
// likely to be appended, nodes are filled; elsewhere the last two are evened.
func (b *Builder) flush(height int, even bool) error {
	for l := b.level(height); len(l.entries) > 0; {
		n, size := l.fit(b.capacity, math.MaxInt)
		if even && n < len(l.entries) && l.size-size < b.capacity/2 {
			n, _ = l.fit(b.capacity, l.size/2)
		}
		if err := b.emit(height, n); err != nil {
			return err
		}
	}
	return nil
}

// Finish completes the tree. If it fails, the pages written are freed.
func (b *Builder) Finish() (Tree, error) {
	var root pager.Ref
	for height := 0; height < len(b.levels) && b.err == nil; height++ {
		if l := b.levels[height]; height > 0 && height == len(b.levels)-1 && len(l.entries) == 1 {
			root = cell{value: l.data[l.entries[0].value:]}.ref()
			break
		}
		b.err = b.flush(height, false)
	}
	if b.err == nil {
		b.err = b.w.Flush()
	}
	if err := b.err; err != nil {
		b.Abort()
		return Tree{}, err
	}
	b.written, b.err = nil, errEnded
	return Open(b.tx, root), nil
}

var errEnded = errors.New("the Builder has ended")

// Abort frees the pages written. After Finish it does nothing.
func (b *Builder) Abort() {
	// These fail only when the transaction can no longer commit anyway.
	if b.w.Flush() == nil {
		for _, ref := range b.written {
			_ = b.tx.Free(ref)
		}
	}
	b.written, b.err = nil, errEnded
}
