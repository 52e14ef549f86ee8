package hdtfile

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
)

// Section is a sorted list of terms in stored form, numbered from 0. It is cut
// into blocks. A block has its first term whole, and each other as the VByte
// length of the prefix that it shares with the one before and then the rest.
// Every term ends with a zero.
type Section struct {
	Len      int64
	blockLen int64
	blocks   int64
	starts   Sequence // of the blocks in text, and then the end
	text     span
}

func (s *Section) block(n int64) (b []byte, at int64, err error) {
	var bounds [2]uint64
	if err := s.starts.Read(bounds[:], n); err != nil {
		return nil, 0, err
	}
	if bounds[0] >= bounds[1] || bounds[1] > uint64(s.text.length) {
		return nil, 0, s.malformed(s.starts.at + n*s.starts.width/8)
	}
	at = s.text.at + int64(bounds[0])
	b, err = s.starts.region.Bytes(at, int64(bounds[1]-bounds[0]))
	return b, at, err
}

func (s *Section) malformed(at int64) error {
	return s.starts.region.Corrupt(at, "malformed dictionary block")
}

// TermCursor reads one section. It is fastest for terms in ascending order.
// The zero value is ready for Reset.
type TermCursor struct {
	section *Section
	number  int64 // of term, or -1
	left    int64 // terms after it in its block
	term    []byte
	rest    []byte
	at      int64

	// Find has seen that the terms before number searched-1 are below sought.
	searched int64
	sought   []byte
}

// Reset points c at a section.
func (c *TermCursor) Reset(s *Section) {
	c.section, c.number, c.searched = s, -1, 0
}

// Section returns what c reads.
func (c *TermCursor) Section() *Section { return c.section }

// Term returns term n, which must exist. It is valid until the next call.
func (c *TermCursor) Term(n int64) ([]byte, error) {
	s := c.section
	if c.number < 0 || n < c.number || n > c.number+c.left {
		c.number = -1
		b, at, err := s.block(n / s.blockLen)
		if err != nil {
			return nil, err
		}
		end := bytes.IndexByte(b, 0)
		if end < 0 {
			return nil, s.malformed(at)
		}
		c.term, c.rest, c.at = append(c.term[:0], b[:end]...), b[end+1:], at
		c.number, c.left = n-n%s.blockLen, s.blockLen-1
	}
	term, rest := c.term, c.rest
	for range n - c.number {
		var ok bool
		if term, rest, ok = applyEntry(term, rest); !ok {
			c.number = -1
			return nil, s.malformed(c.at)
		}
	}
	c.term, c.rest, c.number, c.left = term, rest, n, c.left-(n-c.number)
	return term, nil
}

// applyEntry turns a term into the next. Most suffixes are a few words long, and
// copying those while looking for their end beats two calls.
func applyEntry(term, b []byte) (next, rest []byte, ok bool) {
	const words, ones, highs = 4, 0x0101010101010101, 0x8080808080808080
	if len(b) > 8*words && b[0] >= 0x80 {
		if shared := int(b[0] & 0x7F); shared <= len(term) && shared+8*words <= cap(term) {
			from, to := (*[8 * words]byte)(b[1:]), (*[8 * words]byte)(term[shared:cap(term)])
			*to = *from
			for i := 0; i < len(from); i += 8 {
				word := binary.LittleEndian.Uint64(from[i:])
				if zeros := (word - ones) &^ word & highs; zeros != 0 {
					n := i + bits.TrailingZeros64(zeros)/8
					return term[:shared+n], b[n+2:], true
				}
			}
		}
	}
	shared, suffix, rest := nextEntry(b)
	if shared < 0 || shared > len(term) {
		return term, nil, false
	}
	return append(slices.Grow(term[:shared], len(suffix)+8*words), suffix...), rest, true
}

// Touch reads ahead, unchecked, what decoding term n will need: first where its
// block starts, and in a second round the block. Done for many terms in a row,
// the waits for memory overlap. The result only keeps the reads from being dropped.
func (s *Section) Touch(n int64, round int) (sum byte) {
	const line = 64
	file, block := s.starts.region.Direct(), n/s.blockLen
	if file == nil {
		return 0
	}
	bit := block * s.starts.width
	at := s.starts.at + bit/8
	if at+8 > int64(len(file)) || round == 0 {
		return file[min(at, int64(len(file))-1)]
	}
	start := s.text.at + int64(binary.LittleEndian.Uint64(file[at:])>>(bit%8)&(1<<min(s.starts.width, 56)-1))
	for at := start; at < min(start+5*line, int64(len(file))); at += line {
		sum += file[at]
	}
	return sum
}

// nextEntry returns a shared length of -1 for a malformed entry.
func nextEntry(b []byte) (shared int, suffix, rest []byte) {
	v, n := vbyte(b)
	end := bytes.IndexByte(b[n:], 0)
	if n == 0 || end < 0 || v > 1<<30 {
		return -1, nil, nil
	}
	return int(v), b[n : n+end], b[n+end+1:]
}

// Find returns the number of a term, or -1. It is fastest for terms in ascending order.
func (c *TermCursor) Find(term []byte) (int64, error) {
	onwards := c.searched == c.number+1 && c.number >= 0 && bytes.Compare(c.sought, term) <= 0
	n, order := c.number, -1
	if onwards {
		order = bytes.Compare(c.term, term)
	}
	if order < 0 {
		low, stride := int64(0), c.section.blocks
		if onwards {
			low, stride = n/c.section.blockLen, 1
		} else {
			n = -1
		}
		block, err := c.section.lastBlock(term, low, stride)
		if c.searched = 0; err != nil {
			return -1, err
		}
		for n = max(n, block*c.section.blockLen-1); order < 0 && n+1 < c.section.Len; order = bytes.Compare(c.term, term) {
			n++
			if _, err := c.Term(n); err != nil {
				return -1, err
			}
		}
		c.searched, c.sought = n+1, append(c.sought[:0], term...)
	}
	if order != 0 {
		return -1, nil
	}
	return n, nil
}

// lastBlock returns the last block from low on that starts at or before a term, or low.
// Its first steps are at most a stride long.
func (s *Section) lastBlock(term []byte, low, stride int64) (int64, error) {
	for high := s.blocks; low+1 < high; {
		mid := min(low+stride, (low+high)/2)
		b, _, err := s.block(mid)
		if err != nil {
			return 0, err
		}
		// The zero that ends the first term sorts it before longer ones.
		if order := bytes.Compare(b[:min(len(b), len(term))], term); order < 0 || order == 0 && len(b) > len(term) && b[len(term)] == 0 {
			low, stride = mid, min(4*stride, s.blocks)
		} else {
			high = mid
		}
	}
	return low, nil
}
