package archive_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func open(t *testing.T, path string, opts archive.Options) *archive.Archive {
	t.Helper()
	a := must.Get(archive.Open(path, opts))(t)
	t.Cleanup(func() { must.OK(t, a.Close()) })
	return a
}

func create(t *testing.T) (string, *archive.Archive) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a")
	return path, open(t, path, archive.Options{Create: true})
}

func view(t *testing.T, a *archive.Archive) *archive.View {
	t.Helper()
	v := must.Get(a.View())(t)
	t.Cleanup(func() { must.OK(t, v.Close()) })
	return v
}

func commit(t *testing.T, a *archive.Archive, in archive.Input) archive.Result {
	t.Helper()
	return must.Get(a.Commit(t.Context(), in, archive.CommitOptions{}))(t)
}

func triple(name string) rdf.Triple {
	return rdf.Triple{Subject: rdf.IRI("ex:" + name), Predicate: "ex:p", Object: rdf.Literal(name)}
}

func adding(triples ...rdf.Triple) archive.Input {
	return archive.Changeset(rdf.Triples(triples...), nil)
}

func deleting(triples ...rdf.Triple) archive.Input {
	return archive.Changeset(nil, rdf.Triples(triples...))
}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	must.OK(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must.OK(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

func names(t *testing.T, dir string) (all []string) {
	t.Helper()
	for _, entry := range must.Get(os.ReadDir(dir))(t) {
		all = append(all, entry.Name())
	}
	return all
}

func snapshots(t *testing.T, v *archive.View) (numbers []int) {
	t.Helper()
	for _, version := range must.All(t, v.Log()) {
		if version.Snapshot {
			numbers = append(numbers, version.Number)
		}
	}
	return numbers
}
