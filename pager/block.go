package pager

import (
	"encoding/binary"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/room"
)

// A block is one or more consecutive pages. Numbers are little-endian.
//
//	0   8  xxhash of the rest of the block, XOR the number of its first page
//	8   4  stamp: the low 24 bits of the commit that wrote it
//	12  4  length of the payload
//	16     payload, then zeros to the end of the page
//
// The page number catches a write that went to the wrong place. The stamp,
// which each Ref repeats, catches a write that never arrived.
const (
	// PageSize is the unit in which the file is allocated.
	PageSize = 4096
	// Overhead is the part of a block that is not payload.
	Overhead = 16
	// MaxPayload is the most that a block holds.
	MaxPayload = 1 << 30

	stampBits = 24
	stampMask = 1<<stampBits - 1
	maxPages  = 1 << (64 - stampBits)
)

// Ref names a block. The zero Ref names none.
type Ref uint64

func newRef(page, commit uint64) Ref { return Ref(page<<stampBits | commit&stampMask) }

func (r Ref) page() uint64  { return uint64(r) >> stampBits }
func (r Ref) stamp() uint32 { return uint32(r) & stampMask }

// String gives the place of the block, for messages.
func (r Ref) String() string { return fmt.Sprintf("page %d", r.page()) }

func pagesFor(payload int) uint64 { return (uint64(payload) + Overhead + PageSize - 1) / PageSize }

func blockSum(block []byte, page uint64) uint64 { return xxhash.Sum64(block[8:]) ^ page }

func appendBlock(dst []byte, ref Ref, payload []byte) []byte {
	start, size := len(dst), int(pagesFor(len(payload)))*PageSize
	dst = room.For(dst, size)[:start+size]
	block := dst[start:]
	binary.LittleEndian.PutUint32(block[8:], ref.stamp())
	binary.LittleEndian.PutUint32(block[12:], uint32(len(payload)))
	clear(block[Overhead+copy(block[Overhead:], payload):])
	binary.LittleEndian.PutUint64(block, blockSum(block, ref.page()))
	return dst
}

// readBlock returns the payload of a block. It compares the checksum on first
// touch, and every time if recheck is set.
func (tx *Tx) readBlock(ref Ref, recheck bool) ([]byte, error) {
	page, pages, m := ref.page(), tx.pages.Load(), tx.mapping.Load()
	if m == nil {
		return nil, ErrClosed
	}
	if page < rootPages || page >= pages {
		return nil, tx.Corrupt(ref, "it is outside the file")
	}
	block, err := m.Slice(int64(page)*PageSize, PageSize)
	if err != nil {
		return nil, err
	}
	length := binary.LittleEndian.Uint32(block[12:])
	if length > PageSize-Overhead {
		if length > MaxPayload || pagesFor(int(length)) > pages-page {
			return nil, tx.Corrupt(ref, "its length is impossible")
		}
		if block, err = m.Slice(int64(page)*PageSize, int(pagesFor(int(length)))*PageSize); err != nil {
			return nil, err
		}
	}
	if recheck || !tx.state.checked.Has(page) {
		if binary.LittleEndian.Uint64(block) != blockSum(block, page) {
			return nil, tx.Corrupt(ref, "wrong checksum")
		}
		tx.state.checked.Add(page)
	}
	if binary.LittleEndian.Uint32(block[8:]) != ref.stamp() {
		return nil, tx.Corrupt(ref, "it holds data of another commit")
	}
	return block[Overhead : Overhead+length : Overhead+length], nil
}

// refAt returns the Ref of the block that starts at a page of the file.
func (tx *Tx) refAt(page uint64) (Ref, error) {
	m := tx.mapping.Load()
	if m == nil {
		return 0, ErrClosed
	}
	header, err := m.Slice(int64(page)*PageSize, Overhead)
	if err != nil {
		return 0, err
	}
	return newRef(page, uint64(binary.LittleEndian.Uint32(header[8:]))), nil
}
