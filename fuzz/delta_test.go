package fuzz

import (
	"errors"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/symbols"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// FuzzLongChain reaches what small archives lack: coded terms, subjects by step,
// and a first snapshot whose SPO order is in its HDT file.
func FuzzLongChain(f *testing.F) {
	fsys := simfs.New()
	a := must.Get(archive.Open("a", archive.Options{Create: true, FS: fsys, Strategy: archive.Never()}))(f)
	batch := must.Get(a.Begin())(f)
	nth := func(n int) rdf.Triple {
		return rdf.Triple{Subject: rdf.IRI(fmt.Sprint("http://example.org/subject/", n/3)), Predicate: "ex:p", Object: rdf.Literal(fmt.Sprint("the object numbered ", n*n))}
	}
	for n := range 1100 {
		added := []rdf.Triple{nth(2 * n), nth(2*n + 1)}
		for i := 0; n == 0 && i < 300; i++ {
			added = append(added, nth(3000+i))
		}
		must.Get(batch.Append(f.Context(), archive.Changeset(rdf.Triples(added...), rdf.Triples(nth(n/2*3))), archive.CommitOptions{Time: time.Unix(1, 0)}))(f)
	}
	must.OK(f, errors.Join(batch.Commit(f.Context()), a.Close()))
	fuzzFolder(f, fsys, "trees.g1.db", "snapshot-0.g1", 8)
}

func FuzzRun(f *testing.F) {
	f.Add(append(rows.AppendRun(nil, []rows.Row{{Key: rows.Key{A: 1, B: 2, C: 3}}, {Key: rows.Key{A: 1, B: 9, C: 1 << 20}}}), make([]byte, rows.Padding)...))
	f.Add(append([]byte{19, 0xC1, 1, 5, 5, 5, 4, 9, 0x0F, 0, 0, 1, 2, 3, 4, 5, 0, 7, 0x40, 1, 1, 3, 200, 5}, make([]byte, rows.Padding)...))
	f.Fuzz(func(t *testing.T, b []byte) {
		var run rows.Run
		if _, ok := run.Parse(b); !ok {
			return
		}
		all := make([]rows.Row, run.Len)
		for i := range all {
			run.Search(0, run.Key(i))
		}
		run.Detach()
		run.Unpack(all, 0)
		var again rows.Run
		_, ok := again.Parse(append(rows.AppendRun(nil, all), make([]byte, rows.Padding)...))
		for i, r := range all {
			if !ok || again.Key(i) != r.Key {
				t.Fatalf("key %d does not come back", i)
			}
		}
	})
}

func FuzzSymbols(f *testing.F) {
	f.Add(symbols.Train([][]byte{[]byte("abcabcabcabc abc abc abc")}), []byte("abc cab abcabc"))
	f.Fuzz(func(t *testing.T, stored, text []byte) {
		for _, stored := range [][]byte{stored, symbols.Train([][]byte{text, stored})} {
			if table, ok := symbols.Parse(stored); ok {
				table.Decode(nil, text, 0, len(text)*2/3, math.MaxInt)
				codes := symbols.NewEncoder(table).Encode(nil, text)
				must.Equal(t, table.Decode(nil, symbols.Pack(nil, codes), 0, len(codes), math.MaxInt), text)
			}
		}
	})
}
