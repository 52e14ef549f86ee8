package archive_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/hdt"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func TestOpenLeavesOtherThingsAlone(t *testing.T) {
	dir := t.TempDir()
	for _, opts := range []archive.Options{{}, {Write: true}} {
		_, err := archive.Open(filepath.Join(dir, "missing"), opts)
		must.Fail(t, err, archive.ErrNotExist, "missing")
		must.Fail(t, err, fs.ErrNotExist)
	}
	must.Equal(t, names(t, dir), nil)
	file := writeFile(t, filepath.Join(dir, "manifest"), "somebody's own file")
	for _, opts := range []archive.Options{{}, {Write: true}, {Create: true}} {
		for _, path := range []string{dir, file} {
			_, err := archive.Open(path, opts)
			must.Fail(t, err, archive.ErrNotArchive, path)
		}
	}
	must.Equal(t, names(t, dir), []string{"manifest"})
	must.Equal(t, string(must.Get(os.ReadFile(file))(t)), "somebody's own file")
}

func TestEmptyArchive(t *testing.T) {
	_, a := create(t)
	v := view(t, a)
	must.OK(t, v.Verify(t.Context()))
	must.Equal(t, must.All(t, v.History(rdf.Pattern{Subject: "ex:a"}).All(t.Context())), nil)
	_, err := v.Resolve("latest")
	must.Fail(t, err, archive.ErrUnknownVersion, "no versions")
	_, err = v.At(0, rdf.Pattern{}).Count(t.Context())
	must.Fail(t, err, archive.ErrUnknownVersion)
}

func TestRefusedVersionLeavesTheBatchWhole(t *testing.T) {
	_, a := create(t)
	batch := must.Get(a.Begin())(t)
	defer batch.Close()
	refuse := func(in archive.Input, opts archive.CommitOptions, target error, words ...string) {
		t.Helper()
		_, err := batch.Append(t.Context(), in, opts)
		must.Fail(t, err, target, words...)
		must.OK(t, batch.Err())
	}
	strict, broken := archive.CommitOptions{Strict: true}, errors.New("broken input")
	refuse(deleting(triple("never")), strict, archive.ErrStrict, `<ex:never> <ex:p> "never"`)
	must.Get(batch.Append(t.Context(), adding(triple("a")), archive.CommitOptions{Tags: []string{"first"}}))(t)
	must.Get(batch.Append(t.Context(), adding(triple("b")), strict))(t)
	refuse(adding(triple("new"), triple("b")), strict, archive.ErrStrict, "already there", `"b"`)
	refuse(archive.Changeset(rdf.Triples(triple("new")), rdf.Triples(triple("never"))), strict, archive.ErrStrict, "not there", `"never"`)
	refuse(adding(triple("new"), rdf.Triple{Subject: "relative", Predicate: "ex:p", Object: "ex:o"}), strict, rdf.ErrInvalid, "relative")
	refuse(archive.Dump(func(yield func(rdf.Triple, error) bool) { _ = yield(triple("new"), nil) && yield(rdf.Triple{}, broken) }), strict, broken)
	refuse(adding(triple("new")), archive.CommitOptions{Tags: []string{"first"}}, archive.ErrTagExists)
	refuse(adding(triple("new")), archive.CommitOptions{Time: time.Unix(0, 0)}, nil, "before that of version 1")
	refuse(adding(triple("new")), archive.CommitOptions{Message: strings.Repeat("x", archive.MaxMessage+1)}, archive.ErrLimit)
	must.OK(t, batch.Commit(t.Context()))

	v := view(t, a)
	must.OK(t, v.Verify(t.Context()))
	must.Equal(t, must.All(t, v.At(v.Latest(), rdf.Pattern{}).All(t.Context())), []rdf.Triple{triple("a"), triple("b")})
	must.Equal(t, must.Get(v.ID("ex:new"))(t), 0)
}

func TestNamesOfVersions(t *testing.T) {
	_, a := create(t)
	for _, at := range []string{"2020-01-01T12:00:00Z", "2020-01-01T12:00:00Z", "2020-03-01T01:00:00+02:00"} {
		opts := archive.CommitOptions{Time: must.Get(archive.ParseTime(at))(t), Message: at}
		must.Get(a.Commit(t.Context(), archive.Input{}, opts))(t)
	}
	must.OK(t, errors.Join(a.Tag(t.Context(), "3.1", 0), a.Tag(t.Context(), "3.1", 0), a.Tag(t.Context(), "gone", 1), a.Untag(t.Context(), "gone")))
	for _, name := range []string{"7", "-1", "latest", "2020-01-01", "2020-01-01T00:00:00Z", "", "a\nb", strings.Repeat("x", 256)} {
		must.Fail(t, a.Tag(t.Context(), name, 0), nil, "tag")
	}
	must.Fail(t, a.Tag(t.Context(), "3.1", 1), archive.ErrTagExists)
	must.Fail(t, a.Tag(t.Context(), "far", 3), archive.ErrUnknownVersion)

	v := view(t, a)
	must.OK(t, v.Verify(t.Context()))
	for name, want := range map[string]int{"0": 0, "latest": 2, "3.1": 0, "2020-01-01": 1, "2020-02-29T22:59:59Z": 1, "2020-02-29": 2} {
		must.Equal(t, must.Get(v.Resolve(name))(t), want)
	}
	for _, name := range []string{"3", "-1", "gone", "2019-12-31", "2020-13-01", "99999999999999999999", ""} {
		_, err := v.Resolve(name)
		must.Fail(t, err, archive.ErrUnknownVersion, name)
	}
	must.Equal(t, must.Get(v.Version(0))(t), archive.Version{
		Time: time.Date(2020, 1, 1, 12, 0, 0, 0, time.UTC), Tags: []string{"3.1"}, Message: "2020-01-01T12:00:00Z", Snapshot: true,
	})
}

func TestIDsAreTheSameInEveryChain(t *testing.T) {
	a := open(t, filepath.Join(t.TempDir(), "a"), archive.Options{Create: true, Strategy: archive.Periodic(1)})
	self := rdf.Triple{Subject: "ex:p", Predicate: "ex:p", Object: "ex:p"}
	for _, in := range []archive.Input{adding(self), archive.Dump(rdf.Triples(triple("a"))), adding(self)} {
		commit(t, a, in)
	}
	v := view(t, a)
	id := must.Get(v.ID("ex:p"))(t)
	ids := archive.IDTriple{Subject: id, Predicate: id, Object: id}
	must.Equal(t, must.Get(v.Term(id))(t), "ex:p")
	must.Equal(t, must.All(t, v.AtIDs(2, archive.IDTriple{Object: id}).All(t.Context())), []archive.IDTriple{ids})
	must.Equal(t, must.All(t, v.DiffIDs(0, 1, archive.IDTriple{Subject: id}).All(t.Context())), []archive.IDChange{{IDTriple: ids, Deleted: true}})
	versions := must.All(t, v.HistoryIDs(ids).All(t.Context()))[0].Versions
	must.Equal(t, versions.Bitmap().ToArray(), []uint32{0, 2})
	must.Equal(t, []bool{versions.Contains(0), versions.Contains(1), versions.Contains(2), versions.Contains(3), versions.Len() == 2}, []bool{true, false, true, false, true})
	must.Equal(t, must.Get(v.AtIDs(2, archive.IDTriple{Subject: id + 1<<32}).Count(t.Context()))(t), 0)
	_, err := v.Term(99)
	must.Fail(t, err, nil, "no term")
}

func TestSnapshotsAreHDTFiles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	a := open(t, path, archive.Options{Create: true, Strategy: archive.Periodic(2), HDTSnapshots: archive.On})
	for _, name := range []string{"c", "b", "a"} {
		commit(t, a, adding(triple(name)))
	}
	f := must.Get(hdt.Open(filepath.Join(path, "snapshot-2.g1.hdt"), hdt.Options{}))(t)
	defer f.Close()
	must.Equal(t, must.All(t, f.Search(rdf.Pattern{}, 0)), []rdf.Triple{triple("a"), triple("b"), triple("c")})
}

func TestLaterHDTFilesAreRemembered(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	for i, step := range []struct {
		setting archive.Setting
		want    bool
	}{{archive.AsRemembered, true}, {archive.AsRemembered, false}, {archive.On, true}, {archive.AsRemembered, true}, {archive.Off, false}, {archive.AsRemembered, false}} {
		a := open(t, path, archive.Options{Create: true, Strategy: archive.Periodic(1), HDTSnapshots: step.setting})
		commit(t, a, adding(triple(fmt.Sprint(i))))
		must.OK(t, errors.Join(view(t, a).Verify(t.Context()), a.Close()))
		must.Equal(t, slices.Contains(names(t, path), fmt.Sprintf("snapshot-%d.g1.hdt", i)), step.want)
	}
}
