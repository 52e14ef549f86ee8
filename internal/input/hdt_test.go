package input_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/hdt"
	"github.com/ostrichgo/ostrichgo/internal/input"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func hdtOf(t *testing.T, triples ...rdf.Triple) string {
	var b bytes.Buffer
	must.OK(t, hdt.Write(t.Context(), &b, rdf.Triples(triples...), hdt.WriteOptions{}))
	return b.String()
}

// respell changes the first term of a dictionary section, and mends its CRC.
func respell(file, from, to string) string {
	b, start, table := []byte(file), strings.Index(file, from), crc32.MakeTable(crc32.Castagnoli)
	end := start + len(from)
	for crc32.Checksum(b[start:end], table) != binary.LittleEndian.Uint32(b[end:]) {
		end++
	}
	copy(b[start:], to)
	binary.LittleEndian.PutUint32(b[end:], crc32.Checksum(b[start:end], table))
	return string(b)
}

func TestABadTermOfHDTCostsOnlyItsTriples(t *testing.T) {
	file := hdtOf(t, rdf.Triple{Subject: "ex:a~b", Predicate: "ex:p", Object: "ex:o"}, rdf.Triple{Subject: "ex:s", Predicate: "ex:p", Object: "ex:o"})
	names := write(t, "bad.hdt", respell(file, "ex:a~b", "ex:a|b"))
	must.Fail(t, read(t, input.Options{}, names, nil).err, rdf.ErrInvalid, "bad.hdt", `"|" (U+007C)`, "--skip-invalid")

	o := read(t, skipping, names, nil)
	must.Equal(t, o.versions, []string{"A <ex:s> <ex:p> <ex:o> ."})
	must.Equal(t, len(o.remarks), 1)
	must.Fail(t, errors.New(o.remarks[0]), nil, "bad.hdt: ", "ex:a|b")
}

func TestSnapshotsOfCppOSTRICH(t *testing.T) {
	const escaped = `"say \"caf\u00E9\"\n\\n"@en`
	file := respell(hdtOf(t, rdf.Triple{Subject: "ex:cafXu00E9", Predicate: "ex:p", Object: escaped}), "ex:cafX", `ex:caf\`)
	o := read(t, input.Options{HDTEscapes: true}, write(t, "snapshot_0.hdt", file), nil)
	must.Equal(t, o.versions, []string{`A <ex:café> <ex:p> "say \"café\"\n\\n"@en .`})
	must.Equal(t, o.remarks, nil)

	// Standard HDT has no escapes, so only the name gives cause to warn.
	file = hdtOf(t, rdf.Triple{Subject: "ex:s", Predicate: "ex:p", Object: `"a\n"`})
	o = read(t, input.Options{}, write(t, "other.hdt", file, "snapshot_0.hdt", file), nil)
	must.Equal(t, o.versions, []string{`A <ex:s> <ex:p> "a\\n" .`, `A <ex:s> <ex:p> "a\\n" .`})
	must.Equal(t, len(o.remarks), 1)
	must.Fail(t, errors.New(o.remarks[0]), nil, "snapshot_0.hdt: ", "--hdt-escapes")
}
