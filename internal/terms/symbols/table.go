// Package symbols compresses short texts one by one, with a table of common strings
// that is learnt from a sample, in the manner of FSST (Boncz et al.). It has 4,096
// codes in place of 256, which suits prose as well as IRIs.
//
// A code below 256 stands for that byte. Each other is a pair of earlier codes, and
// stands for their strings joined, of at most 32 bytes. A table is stored as its
// pairs in order. Codes take 12 bits each, low bits first, so a pair takes 3 bytes.
package symbols

import (
	"encoding/binary"
	"slices"
)

const (
	mostCodes = 1 << 12
	longest   = 32
	pairSize  = 3
)

// Table decodes. It is safe for concurrent use.
type Table struct {
	places [mostCodes]uint32 // where a string starts in text, times 64, plus its length
	text   []byte            // with room after the last string to copy the longest
	codes  int
}

// Parse reads what Train returned.
func Parse(stored []byte) (t *Table, ok bool) {
	if len(stored)%pairSize != 0 || 256+len(stored)/pairSize > mostCodes {
		return nil, false
	}
	t = &Table{text: make([]byte, 256, 256+3*len(stored)+longest), codes: 256}
	for c := range 256 {
		t.places[c], t.text[c] = uint32(c<<6|1), byte(c)
	}
	for n := range len(stored) / pairSize {
		a, b := t.symbol(Code(stored, 2*n)), t.symbol(Code(stored, 2*n+1))
		if len(a) == 0 || len(b) == 0 || len(a)+len(b) > longest {
			return nil, false
		}
		t.places[t.codes] = uint32(len(t.text)<<6 | (len(a) + len(b)))
		t.text, t.codes = append(append(t.text, a...), b...), t.codes+1
	}
	t.text = append(t.text, make([]byte, longest)...)
	return t, true
}

func (t *Table) symbol(code uint16) []byte {
	place := t.places[code%mostCodes]
	return t.text[place>>6:][:place&63]
}

// Size returns the bytes that so many codes take.
func Size(codes int) int { return (3*codes + 1) / 2 }

// Code returns code number n of some packed ones.
func Code(packed []byte, n int) uint16 {
	return binary.LittleEndian.Uint16(packed[3*n/2:]) >> (n & 1 * 4) % mostCodes
}

// Pack appends some codes.
func Pack(dst []byte, codes []uint16) []byte {
	for ; len(codes) > 1; codes = codes[2:] {
		dst = append(dst, byte(codes[0]), byte(codes[0]>>8|codes[1]<<4), byte(codes[1]>>4))
	}
	if len(codes) > 0 {
		dst = binary.LittleEndian.AppendUint16(dst, codes[0])
	}
	return dst
}

// Decode appends the text of the packed codes [from, to), which must exist. It may
// stop as soon as dst has enough bytes. A code that the table lacks gives nothing.
func (t *Table) Decode(dst, packed []byte, from, to, enough int) []byte {
	n, text := len(dst), t.text
	dst = dst[:cap(dst)]
	for ; from < to && n < enough; from++ {
		if n+longest > len(dst) {
			dst = slices.Grow(dst[:n], 4*longest)
			dst = dst[:cap(dst)]
		}
		place := t.places[Code(packed, from)]
		*(*[longest]byte)(dst[n:]) = [longest]byte(text[place>>6:])
		n += int(place & 63)
	}
	return dst[:n]
}
