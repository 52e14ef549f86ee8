package sealed

import (
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/cespare/xxhash/v2"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
)

// Each BlockSize bytes of a file have a checksum: the low SumSize bytes of
// their xxhash plus the block's number, low byte first.
const (
	BlockSize = 4096
	SumSize   = 4
)

func blockSum(block []byte, n int64) uint32 { return uint32(xxhash.Sum64(block)) + uint32(n) }

// SumsSize returns the length of the checksums of so many bytes.
func SumsSize(size int64) int64 { return (size + BlockSize - 1) / BlockSize * SumSize }

// Region is the bytes of a file. It is safe for concurrent use.
type Region struct {
	name    string
	size    int64
	direct  []byte
	mapping vfs.Mapping // nil for bytes in memory

	sums    *Region // nil if there are none
	sumsAt  int64
	checked basics.Bitset
}

// Map maps a file, without checksums.
func Map(fsys vfs.FS, path string) (*Region, error) {
	f, err := vfs.Or(fsys).Open(path, vfs.Read)
	if err != nil {
		return nil, err
	}
	r := &Region{name: path}
	if r.size, err = f.Size(); err == nil && r.size > 0 {
		if r.mapping, err = f.Map(r.size); err == nil {
			r.direct = r.mapping.Direct()
		}
	}
	if err = errors.Join(err, f.Close()); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// FromBytes returns the region of bytes in memory.
func FromBytes(name string, data []byte) *Region {
	return &Region{name: name, size: int64(len(data)), direct: data}
}

// Guard makes r check its blocks against the checksums at an offset of sums.
func (r *Region) Guard(sums *Region, at int64) { r.sums, r.sumsAt = sums, at }

// Name returns the path of the file.
func (r *Region) Name() string { return r.name }

// Direct returns the bytes unchecked, or nil if they can only be had as copies.
func (r *Region) Direct() []byte { return r.direct }

// Size returns the number of bytes.
func (r *Region) Size() int64 { return r.size }

// Close unmaps the file.
func (r *Region) Close() error {
	if r == nil || r.mapping == nil {
		return nil
	}
	return r.mapping.Close()
}

// Corrupt returns the error for damage at an offset.
func (r *Region) Corrupt(offset int64, detail string) error {
	return errs.CorruptAt(r.name, offset, detail)
}

// Bytes returns checked bytes, which must not be modified and are valid until Close.
func (r *Region) Bytes(offset, length int64) ([]byte, error) {
	if offset < 0 || length < 0 || length > r.size-offset {
		return nil, r.Corrupt(min(max(offset, 0), r.size), "the data goes on past the end of the file")
	}
	if r.sums != nil {
		for n := uint64(offset) / BlockSize; n*BlockSize < uint64(offset+length); n++ {
			if !r.checked.Has(n) {
				if err := r.check(int64(n)); err != nil {
					return nil, err
				}
			}
		}
	}
	return r.raw(offset, length)
}

func (r *Region) raw(offset, length int64) ([]byte, error) {
	if r.direct != nil || r.mapping == nil {
		return r.direct[offset : offset+length : offset+length], nil
	}
	return r.mapping.Slice(offset, int(length))
}

func (r *Region) check(n int64) error {
	sum, err := r.sums.Bytes(r.sumsAt+n*SumSize, SumSize)
	if err != nil {
		return err
	}
	block, err := r.raw(n*BlockSize, min(BlockSize, r.size-n*BlockSize))
	if err != nil {
		return err
	}
	if binary.LittleEndian.Uint32(sum) != blockSum(block, n) {
		return r.Corrupt(n*BlockSize, "wrong checksum for the block that starts here")
	}
	r.checked.Add(uint64(n))
	return nil
}

// Verify checks every block anew.
func (r *Region) Verify(ctx context.Context) error {
	for n := int64(0); n*BlockSize < r.size; n++ {
		if n%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := r.check(n); err != nil {
			return err
		}
	}
	return nil
}

// CopyTo writes all of r to w.
func (r *Region) CopyTo(w io.Writer) error { return r.CopyRange(w, 0, r.size) }

// CopyRange writes a range to w, in pieces of bounded size.
func (r *Region) CopyRange(w io.Writer, offset, length int64) error {
	const piece = 1 << 20
	for end := offset + length; offset < end; offset += piece {
		b, err := r.Bytes(offset, min(piece, end-offset))
		if err == nil {
			_, err = w.Write(b)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
