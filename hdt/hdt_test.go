package hdt_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/hdt"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func Example() {
	var b bytes.Buffer
	err := hdt.Write(context.Background(), &b, rdf.Triples(
		rdf.Triple{Subject: "ex:France", Predicate: "ex:capital", Object: rdf.Literal("Paris")},
		rdf.Triple{Subject: "ex:Cuba", Predicate: "ex:capital", Object: rdf.LangLiteral("La Habana", "es")},
	), hdt.WriteOptions{})
	if err != nil {
		log.Fatal(err)
	}
	f, err := hdt.FromBytes("capitals", b.Bytes())
	if err != nil {
		log.Fatal(err)
	}
	defer f.Close()
	for t, err := range f.Search(rdf.Pattern{Subject: "ex:Cuba"}, 0) {
		fmt.Println(t, err)
	}
	// Output: <ex:Cuba> <ex:capital> "La Habana"@es . <nil>
}

func encode(t *testing.T, triples []rdf.Triple, memory int64) []byte {
	var b bytes.Buffer
	must.OK(t, hdt.Write(t.Context(), &b, rdf.Triples(triples...), hdt.WriteOptions{Memory: memory, TempDir: t.TempDir()}))
	return b.Bytes()
}

func save(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "data.hdt")
	must.OK(t, os.WriteFile(path, data, 0o666))
	return path
}

// compare checks every shape of pattern against a filter of the triples.
func compare(t *testing.T, f *hdt.File, triples []rdf.Triple) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 1))
	patterns := slices.Concat(must.Repeats, must.Shapes(rdf.Triple{Subject: "ex:no", Predicate: "ex:no", Object: `"no"`}))
	for range min(len(triples), 18) {
		a, b := triples[rng.IntN(len(triples))], triples[rng.IntN(len(triples))]
		patterns = slices.Concat(patterns, must.Shapes(a)[1:], must.Shapes(rdf.Triple{Subject: a.Subject, Predicate: b.Predicate, Object: a.Object})[1:])
	}
	for _, p := range patterns {
		want := slices.Compact(must.Lines(slices.DeleteFunc(slices.Clone(triples), func(x rdf.Triple) bool { return !p.Matches(x) })))
		got := must.All(t, f.Search(p, 0))
		if !slices.Equal(must.Lines(got), want) || must.Get(f.Count(p))(t) != int64(len(want)) {
			t.Fatalf("%v: %d results, count %d, want %d", p, len(got), must.Get(f.Count(p))(t), len(want))
		}
		for _, offset := range []int{1, len(got) / 2, max(len(got)-1, 0), len(got), len(got) + 1} {
			if !slices.Equal(must.All(t, f.Search(p, int64(offset))), got[min(offset, len(got)):]) {
				t.Fatalf("%v: wrong results from offset %d", p, offset)
			}
		}
	}
}

var sources = map[string]string{
	"empty": "hdt/empty.nt", "no-shared-terms": "hdt/no-shared-terms.nt", "terms": "hdt/terms.nt",
	"release-30.0": "schemaorg/47-release-30.0.nt.gz",
}

func TestReadsFilesOfHDTCpp(t *testing.T) {
	for name, source := range sources {
		t.Run(name, func(t *testing.T) {
			f := must.Get(hdt.Open(must.Shared(t, "hdt/"+name+".hdt"), hdt.Options{}))(t)
			defer f.Close()
			compare(t, f, must.ReadTriples(t, must.Shared(t, source)))
			header := strings.Join(must.Lines(must.All(t, f.Header())), "\n")
			if want := fmt.Sprintf(`void#triples> "%d"`, f.Len()); !strings.Contains(header, want) {
				t.Errorf("the header lacks %s", want)
			}
		})
	}
}

func TestWriteAndIndex(t *testing.T) {
	for _, source := range []string{"hdt/empty.nt", "awkward/terms.nt", "awkward/same-triple-twice.nt", "schemaorg/00-release-3.1.nt.gz"} {
		t.Run(source, func(t *testing.T) {
			triples := must.ReadTriples(t, must.Shared(t, source))
			data := encode(t, triples, 0)
			slices.Reverse(triples)
			if !bytes.Equal(data, encode(t, slices.Concat(triples, triples), 100<<10)) {
				t.Fatal("order, repeats or memory changed the file")
			}
			path := save(t, data)
			f := must.Get(hdt.Open(path, hdt.Options{}))(t)
			var index bytes.Buffer
			must.OK(t, errors.Join(f.WriteIndex(t.Context(), &index, hdt.WriteOptions{}), f.Close()))
			f = must.Get(hdt.Open(path, hdt.Options{Index: save(t, index.Bytes()), FS: vfs.OS{Portable: true}}))(t)
			defer f.Close()
			compare(t, f, triples)
		})
	}
}

func TestHDTCppReadsOurFiles(t *testing.T) {
	tool, err := exec.LookPath("hdt2rdf")
	if err != nil {
		t.Skip("hdt2rdf of hdt-cpp is not on the PATH")
	}
	for _, source := range sources {
		triples := must.ReadTriples(t, must.Shared(t, source))
		path := save(t, encode(t, triples, 0))
		if out, err := exec.CommandContext(t.Context(), tool, path, path+".nt").CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", source, err, out)
		}
		must.Equal(t, must.Lines(must.ReadTriples(t, path+".nt")), slices.Compact(must.Lines(triples)))
	}
}

var sample = []rdf.Triple{
	{Subject: "ex:a", Predicate: "ex:p", Object: "ex:b"},
	{Subject: "ex:b", Predicate: "ex:p", Object: rdf.Literal("x\x00y")},
}

func TestIDs(t *testing.T) {
	f := must.Get(hdt.FromBytes("sample", encode(t, sample, 0)))(t)
	b := must.Get(f.ID(hdt.Subject, "ex:b"))(t)
	must.Equal(t, must.Get(f.ID(hdt.Object, "ex:b"))(t), b)
	must.Equal(t, must.Get(f.ID(hdt.Object, "ex:a"))(t), 0)
	must.Equal(t, must.Get(f.CountIDs(hdt.IDTriple{Predicate: 1}))(t), 2)
	got := must.All(t, f.SearchIDs(hdt.IDTriple{Subject: b}, 0))
	must.Equal(t, must.Get(f.Term(hdt.Object, got[0].Object))(t), sample[1].Object)
	_, err := f.Term(hdt.Object, 3)
	must.Fail(t, err, nil, "no term")
	must.OK(t, f.Close())
	_, err = f.Count(rdf.Pattern{})
	must.Fail(t, err, hdt.ErrClosed)
}

func TestEveryFlippedBitAndCutIsCaught(t *testing.T) {
	data := encode(t, sample, 0)
	// The format gives the text of the header no CRC.
	for at := bytes.Index(data, []byte("$HDT\x03")); at < len(data); at++ {
		damaged := slices.Clone(data)
		damaged[at] ^= 1 << (at % 8)
		if _, err := hdt.FromBytes("sample", damaged); !errors.Is(err, hdt.ErrCorrupt) && !errors.Is(err, errors.ErrUnsupported) {
			t.Fatalf("flip at %d: %v", at, err)
		}
		_, err := hdt.FromBytes("sample", data[:at])
		must.Fail(t, err, hdt.ErrCorrupt, "sample")
	}
}

// With no triples, hdt-cpp writes bitmaps of one bit, and hdt-java of no bytes.
func TestEmptyFileOfHDTJava(t *testing.T) {
	ours := encode(t, nil, 0)
	const oneBit, noBits = "\x01\x81\x9b\x01\x52\xd0\x16\xa0", "\x01\x80\x9c\x00\x00\x00\x00"
	must.Equal(t, bytes.Count(ours, []byte(oneBit)), 2)
	f := must.Get(hdt.FromBytes("empty", bytes.ReplaceAll(ours, []byte(oneBit), []byte(noBits))))(t)
	defer f.Close()
	compare(t, f, nil)
}

func TestOtherVariantsAreRefusedByName(t *testing.T) {
	data := encode(t, sample, 0)
	for _, c := range [][3]string{
		{"dictionaryFour>\x00", "dictionaryLiteral>\x00", "dictionaryLiteral"},
		{"triplesBitmap>\x00", "triplesList>\x00", "triplesList"},
		{"order=1;", "order=4;", "POS"},
	} {
		changed := bytes.Replace(data, []byte(c[0]), []byte(c[1]), 1)
		at := bytes.Index(changed, []byte(c[1]))
		start, end := bytes.LastIndex(changed[:at], []byte("$HDT")), at+bytes.Index(changed[at:], []byte(";\x00"))+2
		var crc uint16
		for _, b := range changed[start:end] {
			crc ^= uint16(b)
			for range 8 {
				crc = crc>>1 ^ crc&1*0xA001
			}
		}
		binary.LittleEndian.PutUint16(changed[end:], crc)
		_, err := hdt.FromBytes("sample", changed)
		must.Fail(t, err, errors.ErrUnsupported, c[2])
	}
}

func TestInvalidTriplesWriteNothing(t *testing.T) {
	var b bytes.Buffer
	bad := rdf.Triple{Subject: `"literal"`, Predicate: "ex:p", Object: "ex:o"}
	must.Fail(t, hdt.Write(t.Context(), &b, rdf.Triples(sample[0], bad), hdt.WriteOptions{}), rdf.ErrInvalid, "subject")
	must.Equal(t, b.Len(), 0)
}
