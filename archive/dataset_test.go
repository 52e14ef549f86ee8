package archive_test

import (
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func createDataset(t *testing.T) *archive.Archive {
	return open(t, filepath.Join(t.TempDir(), "a"), archive.Options{Create: true, Dataset: true})
}

func quad(name string, graph rdf.Term) rdf.Quad { return rdf.Quad{Triple: triple(name), Graph: graph} }

func TestAGraphArchiveRefusesNamedGraphs(t *testing.T) {
	_, a := create(t)
	commit(t, a, archive.DatasetDump(rdf.Quads(quad("a", ""))))
	commit(t, a, adding(triple("b")).Into(rdf.DefaultGraph))
	for _, in := range []archive.Input{adding(triple("c")).Into("ex:g"), archive.DatasetDump(rdf.Quads(quad("c", ""), quad("c", "ex:g")))} {
		_, err := a.Commit(t.Context(), in, archive.CommitOptions{})
		must.Fail(t, err, archive.ErrNotDataset, "<ex:g>", "--dataset")
	}
	v := view(t, a)
	must.Equal(t, v.IsDataset(), false)
	checkGraphs(t, v, model.History{model.NewSet([]rdf.Triple{triple("a")}), model.NewSet([]rdf.Triple{triple("a"), triple("b")})}.AsDatasets(), 2)
}

func TestBadGraphsAreRefused(t *testing.T) {
	a := createDataset(t)
	commit(t, a, adding(triple("a")).Into("ex:g"))
	for _, name := range []rdf.Term{"", "?g", `"text"`, "relative", rdf.UnionGraph, rdf.TripleTerm(triple("a"))} {
		_, err := a.Commit(t.Context(), archive.Dump(nil).Into(name), archive.CommitOptions{})
		must.Fail(t, err, rdf.ErrInvalid)
	}
	for _, in := range []archive.Input{
		archive.DatasetDump(rdf.Quads(quad("a", "ex:other"))).Into("ex:g"),
		deleting(rdf.Triple{}).Into("ex:g"), // which must not drop the graph
		archive.DatasetDump(rdf.Quads(rdf.Quad{})),
	} {
		_, err := a.Commit(t.Context(), in, archive.CommitOptions{})
		must.Fail(t, err, rdf.ErrInvalid)
	}
	_, err := a.Commit(t.Context(), adding(triple("a")).Into("ex:g"), archive.CommitOptions{Strict: true})
	must.Fail(t, err, archive.ErrStrict, `"a" <ex:g> .`)

	v := view(t, a)
	must.Equal(t, v.Len(), 1)
	_, err = v.Graph("?g").At(0, rdf.Pattern{}).Count(t.Context())
	must.Fail(t, err, rdf.ErrInvalid)
	_, err = v.Graph("ex:other").Version(t.Context(), 0)
	must.Fail(t, err, archive.ErrUnknownGraph)
	_, err = v.Graph("ex:g").Version(t.Context(), 1)
	must.Fail(t, err, archive.ErrUnknownVersion, "revisions 0 to 0")
}

func TestCommitsThatShareASyncKeepTheirGraphs(t *testing.T) {
	a := createDataset(t)
	var wg sync.WaitGroup
	var want []string
	for g := range 8 {
		name := rdf.IRI(fmt.Sprint("ex:g", g))
		want = append(want, quad("9", name).String())
		wg.Go(func() {
			for n := range 10 {
				_, err := a.Commit(t.Context(), archive.Dump(rdf.Triples(triple(fmt.Sprint(n)))).Into(name), archive.CommitOptions{})
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	wg.Wait()
	v := view(t, a)
	must.OK(t, v.Verify(t.Context()))
	must.Equal(t, slices.Sorted(slices.Values(must.Get(model.Listing(t.Context(), v.QuadsAt(79, rdf.QuadPattern{})))(t))), want)
}
