package fuzz

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/hdt"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func writeHDT(f *testing.F, triples []rdf.Triple) []byte {
	var b bytes.Buffer
	must.OK(f, hdt.Write(f.Context(), &b, rdf.Triples(triples...), hdt.WriteOptions{}))
	return b.Bytes()
}

func searchAll(t *testing.T, file *hdt.File, sample rdf.Triple) {
	for _, p := range must.Shapes(sample) {
		for _, offset := range []int64{0, 3, 140} {
			_, err := must.Collect(file.Search(p, offset))
			damageOnly(t, err)
		}
		_, err := file.Count(p)
		damageOnly(t, err)
	}
}

func FuzzHDT(f *testing.F) {
	stock := model.NewGenerator(1, 60).Stock
	for _, n := range []int{0, 2, 60} {
		data := writeHDT(f, stock[:n])
		if !bytes.Equal(mendHDT(slices.Clone(data)), data) {
			f.Fatal("mending changes a sound file")
		}
		_, rest, _ := bytes.Cut(data, []byte("$HDT\x03"))
		f.Add(append([]byte("$HDT\x03"), rest...))
	}
	// The header is free text, so the fuzzer is spared it.
	empty := writeHDT(f, nil)
	lead, _, _ := bytes.Cut(empty, []byte("$HDT\x03"))
	f.Add(empty)
	f.Fuzz(func(t *testing.T, data []byte) {
		if bytes.HasPrefix(data, []byte("$HDT\x03")) {
			data = slices.Concat(lead, data)
		}
		if file, err := hdt.FromBytes("fuzz", mendHDT(slices.Clone(data))); damageOnly(t, err) {
			searchAll(t, file, stock[0])
			must.OK(t, file.Close())
		}
	})
}

func FuzzSnapshotIndex(f *testing.F) {
	stock := model.NewGenerator(2, 300).Stock
	data := writeHDT(f, stock)
	var index bytes.Buffer
	file := must.Get(hdt.FromBytes("seed", data))(f)
	must.OK(f, errors.Join(file.WriteIndex(f.Context(), &index, hdt.WriteOptions{}), file.Close()))
	places := usedBytes(index.Bytes())
	addEdits(f, places)
	f.Fuzz(func(t *testing.T, edits []byte) {
		fsys := simfs.New()
		fsys.SetContent("hdt", data)
		fsys.SetContent("index", mendSealed(mutate(index.Bytes(), places, edits), bodySize(index.Bytes())))
		file, err := hdt.Open("hdt", hdt.Options{Index: "index", FS: fsys})
		if len(edits) == 0 {
			must.OK(t, err)
		}
		if damageOnly(t, err) {
			searchAll(t, file, stock[0])
			must.OK(t, file.Close())
		}
	})
}
