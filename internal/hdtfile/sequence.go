package hdtfile

import (
	"encoding/binary"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

// Sequence is numbers of one width, packed with the low bits first.
type Sequence struct {
	Len    int64
	width  int64
	region *sealed.Region
	span
}

// Offset returns where the data starts in the file.
func (s *Sequence) Offset() int64 { return s.at }

// Read fills dst with the numbers from first on, which must exist.
func (s *Sequence) Read(dst []uint64, first int64) error {
	bit := first * s.width
	from := bit / 8
	b, err := s.region.Bytes(s.at+from, min((int64(len(dst))*s.width+7)/8+9, s.length-from))
	if err != nil {
		return err
	}
	at, mask := uint64(bit%8), uint64(1)<<s.width-1
	for i := range dst {
		window := b[at/8:]
		if len(window) < 9 {
			var padded [9]byte
			copy(padded[:], window)
			window = padded[:]
		}
		dst[i] = (binary.LittleEndian.Uint64(window)>>(at%8) | uint64(window[8])<<(64-at%8)) & mask
		at += uint64(s.width)
	}
	return nil
}

// unpack is Read for at most a run of numbers of at most 32 bits.
func (s *Sequence) unpack(dst *rows.Values, first int64, n int) error {
	bit := first * s.width
	b, err := s.region.Bytes(s.at+bit/8, min((int64(n)*s.width+7)/8+1+rows.Padding, s.length-bit/8))
	rows.UnpackBits(dst, n, b, uint(bit%8), uint(s.width), 0)
	return err
}

// At returns number i.
func (s *Sequence) At(i int64) (uint64, error) {
	var v [1]uint64
	err := s.Read(v[:], i)
	return v[0], err
}

// Word returns 64 entries of a bitmap from 64*n on, with zeros past its end.
func (s *Sequence) Word(n int64) (uint64, error) {
	b, err := s.region.Bytes(s.at+8*n, min(8, s.length-8*n))
	var word [8]byte
	copy(word[:], b)
	v := binary.LittleEndian.Uint64(word[:])
	if left := s.Len - 64*n; left < 64 {
		v &= 1<<max(left, 0) - 1
	}
	return v, err
}

// packer writes the data of a sequence of at most 56 bits.
type packer struct {
	out           *spill.Buffer
	width, filled int
	word          uint64
	count         uint64
	pending       []byte
}

func (p *packer) add(v uint64) {
	p.word |= v << p.filled
	for p.filled += p.width; p.filled >= 8; p.filled -= 8 {
		p.pending, p.word = append(p.pending, byte(p.word)), p.word>>8
	}
	if p.count++; len(p.pending) >= 1024 {
		p.out.Put(p.pending)
		p.pending = p.pending[:0]
	}
}

func (p *packer) finish() {
	if p.filled > 0 {
		p.pending = append(p.pending, byte(p.word))
	}
	p.out.Put(p.pending)
}
