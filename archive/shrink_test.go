package archive_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// merged returns an open archive whose last commit has merged its segments and coded its terms anew.
func merged(t *testing.T) (*simfs.FS, *archive.Archive, model.History) {
	fsys, rng := simfs.New(), rand.New(rand.NewPCG(1, 1))
	a := open(t, simPath, archive.Options{Create: true, FS: fsys, Strategy: archive.Never()})
	var h model.History
	for _, size := range []int{10, 2500, 3000} {
		var added []rdf.Triple
		for range size {
			added = append(added, triple(fmt.Sprint(rng.Uint64())))
		}
		step := model.Changeset(h.At(len(h)-1), added, nil)
		commit(t, a, step.Input)
		h = append(h, step.Result)
	}
	return fsys, a, h
}

func TestClosingGivesBackFreePages(t *testing.T) {
	t.Parallel()
	fsys, a, h := merged(t)
	before, rng := len(fsys.Content(simTrees)), rand.New(rand.NewPCG(2, 2))
	fsys.Hook = func(kind simfs.Kind, _ string) error {
		if kind != simfs.Write || !testing.Short() && rng.IntN(4) == 0 {
			must.OK(t, survives(t.Context(), fsys.Crash(rng), h.AsDatasets(), nil))
		}
		return nil
	}
	must.OK(t, a.Close())
	fsys.Hook = nil
	if after := len(fsys.Content(simTrees)); after > before*4/5 {
		t.Errorf("the trees went from %d bytes to %d", before, after)
	}
	must.OK(t, survives(t.Context(), fsys, h.AsDatasets(), nil))
}

func TestLaterViewsKeepOnlyTermsThatStillHold(t *testing.T) {
	fsys, writer, h := merged(t)
	reader := open(t, simPath, archive.Options{FS: fsys})
	check := func(h model.History) {
		v := view(t, reader)
		must.OK(t, h.CheckAll(t.Context(), v))
		for _, name := range []string{"one", "other"} {
			must.Equal(t, must.Get(v.At(v.Latest(), rdf.Pattern(triple(name))).Count(t.Context()))(t) == 1, h[len(h)-1][triple(name)])
		}
		must.OK(t, v.Close())
	}
	check(h)
	must.OK(t, writer.Close()) // which moves blocks
	check(h)
	// The same IDs stand for other terms once the file has been overwritten in place.
	for _, name := range []string{"one", "other", "one"} {
		other, step := fsys.Clone(), model.Changeset(h[2], []rdf.Triple{triple(name)}, nil)
		before := fsys.Content(simTrees)
		commit(t, open(t, simPath, archive.Options{Write: true, FS: other}), step.Input)
		file := must.Get(fsys.Open(simTrees, vfs.Write))(t)
		must.Get(file.WriteAt(other.Content(simTrees), 0))(t)
		check(append(h[:3:3], step.Result))
		must.Get(file.WriteAt(before, 0))(t)
		must.OK(t, file.Close())
	}
}
