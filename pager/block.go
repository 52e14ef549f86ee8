package pager

import (
	"encoding/binary"
	"fmt"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/basics"
)

// A block is one or more consecutive pages. Numbers are little-endian.
//
//	0   8  xxhash of the rest of the block, XOR the number of its first page
//	8   4  stamp: the top bit set, and the low 31 bits of the commit that wrote it
//	12  4  length of the payload
//	16     payload, then zeros to the end of the page
//
// A Ref is the first page and a seal: the low 24 bits of the checksum. The page
// number catches a write that went to the wrong place, and the seal one that
// never arrived. In a block of format 1, the stamp is the low 24 bits of the
// commit, and is also the seal.
const (
	// PageSize is the unit in which the file is allocated.
	PageSize = 4096
	// Overhead is the part of a block that is not payload.
	Overhead = 16
	// MaxPayload is the most that a block holds.
	MaxPayload = 1 << 30

	sealBits = 24
	sealMask = 1<<sealBits - 1
	maxPages = 1 << (64 - sealBits)
	stampBit = 1 << 31
)

// Ref names a block. The zero Ref names none.
type Ref uint64

func (r Ref) page() uint64 { return uint64(r) >> sealBits }

// String gives the place of the block, for messages.
func (r Ref) String() string { return fmt.Sprintf("page %d", r.page()) }

func pagesFor(payload int) uint64 { return (uint64(payload) + Overhead + PageSize - 1) / PageSize }

// block is the bytes of a block, or at least its first page.
type block []byte

func (b block) sum() uint64    { return binary.LittleEndian.Uint64(b) }
func (b block) stamp() uint32  { return binary.LittleEndian.Uint32(b[8:]) }
func (b block) length() uint32 { return binary.LittleEndian.Uint32(b[12:]) }
func (b block) pages() uint64  { return (uint64(b.length()) + Overhead + PageSize - 1) / PageSize }

func (b block) payload() []byte { return b[Overhead : Overhead+b.length() : Overhead+b.length()] }

func (b block) checksum(page uint64) uint64 { return xxhash.Sum64(b[8:]) ^ page }

// born returns the commit that wrote the block, or an earlier one if the stamp has wrapped.
func (b block) born() uint64 { return uint64(b.stamp() &^ stampBit) }

func (b block) ref(page uint64) Ref {
	seal := uint64(b.stamp())
	if seal&stampBit != 0 {
		seal = b.sum()
	}
	return Ref(page<<sealBits | seal&sealMask)
}

// appendBlock returns the longer dst, and the block at its end.
func appendBlock(dst []byte, page, commit uint64, payload []byte) ([]byte, block) {
	start, size := len(dst), int(pagesFor(len(payload)))*PageSize
	dst = basics.Grow(dst, size)[:start+size]
	b := block(dst[start:])
	binary.LittleEndian.PutUint32(b[8:], uint32(commit)|stampBit)
	binary.LittleEndian.PutUint32(b[12:], uint32(len(payload)))
	clear(b[Overhead+copy(b[Overhead:], payload):])
	binary.LittleEndian.PutUint64(b, b.checksum(page))
	return dst, b
}

// readBlock compares the checksum on first touch, and every time if recheck is set.
func (tx *Tx) readBlock(ref Ref, recheck bool) (block, error) {
	b, err := tx.blockAt(ref.page(), recheck)
	if err == nil && b.ref(ref.page()) != ref {
		return nil, tx.Corrupt(ref, "it holds data of another commit")
	}
	return b, err
}

// blockAt is readBlock for whichever block starts at a page.
func (tx *Tx) blockAt(page uint64, recheck bool) (b block, err error) {
	pages, m := tx.pages.Load(), tx.mapping.Load()
	if m == nil {
		return nil, ErrClosed
	}
	if page < rootPages || page >= pages {
		return nil, tx.corruptAt(page, "it is outside the file")
	}
	if b, err = m.Slice(int64(page)*PageSize, PageSize); err != nil {
		return nil, err
	}
	if b.length() > PageSize-Overhead {
		if b.length() > MaxPayload || b.pages() > pages-page {
			return nil, tx.corruptAt(page, "its length is impossible")
		}
		if b, err = m.Slice(int64(page)*PageSize, int(b.pages())*PageSize); err != nil {
			return nil, err
		}
	}
	if recheck || !tx.state.checked.Has(page) {
		if b.sum() != b.checksum(page) {
			return nil, tx.corruptAt(page, "wrong checksum")
		}
		tx.state.checked.Add(page)
	}
	return b, nil
}
