package symbols

// Encoder finds the codes of texts. It is safe for concurrent use.
type Encoder struct {
	// A trie of the strings. The nodes of two bytes are found directly, and the
	// others in a hash table, by their parent and last byte.
	second [1 << 16]node
	edges  []edge
	shift  uint
}

// node is a number in its high 20 bits, and the code of its string, or 0, in the low 12.
type node uint32

type edge struct {
	key uint32 // the number of the parent, times 256, plus a byte
	to  node
}

// NewEncoder returns the encoder of a table.
func NewEncoder(t *Table) *Encoder {
	e := &Encoder{shift: 32}
	for 1<<(32-e.shift) < len(t.text) {
		e.shift--
	}
	e.edges = make([]edge, 1<<(32-e.shift))
	var nodes node
	for code := uint16(256); int(code) < t.codes; code++ {
		s := t.symbol(code)
		at := &e.second[int(s[0])|int(s[1])<<8]
		for i := 2; ; i++ {
			if *at == 0 {
				nodes += mostCodes
				*at = nodes
			}
			if i == len(s) {
				break
			}
			key := uint32(*at/mostCodes)<<8 | uint32(s[i])
			slot := e.slot(key)
			slot.key, at = key, &slot.to
		}
		*at = *at&^(mostCodes-1) | node(code)
	}
	return e
}

// slot returns the edge with a key, or else the empty slot for it.
func (e *Encoder) slot(key uint32) *edge {
	for i := key * 0x9E3779B1 >> (e.shift & 31); ; i++ {
		if slot := &e.edges[int(i)&(len(e.edges)-1)]; slot.key == key || slot.key == 0 {
			return slot
		}
	}
}

// Encode appends the codes of a text. It always takes the longest string that fits.
func (e *Encoder) Encode(dst []uint16, text []byte) []uint16 {
	for len(text) > 1 {
		code, length := uint16(text[0]), 1
		for at, i := e.second[int(text[0])|int(text[1])<<8], 2; at != 0; i++ {
			if at%mostCodes != 0 {
				code, length = uint16(at%mostCodes), i
			}
			if i == len(text) {
				break
			}
			at = e.slot(uint32(at/mostCodes)<<8 | uint32(text[i])).to
		}
		dst, text = append(dst, code), text[length:]
	}
	if len(text) > 0 {
		dst = append(dst, uint16(text[0]))
	}
	return dst
}
