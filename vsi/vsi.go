// Package vsi encodes variable-size integers in three forms.
//
// The unsigned form is LEB128: seven bits a byte, low bits first, the top bit
// set on every byte but the last. The signed form maps 0, -1, 1, -2, ... to
// 0, 1, 2, 3, ... first, so that small differences stay short. The key form
// sorts as bytes in the order of the numbers.
//
// Every number has exactly one encoding in each form. The decoders return the
// number and how many bytes it took, or 0, 0 for input that is cut short,
// overflows 64 bits or is longer than it need be.
package vsi

import "math/bits"

// MaxLen is the longest encoding in any form.
const MaxLen = 10

// AppendUint appends the unsigned form of v.
func AppendUint(dst []byte, v uint64) []byte {
	for v >= 0x80 {
		dst = append(dst, byte(v)|0x80)
		v >>= 7
	}
	return append(dst, byte(v))
}

// UintLen returns the length of the unsigned form of v.
func UintLen(v uint64) int { return (bits.Len64(v|1) + 6) / 7 }

// Uint decodes the unsigned form at the start of b.
func Uint(b []byte) (v uint64, n int) {
	if len(b) > 0 && b[0] < 0x80 {
		return uint64(b[0]), 1
	}
	for i, c := range b {
		if i == MaxLen-1 && c > 1 || c == 0 {
			break
		}
		v |= uint64(c&0x7f) << (7 * uint(i) & 63)
		if c < 0x80 {
			return v, i + 1
		}
	}
	return 0, 0
}

// AppendInt appends the signed form of v.
func AppendInt(dst []byte, v int64) []byte {
	return AppendUint(dst, uint64(v<<1)^uint64(v>>63))
}

// Int decodes the signed form at the start of b.
func Int(b []byte) (v int64, n int) {
	u, n := Uint(b)
	return int64(u>>1) ^ -int64(u&1), n
}

// In the key form a number below keyShort is one byte. Any other is the byte
// keyShort-1+n followed by its n significant bytes, highest first.
const keyShort = 248

// AppendKey appends the key form of v. No key is a prefix of another, so keys
// can be joined and still sort field by field.
func AppendKey(dst []byte, v uint64) []byte {
	if v < keyShort {
		return append(dst, byte(v))
	}
	n := (bits.Len64(v) + 7) / 8
	dst = append(dst, byte(keyShort-1+n))
	for shift := 8 * (n - 1); shift >= 0; shift -= 8 {
		dst = append(dst, byte(v>>shift))
	}
	return dst
}

// Key decodes the key form at the start of b.
func Key(b []byte) (v uint64, n int) {
	if len(b) == 0 {
		return 0, 0
	}
	if b[0] < keyShort {
		return uint64(b[0]), 1
	}
	n = int(b[0]) - keyShort + 2
	if len(b) < n || b[1] == 0 {
		return 0, 0
	}
	for _, c := range b[1:n] {
		v = v<<8 | uint64(c)
	}
	if v < keyShort {
		return 0, 0
	}
	return v, n
}
