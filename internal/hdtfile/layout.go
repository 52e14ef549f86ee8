package hdtfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

// Cookie starts an HDT file.
const Cookie = "$HDT"

const (
	globalPart = iota + 1
	headerPart
	dictionaryPart
	triplesPart

	vocabulary       = "http://purl.org/HDT/hdt#"
	globalFormat     = "<" + vocabulary + "HDTv1>"
	headerFormat     = "ntriples"
	dictionaryFormat = "<" + vocabulary + "dictionaryFour>"
	triplesFormat    = "<" + vocabulary + "triplesBitmap>"

	plainBitmap = 1
	logSequence = 1
	frontCoded  = 2
)

// The sections of the dictionary, in the order of the file.
const (
	Shared = iota
	Subjects
	Predicates
	Objects
	SectionCount
)

// Layout says where the parts of a file are.
type Layout struct {
	Region           *sealed.Region
	HeaderAt         int64
	HeaderLen        int64
	Sections         [SectionCount]Section
	BitmapY, BitmapZ Sequence // one bit wide
	Y, Z             Sequence

	payloads []span // each followed by its CRC-32C
}

type span struct{ at, length int64 }

// Parse reads the preambles of a file, and checks their CRCs. It takes the same
// time for any size of file.
func Parse(region *sealed.Region) (*Layout, error) {
	p := parser{Layout: &Layout{Region: region}}
	p.control(globalPart, "version", globalFormat)
	length, err := strconv.ParseUint(p.control(headerPart, "header format", headerFormat)["length"], 10, 62)
	p.require(err == nil && int64(length) <= region.Size()-p.at, "the header has no valid length")
	p.HeaderAt, p.HeaderLen = p.at, int64(length)
	p.at += p.HeaderLen

	p.control(dictionaryPart, "dictionary", dictionaryFormat)
	for i := range p.Sections {
		p.section(&p.Sections[i])
	}
	if order := p.control(triplesPart, "triples", triplesFormat)["order"]; order != "1" {
		names := map[string]string{"2": "SOP", "3": "PSO", "4": "POS", "5": "OSP", "6": "OPS"}
		p.require(names[order] != "", "the triples have no valid order")
		p.unsupported("triple order", names[order], "SPO")
	}
	p.bitmap(&p.BitmapY)
	p.bitmap(&p.BitmapZ)
	p.sequence(&p.Y)
	p.sequence(&p.Z)
	// For an empty graph hdt-cpp writes bitmaps with a stray bit.
	p.require(p.Z.Len == 0 && p.Y.Len == 0 || p.BitmapY.Len == p.Y.Len && p.BitmapZ.Len == p.Z.Len && p.Y.Len > 0,
		"the bitmaps do not fit the triples")
	p.BitmapY.Len, p.BitmapZ.Len = p.Y.Len, p.Z.Len
	if p.err != nil {
		return nil, p.err
	}
	return p.Layout, nil
}

// CheckCRCs compares the CRCs of all data.
func (l *Layout) CheckCRCs() error {
	for _, s := range l.payloads {
		crc := crc32.New(castagnoli)
		if err := l.Region.CopyRange(crc, s.at, s.length); err != nil {
			return err
		}
		stored, err := l.Region.Bytes(s.at+s.length, crc32.Size)
		if err != nil {
			return err
		}
		if binary.LittleEndian.Uint32(stored) != crc.Sum32() {
			return l.Region.Corrupt(s.at, "wrong CRC for the data that starts here")
		}
	}
	return nil
}

// parser keeps its first error, and then reads zeros.
type parser struct {
	*Layout
	at  int64
	err error
}

func (p *parser) require(ok bool, detail string) {
	if !ok && p.err == nil {
		p.err = p.Region.Corrupt(p.at, detail)
	}
}

func (p *parser) unsupported(what, found, want string) {
	if p.err == nil {
		p.err = fmt.Errorf("%s: HDT %s %s: %w; only %s can be read", p.Region.Name(), what, found, errors.ErrUnsupported, want)
	}
}

// peek returns up to n bytes.
func (p *parser) peek(n int64) (b []byte) {
	if p.err == nil {
		b, p.err = p.Region.Bytes(p.at, min(n, p.Region.Size()-p.at))
	}
	return b
}

func (p *parser) control(part byte, what, want string) map[string]string {
	b := p.peek(sealed.BlockSize / 4)
	const lead = len(Cookie) + 1
	p.require(len(b) > lead && string(b[:lead]) == Cookie+string(part), "expected HDT control information")
	if p.err != nil {
		return nil
	}
	fields := bytes.SplitN(b[lead:], []byte{0}, 3)
	if p.require(len(fields) == 3 && len(fields[2]) >= 2, "the control information does not end"); p.err != nil {
		return nil
	}
	end := len(b) - len(fields[2])
	p.require(binary.LittleEndian.Uint16(b[end:]) == crc16(b[:end]), "wrong CRC for the control information")
	if format := string(fields[0]); format != want {
		p.unsupported(what, strconv.Quote(format), want)
	}
	p.at += int64(end) + 2
	properties := map[string]string{}
	for property := range strings.SplitSeq(string(fields[1]), ";") {
		name, value, _ := strings.Cut(property, "=")
		properties[name] = value
	}
	return properties
}

// preamble reads a type byte, fixed more bytes, some VBytes and their CRC-8.
func (p *parser) preamble(what string, kind byte, name string, fixed int, numbers ...*int64) []byte {
	b, at := p.peek(64), 1+fixed
	if p.require(len(b) > at, "the file ends too early"); p.err != nil {
		return make([]byte, fixed)
	}
	if b[0] != kind {
		p.unsupported(what, fmt.Sprint("of type ", b[0]), name)
	}
	for _, number := range numbers {
		v, n := vbyte(b[at:])
		p.require(n > 0 && v < 1<<56, "malformed number")
		*number, at = int64(v), at+n
	}
	p.require(at < len(b) && b[at] == crc8(b[:at]), "wrong CRC for a preamble")
	p.at += int64(at) + 1
	return b[1 : 1+fixed]
}

func (p *parser) payload(length int64) span {
	s := span{p.at, length}
	p.require(length <= p.Region.Size()-p.at-crc32.Size, "the data goes on past the end of the file")
	if p.err == nil {
		p.at, p.payloads = p.at+length+crc32.Size, append(p.payloads, s)
	}
	return s
}

func (p *parser) bitmap(s *Sequence) {
	p.preamble("bitmap", plainBitmap, "a plain bitmap", 0, &s.Len)
	length := (s.Len + 7) / 8
	// For no bits hdt-cpp writes one byte. hdt-java writes none, and their CRC is zero.
	if length == 0 && !bytes.Equal(p.peek(crc32.Size), make([]byte, crc32.Size)) {
		length = 1
	}
	s.region, s.width, s.span = p.Region, 1, p.payload(length)
}

func (p *parser) sequence(s *Sequence) {
	s.width = int64(p.preamble("sequence", logSequence, "a log sequence", 1, &s.Len)[0])
	p.require(s.width <= 64, "a sequence is too wide")
	s.region, s.span = p.Region, p.payload((s.Len*s.width+7)/8)
}

func (p *parser) section(s *Section) {
	var length int64
	p.preamble("dictionary section", frontCoded, "plain front coding", 0, &s.Len, &length, &s.blockLen)
	p.sequence(&s.starts)
	if s.Len > 0 && p.err == nil {
		p.require(s.blockLen > 0 && s.Len <= length, "a dictionary section has impossible sizes")
		s.blocks = (s.Len-1)/max(s.blockLen, 1) + 1
		p.require(s.starts.Len > s.blocks, "a dictionary section lacks block offsets")
	}
	s.text = p.payload(length)
}
