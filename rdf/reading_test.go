package rdf_test

import (
	"bytes"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/nquads"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
	"github.com/ostrichgo/ostrichgo/rdf/patch"
	"github.com/ostrichgo/ostrichgo/rdf/rdfxml"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

var (
	readNT, readTurtle, readXML = asQuads(ntriples.Read), asQuads(turtle.Read), asQuads(rdfxml.Read)
	sample                      = []rdf.Quad{{Triple: rdf.Triple{Subject: "ex:café", Predicate: "ex:p", Object: rdf.Literal("one\n𝒵")}}}
)

const xmlStart = `<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="ex:" xmlns:e="ex:">` + "\n"

func readPatch(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Quad, error] {
	return func(yield func(rdf.Quad, error) bool) {
		patch.Read(r, opts)(func(row patch.Row, err error) bool { return row.Op >= patch.Begin || yield(row.Quad, err) })
	}
}

var samples = map[string]struct {
	read reader
	text string
}{
	"N-Triples": {readNT, "# é\n\n\t<ex:café>\t<ex:p> \"one\\n𝒵\" . # note\n"},
	"N-Quads":   {nquads.Read, "<ex:café> <ex:p> \"one\\n𝒵\" .\n"},
	"Turtle":    {readTurtle, "<ex:café> <ex:p> '''one\n𝒵''' .\n"},
	"TriG":      {turtle.ReadTriG, "PREFIX : <ex:> # note\n{ :café :p \"\"\"one\n𝒵\"\"\" }\n"},
	"RDF/XML":   {readXML, "<?xml version=\"1.0\"?>\n" + xmlStart + "<rdf:Description\nrdf:about='ex:café'><p>one\n𝒵</p></rdf:Description></rdf:RDF>\n"},
	"RDF Patch": {readPatch, "H id <uuid:1> .\nTX .\nPA \"e\" <ex:> .\nA <ex:café> <ex:p> \"one\\n𝒵\" .\nTC .\n"},
}

func gzipped(t *testing.T, text string) string {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	must.Get(io.WriteString(z, text))(t)
	must.OK(t, z.Close())
	return b.String()
}

func zstandard(t *testing.T, text string) string {
	return string(must.Get(zstd.NewWriter(nil))(t).EncodeAll([]byte(text), nil))
}

func TestFilesAsTheyAreSaved(t *testing.T) {
	for name, s := range samples {
		in := func(e encoding.Encoding) string { return must.Get(e.NewEncoder().String(s.text))(t) }
		crlf := strings.ReplaceAll(s.text, "\n", "\r\n")
		for variant, text := range map[string]string{
			"clean": s.text, "BOM": "\uFEFF" + s.text, "CRLF": crlf, "CR": strings.ReplaceAll(s.text, "\n", "\r"),
			"no last newline": strings.TrimSpace(s.text), "CRLF, no last newline": strings.TrimSpace(crlf),
			"UTF-16LE": in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), "UTF-16BE": in(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
			"UTF-16 unmarked": in(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)), "UTF-32": in(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
			"gzip members": gzipped(t, s.text[:9]) + gzipped(t, s.text[9:]), "zstd": zstandard(t, crlf),
		} {
			t.Run(name+"/"+variant, func(t *testing.T) {
				must.Equal(t, must.All(t, s.read(iotest.OneByteReader(strings.NewReader(text)), rdf.ReadOptions{})), sample)
			})
		}
	}
}

func failure(read reader, text string, opts rdf.ReadOptions) error {
	opts.Name = "file"
	_, err := must.Collect(read(strings.NewReader(text), opts))
	return err
}

func TestLineEndsAcrossChunks(t *testing.T) {
	for pad := range 40 {
		text := "#" + strings.Repeat(" ", pad) + strings.Repeat("\r\n<ex:a> <ex:b> <ex:c> .", 1000) + "\r\nbad"
		must.Fail(t, failure(readNT, text, rdf.ReadOptions{}), nil, "file:1002:1:")
	}
}

func TestEncodings(t *testing.T) {
	latin := must.Get(charmap.Windows1252.NewEncoder().String("\n<ex:a> <ex:p> \"café €\" ."))(t)
	must.Fail(t, failure(readNT, latin, rdf.ReadOptions{}), nil, "file:2:19:", "0xE9", "--encoding")
	must.Equal(t, must.All(t, readTurtle(strings.NewReader(latin), rdf.ReadOptions{Encoding: "cp1252"}))[0].Object, `"café €"`)
	must.Fail(t, failure(readNT, latin+"#\x81", rdf.ReadOptions{Encoding: "windows-1252"}), nil, "file:2:", "not windows-1252")
	must.Fail(t, failure(readNT, latin, rdf.ReadOptions{Encoding: "klingon"}), nil, "unknown encoding")
	must.Fail(t, failure(readNT, "\xff\xfe#\x00\n\x00#\x00\x00\xd8 \x00", rdf.ReadOptions{}), nil, "file:2:2:", "not UTF-16LE")

	declared := "<?xml version='1.0' encoding='ISO-8859-1'?>" + xmlStart + "<A rdf:about='ex:caf\xe9'/></rdf:RDF>"
	must.Equal(t, must.All(t, readXML(strings.NewReader(declared), rdf.ReadOptions{}))[0].Subject, "ex:café")
}

func TestCompressedDataThatIsCutShortAlwaysFails(t *testing.T) {
	text := strings.Repeat("<ex:a> <ex:b> <ex:c> .\n", 20)
	// bzip2 of one line "<a:a> <a:a> <a:a> .", as Go cannot write that format.
	const bzipped = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x91\xf8\xa3\x55\x00\x00\x05\x59\x00\x00\x10\x40\x01\x00\x15\x20\x00\x20\x00\x31\x0c\x01\x1e\xa6\x87\xa9\x38\xc4\xba\xd8\x22\x78\xbb\x92\x29\xc2\x84\x84\x8f\xc5\x1a\xa8"
	for _, whole := range []string{gzipped(t, text), zstandard(t, text), bzipped} {
		must.OK(t, failure(readNT, whole, rdf.ReadOptions{}))
		for size := 1; size < len(whole); size++ {
			must.Fail(t, failure(readNT, whole[:size], rdf.ReadOptions{Skip: func(*rdf.SyntaxError) {}}), nil, "file:", " data")
		}
	}
	_, err := must.Collect(ntriples.Read(strings.NewReader(""), rdf.ReadOptions{Name: "dump.nt.gz"}))
	must.Fail(t, err, io.ErrUnexpectedEOF)
}

func TestSkipping(t *testing.T) {
	var lines []int
	opts := rdf.ReadOptions{Skip: func(e *rdf.SyntaxError) { lines = append(lines, e.Line) }}
	must.Equal(t, len(must.All(t, readNT(strings.NewReader("bad\n<ex:a> <ex:b> <ex:c> .\n\xff\n<ex:a b> <ex:b> <ex:c> ."), opts))), 1)
	must.Equal(t, lines, []int{1, 3, 4})
	must.Fail(t, failure(readNT, "<html>\n</html>", opts), nil, "no line of this input is valid")
}

func TestErrorsSayWhereAndWhat(t *testing.T) {
	for want, err := range map[string]error{
		`file:1:21: expected ".", found the end`:   failure(readNT, "<ex:é> <ex:b> <ex:c>", rdf.ReadOptions{}),
		"file:2:3: expected a declared prefix":     failure(readTurtle, "<ex:a>\n  no:p 1 .", rdf.ReadOptions{}),
		"file:1:15: expected a closing '''":        failure(readTurtle, "<ex:a> <ex:b> '''open\n\n", rdf.ReadOptions{}),
		"file:2:7: expected </A>, found </B>":      failure(readXML, xmlStart+"<A></B>", rdf.ReadOptions{}),
		"expected </rdf:RDF>, found the end":       failure(readXML, xmlStart+"<A/>", rdf.ReadOptions{}),
		"found OWL/XML":                            failure(readXML, `<Ontology xmlns="http://www.w3.org/2002/07/owl#" ontologyIRI="ex:o"/>`, rdf.ReadOptions{}),
		"file:2:1: expected TC or TA, found the e": failure(readPatch, "TX .\nA <ex:a> <ex:b> 1 .", rdf.ReadOptions{}),
	} {
		must.Fail(t, err, nil, want)
	}
}

func TestLimits(t *testing.T) {
	deep := func(open string) string { return strings.Repeat(open, 100_000) }
	deepest := strings.Repeat("<<( [] a ", 32) + "1" + strings.Repeat(" )>>", 32)
	nestedXML := func(levels int, attribute string) string {
		text := strings.Repeat("<p rdf:parseType='Triple'><rdf:Description>", levels) + "<p/>" + strings.Repeat("</rdf:Description></p>", levels)
		return strings.Replace(text, "<p", "<p"+attribute, 1)
	}
	must.OK(t, must.All(t, readTurtle(strings.NewReader("[] a "+deepest+" ."), rdf.ReadOptions{}))[0].Validate())
	must.OK(t, failure(readXML, xmlStart+"<A rdf:version='1.2'>"+nestedXML(32, "")+"</A></rdf:RDF>", rdf.ReadOptions{}))
	withEntities := func(declarations, body string) string {
		return "<!DOCTYPE r [" + declarations + "]>" + xmlStart + "<A><p>" + body + "</p></A></rdf:RDF>"
	}
	laughs := `<!ENTITY e0 "ha">`
	for i := range 12 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	for _, c := range []struct {
		read       reader
		text, want string
	}{
		{readTurtle, deep("[<ex:p> "), "over the limit"},
		{readTurtle, deep("("), "over the limit"},
		{readTurtle, "[] a " + deep("<<( _:a a "), "at most 32"},
		{readTurtle, deep("<< "), "over the limit"},
		{readTurtle, deep("<< [] a "), "over the limit"},
		{readTurtle, "[] " + deep("a 1 {| "), "over the limit"},
		{readTurtle, "<< [] a " + deepest + " >> .", "at most 32"},
		{readTurtle, "[] a " + deepest + " ~ .", "at most 32"},
		{readXML, xmlStart + "<A rdf:version='1.2'>" + nestedXML(33, "") + "</A></rdf:RDF>", "at most 32"},
		{readXML, xmlStart + "<A rdf:version='1.2'>" + nestedXML(32, " rdf:annotation='ex:r'") + "</A></rdf:RDF>", "at most 32"},
		{readNT, "_:a <ex:p> " + deep("<<( _:a <ex:p> "), "at most 32"},
		{readXML, xmlStart + deep("<A><p>"), "over the limit"},
		{readXML, withEntities(laughs, "&e12;"), "over the limit"},
		{readXML, withEntities(laughs, deep("&e4;")), "over the limit"},
		{readXML, withEntities(`<!ENTITY a "&a;">`, "&a;"), "refers to itself"},
		{readXML, withEntities(`<!ENTITY a SYSTEM "other.xml">`, "&a;"), "external"},
	} {
		must.Fail(t, failure(c.read, c.text, rdf.ReadOptions{}), nil, c.want)
	}
	owl := "<!DOCTYPE r [<!-- a note -->\n<!ENTITY ns 'ex:'><!ENTITY a \"&ns;caf&#xE9;\">]>" + xmlStart + "<rdf:Description rdf:about='&a;' e:p='one&#10;𝒵' e:q='a\n&amp;'/></rdf:RDF>"
	got := must.All(t, readXML(strings.NewReader(owl), rdf.ReadOptions{}))
	must.Equal(t, got[:1], sample)
	must.Equal(t, got[1].Object, `"a &"`)
}

func TestAnonymousNodesDoNotChurn(t *testing.T) {
	read := func(statements ...string) []string {
		text := "PREFIX : <ex:>\n" + strings.Join(statements, "\n")
		return slices.Compact(must.Lines(must.All(t, readTurtle(strings.NewReader(text), rdf.ReadOptions{}))))
	}
	const twin, nested = ":A :sub [ a :R ; :on :p ] .", ":B :is [ :all ( :A [ :on :q ] [ :on :q ] ) ; :x [], [] ] ."
	before := read(twin, twin, nested, "[] :says _:kept .", ":C :sub [ a :R ; :on :p ] .")
	must.Equal(t, len(before), 3*3+12+1)
	must.Equal(t, read(":C :sub [ :on :p, :p ; a :R ] .", "[ :says _:kept ] .", ":B :is [ :x [] ; :all ( :A [ :on :q ] [ :on :q ] ) ; :x [] ] .", twin, twin), before)

	after := read(":A :sub [ a :R ; :on :new ] .", twin, twin, nested, "[] :says _:kept .", ":C :sub [ a :R ; :on :p ] .")
	must.Equal(t, len(slices.DeleteFunc(slices.Clone(after), func(line string) bool { return slices.Contains(before, line) })), 3)
	must.Equal(t, len(after), len(before)+3)

	// Archives store the labels, so they must never change.
	must.Equal(t, read(":A :p ( [ :q 1 ] ) .")[0], "<ex:A> <ex:p> _:n138934e93d73d7b836161f60 .")
	xml := xmlStart + `<rdf:Description rdf:about="ex:A"><sub><R><on rdf:resource="ex:p"/></R></sub></rdf:Description></rdf:RDF>`
	must.Equal(t, must.Lines(must.All(t, readXML(strings.NewReader(xml), rdf.ReadOptions{}))), read(twin))
}
