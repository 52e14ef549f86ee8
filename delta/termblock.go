package delta

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/terms/symbols"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// A block of terms ends at an ID that is a multiple of blockTerms, or once its
// terms have blockBytes, or with the last term of a flush. Its first byte is the
// number of its terms, plus codedBlock if it is coded.
//
// In a plain block, each term is varints that say how much of the one before it repeats
// as a prefix and how much as a suffix, and then the length and bytes of the middle.
//
// A coded block has a byte with the number of its table. Then each term has a varint,
// which is twice the number of its codes, plus 1 if a second follows with the length
// of a prefix that it repeats. The codes of all terms end the block; see package symbols.
const (
	blockTerms = 16
	blockBytes = 768
	codedBlock = 0x40
	mostTables = 255
	// A shorter prefix costs as much as its codes do.
	leastPrefix = 16
)

// blockWriter makes one block at a time. With no encoder they are plain.
type blockWriter struct {
	encoder *symbols.Encoder
	table   byte
	text    []byte // the terms so far
	ends    []int
	block   []byte
	codes   []uint16
}

func sharedPrefix(previous, term []byte) int {
	if head := basics.CommonPrefix(previous, term); head >= leastPrefix {
		return head
	}
	return 0
}

func (b *blockWriter) add(term []byte) {
	b.text = append(b.text, term...)
	b.ends = append(b.ends, len(b.text))
}

// each passes use the terms, each after the one before it.
func (b *blockWriter) each(use func(previous, term []byte)) {
	var previous []byte
	start := 0
	for _, end := range b.ends {
		use(previous, b.text[start:end])
		previous, start = b.text[start:end], end
	}
}

// end returns the block, and starts the next. Text that the table does not suit stays plain.
func (b *blockWriter) end() []byte {
	if b.encoder != nil {
		b.block, b.codes = append(b.block[:0], codedBlock+byte(len(b.ends)), b.table), b.codes[:0]
		b.each(func(previous, term []byte) {
			head, before := sharedPrefix(previous, term), len(b.codes)
			b.codes = b.encoder.Encode(b.codes, term[head:])
			if b.block = vsi.AppendUint(b.block, uint64(len(b.codes)-before)<<1|uint64(min(head, 1))); head > 0 {
				b.block = vsi.AppendUint(b.block, uint64(head))
			}
		})
		b.block = symbols.Pack(b.block, b.codes)
	}
	if b.encoder == nil || len(b.block) > len(b.text) {
		b.block = append(b.block[:0], byte(len(b.ends)))
		b.each(func(previous, term []byte) {
			head := basics.CommonPrefix(previous, term)
			tail := basics.CommonSuffix(previous[head:], term[head:])
			b.block = wire.AppendBytes(wire.AppendUints(b.block, uint64(head), uint64(tail)), term[head:len(term)-tail])
		})
	}
	b.text, b.ends = b.text[:0], b.ends[:0]
	return b.block
}

// codedTerms is a coded block that is being read.
type codedTerms struct {
	table  *symbols.Table
	packed []byte
	heads  [blockTerms]int
	ends   [blockTerms + 1]int // of the codes, after a zero
}

// parse reads what follows the number of the table.
func (c *codedTerms) parse(b []byte, count int) (ok bool) {
	at, codes := 0, 0
	number := func() int {
		if at < len(b) && b[at] < 0x80 {
			at++
			return int(b[at-1])
		}
		v, n := vsi.Uint(b[at:])
		at, ok = at+n, ok && n > 0 && v < 1<<30
		return int(v)
	}
	ok = true
	for i := range count {
		v := number()
		if c.heads[i] = 0; v&1 == 1 {
			c.heads[i] = number()
		}
		codes += v >> 1
		c.ends[i+1] = codes
	}
	c.packed = b[at:]
	return ok && c.heads[0] == 0 && symbols.Size(codes) == len(c.packed)
}

// term returns at least enough of term i, if it is that long. Of the terms before it,
// it decodes only the parts that it repeats. Dst has term number known, or that is -1.
func (c *codedTerms) term(dst []byte, known, i, enough int) (term []byte, ok bool) {
	for i != known && c.heads[i] >= enough {
		i--
	}
	if i == known {
		return dst, true
	}
	head := c.heads[i]
	if head > 0 {
		if dst, ok = c.term(dst, known, i-1, head); !ok || len(dst) < head {
			return dst, false
		}
	}
	return c.table.Decode(dst[:head], c.packed, c.ends[i], c.ends[i+1], enough), true
}

// nextPlain turns a term into the one that follows it in a plain block.
func nextPlain(term, b []byte) (next, rest []byte, ok bool) {
	var head, tail int
	var middle []byte
	if len(b) >= 3 && b[0]|b[1]|b[2] < 0x80 && int(b[2]) <= len(b)-3 {
		head, tail, middle, rest, ok = int(b[0]), int(b[1]), b[3:3+int(b[2])], b[3+int(b[2]):], true
	} else {
		r := wire.NewReader(b)
		head, tail, middle = int(r.UintMax(1<<29)), int(r.UintMax(1<<29)), r.Bytes()
		rest, ok = r.Rest(), r.OK()
	}
	if !ok || head+tail > len(term) {
		return term, nil, false
	}
	length, end := head+len(middle)+tail, term[len(term)-tail:]
	if term = slices.Grow(term, max(length-len(term), 0)); tail > 0 && length != len(term) {
		copy(term[length-tail:length], end)
	}
	copy(term[head:length], middle)
	return term[:length], rest, true
}
