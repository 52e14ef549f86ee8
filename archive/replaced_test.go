package archive_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
)

func TestReplacedArchive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not let a folder with open files be moved")
	}
	path, h := grown(t)
	other, a := create(t)
	commit(t, a, adding(triple("other")))
	restored := model.History{model.NewSet([]rdf.Triple{triple("other")})}
	reader, writer := open(t, path, archive.Options{}), open(t, path, archive.Options{Write: true})
	before, frozenPath := view(t, reader), path+".frozen"
	must.OK(t, errors.Join(before.Freeze(t.Context(), frozenPath, rdfcsa.Options{}), h.CheckAll(t.Context(), before)))
	frozen := open(t, frozenPath, archive.Options{})

	must.OK(t, os.Rename(path, path+".old"))
	_, err := reader.View()
	must.Fail(t, err, archive.ErrNotExist)
	must.OK(t, os.CopyFS(path, os.DirFS(other)))
	must.OK(t, view(t, a).Freeze(t.Context(), frozenPath, rdfcsa.Options{}))
	checkView(t, view(t, reader), restored, 1)
	checkView(t, view(t, frozen), restored, 1)
	must.OK(t, h.CheckAll(t.Context(), before))

	files := names(t, path)
	for name, step := range writers {
		if name != "nothing" {
			must.Fail(t, step(t.Context(), writer), nil, "replaced")
		}
	}
	must.OK(t, writer.Close())
	must.Equal(t, names(t, path), files)
	checkView(t, view(t, reader), restored, 1)
}

func TestAnOpenViewHoldsOnlyItsOwnPages(t *testing.T) {
	t.Parallel()
	commits := 6000
	if testing.Short() {
		commits = 300
	}
	size := func(holder string) (total int) {
		fsys := simfs.New()
		a := open(t, simPath, archive.Options{Create: true, FS: fsys})
		commit(t, a, adding(triple("first")))
		held := view(t, map[string]*archive.Archive{"": a, "writer": a, "reader": open(t, simPath, archive.Options{FS: fsys})}[holder])
		if holder == "" {
			must.OK(t, held.Close())
		}
		for i := range commits {
			commit(t, a, adding(triple(fmt.Sprint(i))))
		}
		if holder != "" {
			checkView(t, held, model.History{model.NewSet([]rdf.Triple{triple("first")})}, 1)
		}
		for _, name := range must.Get(fsys.List(simPath))(t) {
			total += len(fsys.Content(filepath.Join(simPath, name)))
		}
		return total
	}
	free := size("")
	for _, holder := range []string{"writer", "reader"} {
		held := size(holder)
		if t.Logf("%d bytes with a view of the %s, and %d without", held, holder, free); held > 2*free {
			t.Error("that is more than twice")
		}
	}
}
