package hdtfile

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// output keeps its first error.
type output struct {
	w   *bufio.Writer
	err error
}

func (o *output) write(b []byte) {
	_, err := o.w.Write(b)
	o.err = cmp.Or(o.err, err)
}

func (o *output) control(part byte, format, properties string) {
	b := []byte(Cookie + string(part) + format + "\x00" + properties + "\x00")
	o.write(binary.LittleEndian.AppendUint16(b, crc16(b)))
}

func (o *output) preamble(b []byte, numbers ...uint64) {
	for _, n := range numbers {
		b = appendVByte(b, n)
	}
	o.write(append(b, crc8(b)))
}

func (o *output) payload(data *spill.Buffer) {
	crc := crc32.New(castagnoli)
	_, err := data.WriteTo(io.MultiWriter(o.w, crc))
	o.err = cmp.Or(o.err, err)
	o.write(binary.LittleEndian.AppendUint32(nil, crc.Sum32()))
}

func (o *output) sequence(p *packer) {
	p.finish()
	o.preamble([]byte{logSequence, byte(p.width)}, p.count)
	o.payload(p.out)
}

func (o *output) bitmap(p *packer) {
	if p.count == 0 {
		p.add(1) // as hdt-cpp does; readers disagree on the size of an empty bitmap
	}
	p.finish()
	o.preamble([]byte{plainBitmap}, p.count)
	o.payload(p.out)
}

func (b *builder) assemble(w io.Writer, base rdf.Term) error {
	o := output{w: bufio.NewWriterSize(w, 256<<10)}
	var textSize int64
	for _, s := range b.sections {
		textSize += s.text.Len()
	}
	header := b.header(base, textSize)
	o.control(globalPart, globalFormat, "")
	o.control(headerPart, headerFormat, fmt.Sprintf("length=%d;", len(header)))
	o.write(header)

	o.control(dictionaryPart, dictionaryFormat, fmt.Sprintf("mapping=1;sizeStrings=%d;", textSize))
	for _, s := range b.sections {
		o.preamble([]byte{frontCoded}, s.count, uint64(s.text.Len()), blockLen)
		s.markStart()
		starts, r := b.packer(uint64(s.text.Len())), s.starts.Reader()
		for r.More() {
			starts.add(binary.LittleEndian.Uint64(r.Take(8)))
		}
		o.err = cmp.Or(o.err, r.Err())
		o.sequence(starts)
		o.payload(s.text)
	}

	o.control(triplesPart, triplesFormat, "order=1;")
	o.bitmap(b.bitmapY)
	o.bitmap(b.bitmapZ)
	o.sequence(b.y)
	o.sequence(b.z)
	if o.err != nil {
		return o.err
	}
	return o.w.Flush()
}

// header describes the data in the VoID and HDT terms that HDT tools look for.
func (b *builder) header(base rdf.Term, textSize int64) []byte {
	const (
		void   = "http://rdfs.org/ns/void#"
		isA    = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
		format = "http://purl.org/dc/terms/format"
	)
	number := func(n uint64) rdf.Term { return rdf.Literal(fmt.Sprint(n)) }
	shared := uint64(b.counts[Shared])
	var text []byte
	for _, t := range [][3]rdf.Term{
		{base, isA, vocabulary + "Dataset"},
		{base, isA, void + "Dataset"},
		{base, void + "triples", number(b.z.count)},
		{base, void + "properties", number(uint64(b.counts[Predicates]))},
		{base, void + "distinctSubjects", number(shared + uint64(b.counts[Subjects]))},
		{base, void + "distinctObjects", number(shared + uint64(b.counts[Objects]))},
		{base, vocabulary + "formatInformation", "_:format"},
		{"_:format", vocabulary + "dictionary", "_:dictionary"},
		{"_:format", vocabulary + "triples", "_:triples"},
		{"_:dictionary", format, vocabulary + "dictionaryFour"},
		{"_:dictionary", vocabulary + "dictionarynumSharedSubjectObject", number(shared)},
		{"_:dictionary", vocabulary + "dictionarymapping", number(1)},
		{"_:dictionary", vocabulary + "dictionarysizeStrings", number(uint64(textSize))},
		{"_:dictionary", vocabulary + "dictionaryblockSize", number(blockLen)},
		{"_:triples", format, vocabulary + "triplesBitmap"},
		{"_:triples", vocabulary + "triplesnumTriples", number(b.z.count)},
		{"_:triples", vocabulary + "triplesOrder", rdf.Literal("SPO")},
	} {
		text = append(rdf.Triple{Subject: t[0], Predicate: t[1], Object: t[2]}.Append(text), '\n')
	}
	return text
}
