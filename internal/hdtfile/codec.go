package hdtfile

import "hash/crc32"

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// crc8 is CRC-8/SMBUS.
func crc8(b []byte) (crc byte) {
	for _, c := range b {
		crc ^= c
		for range 8 {
			crc = crc<<1 ^ crc>>7*0x07
		}
	}
	return crc
}

// crc16 is CRC-16/ARC.
func crc16(b []byte) (crc uint16) {
	for _, c := range b {
		crc ^= uint16(c)
		for range 8 {
			crc = crc>>1 ^ crc&1*0xA001
		}
	}
	return crc
}

func appendVByte(dst []byte, v uint64) []byte {
	for ; v >= 0x80; v >>= 7 {
		dst = append(dst, byte(v)&0x7F)
	}
	return append(dst, byte(v)|0x80)
}

// vbyte returns a length of 0 for a malformed number.
func vbyte(b []byte) (v uint64, length int) {
	const longest = 9
	for i := 0; i < len(b) && i < longest; i++ {
		if v |= uint64(b[i]&0x7F) << (7 * i); b[i] >= 0x80 {
			return v, i + 1
		}
	}
	return 0, 0
}
