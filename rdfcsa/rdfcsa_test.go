package rdfcsa_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
)

// source returns a view of a random history, whose version 1 has all the triples, and 2 a tag.
func source(t *testing.T, size, versions int) (*archive.View, model.History) {
	a := must.Get(archive.Open("a", archive.Options{FS: simfs.New(), Create: true}))(t)
	h := make(model.History, 0, versions)
	for g := model.NewGenerator(3, size); len(h) < versions; {
		s := g.Next(h)
		if len(h) == 1 {
			s.Input, s.Result = archive.Dump(rdf.Triples(g.Stock...)), model.NewSet(g.Stock)
		}
		must.Get(a.Commit(t.Context(), s.Input, archive.CommitOptions{Message: fmt.Sprint("number ", len(h))}))(t)
		h = append(h, s.Result)
	}
	must.OK(t, a.Tag(t.Context(), "two", 2))
	v := must.Get(a.View())(t)
	t.Cleanup(func() { must.OK(t, errors.Join(v.Close(), a.Close())) })
	return v, h
}

func frozen(t *testing.T, v *archive.View, opts rdfcsa.Options) *simfs.FS {
	path := filepath.Join(t.TempDir(), "frozen")
	must.OK(t, v.Freeze(t.Context(), path, opts))
	disk := simfs.New()
	disk.SetContent("frozen", must.Get(os.ReadFile(path))(t))
	return disk
}

func view(t *testing.T, disk *simfs.FS) *archive.View {
	a := must.Get(archive.Open("frozen", archive.Options{FS: disk}))(t)
	v := must.Get(a.View())(t)
	t.Cleanup(func() { must.OK(t, errors.Join(v.Close(), a.Close())) })
	return v
}

func TestEveryEncodingAndSamplingKeepsTheHistory(t *testing.T) {
	v, h := source(t, 400, 9)
	for _, opts := range []rdfcsa.Options{
		{},
		{Encoding: rdfcsa.TriplesPerVersion, Sampling: rdfcsa.MinSampling},
		{Encoding: rdfcsa.VersionsPerTriple, Sampling: rdfcsa.MaxSampling},
	} {
		disk := frozen(t, v, opts)
		f := must.Get(rdfcsa.Open("frozen", rdfcsa.Options{FS: disk}))(t)
		must.Equal(t, []any{must.Get(f.Tagged("two"))(t), must.Get(f.Tagged("three"))(t), must.Get(f.Tags(2))(t), must.Get(f.Entry(8))(t).Message},
			[]any{2, -1, []string{"two"}, "number 8"})
		var again bytes.Buffer
		must.OK(t, errors.Join(f.Verify(t.Context()), rdfcsa.Write(t.Context(), &again, f, opts), f.Close()))
		if !bytes.Equal(again.Bytes(), disk.Content("frozen")) {
			t.Errorf("with %+v, freezing the frozen history gives another file", opts)
		}
		got := view(t, disk)
		must.OK(t, errors.Join(h.CheckPatterns(t.Context(), got, rand.New(rand.NewPCG(1, 1)), 2), h.CheckAll(t.Context(), got)))
	}
}

func TestEveryDamagedByteIsFound(t *testing.T) {
	v, _ := source(t, 10, 3)
	disk := frozen(t, v, rdfcsa.Options{})
	whole := disk.Content("frozen")
	for i, b := range whole {
		disk.SetContent("frozen", slices.Concat(whole[:i], []byte{^b}, whole[i+1:]))
		f, err := rdfcsa.Open("frozen", rdfcsa.Options{FS: disk})
		if err == nil {
			err = errors.Join(f.Verify(t.Context()), f.Close())
		}
		must.Fail(t, err, errs.ErrCorrupt)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for _, opts := range []rdfcsa.Options{{Sampling: -2}, {Sampling: 1}, {Sampling: 24}, {Sampling: 2 * rdfcsa.MaxSampling}, {Encoding: "other"}} {
		must.Fail(t, opts.Validate(), nil)
	}
}
