package fuzz

import (
	"errors"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
)

func FuzzFrozen(f *testing.F) {
	base := seedArchive(f)
	a := must.Get(archive.Open("a", archive.Options{FS: base}))(f)
	v := must.Get(a.View())(f)
	var files [2][]byte
	var places [2][]int32
	for i, encoding := range []rdfcsa.Encoding{rdfcsa.TriplesPerVersion, rdfcsa.VersionsPerTriple} {
		must.OK(f, v.Freeze(f.Context(), "frozen", rdfcsa.Options{Encoding: encoding, FS: base}))
		files[i] = base.Content("frozen")
		places[i] = usedBytes(files[i])
		for at := 0; at < len(places[i]); at += len(places[i])/30 + 1 {
			f.Add(uint8(i), le.AppendUint32(nil, uint32(at)|uint32(at*37)<<24))
		}
		f.Add(uint8(i), []byte{})
	}
	must.OK(f, errors.Join(v.Close(), a.Close()))
	f.Fuzz(func(t *testing.T, which uint8, edits []byte) {
		fsys, file := simfs.New(), files[which%2]
		fsys.SetContent("frozen", mendSealed(mutate(file, places[which%2], edits), bodySize(file)))
		a, err := archive.Open("frozen", archive.Options{FS: fsys})
		if errors.Is(err, archive.ErrNotArchive) || !damageOnly(t, err) {
			return
		}
		defer a.Close()
		if !exercise(t, a) {
			if len(edits) == 0 {
				t.Fatal("the seed does not verify")
			}
			return
		}
		v := must.Get(a.View())(t)
		defer v.Close()
		must.OK(t, v.Backup(t.Context(), "thawed"))
		thawed, err := archive.Open("thawed", archive.Options{FS: fsys})
		must.OK(t, err)
		defer thawed.Close()
		if !exercise(t, thawed) {
			v := must.Get(thawed.View())(t)
			t.Fatalf("it verified, but the archive made from it does not: %v", errors.Join(v.Verify(t.Context()), v.Close()))
		}
	})
}
