package pager

import (
	"encoding/binary"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// Pages 0 and 1 each hold the root record twice, at bytes 0 and 2048. Numbers
// are little-endian.
//
//	0    8  "OSTRPAGE"
//	8    4  format version
//	12   4  length of the root value
//	16   8  commit number
//	24   8  number of pages in the file
//	32   8  Ref of the free list, or 0
//	40      root value, then zeros
//	296  8  the proof: the sum of the checksums of some blocks of the commit,
//	304     and their extents, as in the free list; then zeros
//	504  8  xxhash of the bytes before
//
// Every format keeps the magic, the version and the checksum where they are,
// so that a newer file can be told from a damaged one.
//
// Format 1 has zeros for the proof, and writes commit n only to page n mod 2.
const (
	// MaxRoot is the longest root value.
	MaxRoot = 256

	formatVersion = 2
	magic         = "OSTRPAGE"
	rootPages     = 2
	recordSize    = 512
	rootAt        = 40
	proofAt       = rootAt + MaxRoot
	recordSumAt   = recordSize - 8
	secondCopy    = PageSize / 2

	// A proof covers so many pages at most, which bounds the work of opening.
	maxProofPages = 64
)

type record struct {
	format   uint32
	commit   uint64
	pages    uint64
	freeList Ref
	root     string
	proof    proof
}

// proof lets a record share a sync with its blocks: it counts once they are all there.
type proof [recordSumAt - proofAt]byte

// newProof returns the proof of some blocks, by first page, if they fit in one.
func newProof(blocks map[uint64]written) (p proof, fits bool) {
	var extents []extent
	var sum, pages uint64
	for page, b := range blocks {
		if extents, sum, pages = append(extents, extent{page, b.pages}), sum+b.sum, pages+b.pages; pages > maxProofPages {
			return p, false
		}
	}
	extents, _ = coalesce(extents)
	encoded := appendExtents(binary.LittleEndian.AppendUint64(nil, sum), extents)
	if fits = len(encoded) <= len(p); fits {
		copy(p[:], encoded)
	}
	return p, fits
}

// proven reports whether the file has the length of r, and the blocks that its proof names.
func (r *record) proven(file vfs.File) (bool, error) {
	in := wire.NewReader(r.proof[:])
	sum, extents := in.Fixed64(), readExtents(&in, r.pages)
	var want, got uint64
	for _, e := range extents {
		want += e.count
	}
	size, err := file.Size()
	if err != nil || !in.OK() || want > maxProofPages || uint64(size)/PageSize < r.pages {
		return false, err
	}
	err = scan(file, extents, func(_ uint64, b block) error {
		sum, got = sum-b.sum(), got+b.pages()
		return nil
	})
	return sum == 0 && got == want, err
}

// page returns a root page that holds r.
func (r *record) page() []byte {
	b := make([]byte, PageSize)
	copy(b, magic)
	binary.LittleEndian.PutUint32(b[8:], r.format)
	binary.LittleEndian.PutUint32(b[12:], uint32(len(r.root)))
	binary.LittleEndian.PutUint64(b[16:], r.commit)
	binary.LittleEndian.PutUint64(b[24:], r.pages)
	binary.LittleEndian.PutUint64(b[32:], uint64(r.freeList))
	copy(b[rootAt:], r.root)
	copy(b[proofAt:], r.proof[:])
	binary.LittleEndian.PutUint64(b[recordSumAt:], xxhash.Sum64(b[:recordSumAt]))
	copy(b[secondCopy:], b[:recordSize])
	return b
}

// parseRecord returns format 0 for a damaged record, and only the format of a newer one.
func parseRecord(b []byte) record {
	if string(b[:8]) != magic || binary.LittleEndian.Uint64(b[recordSumAt:]) != xxhash.Sum64(b[:recordSumAt]) {
		return record{}
	}
	r := record{format: binary.LittleEndian.Uint32(b[8:])}
	if r.format > formatVersion {
		return r
	}
	r.commit, r.pages = binary.LittleEndian.Uint64(b[16:]), binary.LittleEndian.Uint64(b[24:])
	length := binary.LittleEndian.Uint32(b[12:])
	if length > MaxRoot || r.commit >= vfs.MaxCommit/2 || r.pages < rootPages || r.pages > maxPages {
		return record{}
	}
	r.freeList, r.root, r.proof = Ref(binary.LittleEndian.Uint64(b[32:])), string(b[rootAt:rootAt+length]), proof(b[proofAt:recordSumAt])
	return r
}
