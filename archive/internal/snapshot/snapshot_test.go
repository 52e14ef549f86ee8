package snapshot

import (
	"errors"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive/internal/folder"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
)

// names is a dictionary, in no order. Its first term is used in every place of a triple.
type names []string

func (n names) Stored(id uint32) ([]byte, error) { return []byte(n[id-1]), nil }

var terms = names{"http://e/p", `"text"`, "http://e/shared", "http://e/unused", "_:subject", "http://e/object", "http://e/a"}

var triples = []rows.Key{{A: 1, B: 7, C: 1}, {A: 3, B: 1, C: 2}, {A: 3, B: 1, C: 6}, {A: 5, B: 1, C: 3}}

func writeHDT(t *testing.T, f Files, memory int64, keys []rows.Key) error {
	list := make(rows.Slice, len(keys))
	for i, k := range keys {
		list[i].Key = k
	}
	return f.WriteHDT(t.Context(), spill.New(f.FS, ".", memory), terms, uint32(len(terms)), &list)
}

func written(t *testing.T, disk *simfs.FS, version int, memory int64, keys []rows.Key) (Files, uint64) {
	f := In(folder.At(disk, "."), 1, history.Ref{Version: version})
	must.OK(t, writeHDT(t, f, memory, keys))
	return f, must.Get(f.WriteIndex(t.Context(), spill.New(disk, ".", memory), WithHDT, nil))(t)
}

func TestTheIndexHasTheTriplesInTheIDsOfTerms(t *testing.T) {
	f, identity := written(t, simfs.New(), 0, 0, triples)
	index := must.Get(f.OpenIndex(identity))(t)
	var base Terms
	base.Reset(must.Get(f.OpenHDT(index))(t))
	id := func(old uint32) uint32 { return must.Get(base.Find([]byte(terms[old-1])))(t) }
	var want rows.Digest
	for _, k := range triples {
		want.Add(rows.Key{A: id(k.A), B: id(k.B), C: id(k.C)}, 0)
		must.Equal(t, string(must.Get(base.Term(id(k.C)))(t)), terms[k.C-1])
	}
	for order := range rows.Order(rows.Orders) {
		must.Equal(t, must.Get(index.Lists[order].Verify(t.Context(), order))(t), want)
	}
	must.Equal(t, id(4), 0)
	_, err := base.Term(uint32(base.Len() + 1))
	must.Fail(t, err, errs.ErrCorrupt)
}

func TestTheIdentityFollowsFromTheTriplesAlone(t *testing.T) {
	disk := simfs.New()
	f, identity := written(t, disk, 0, 0, triples)
	_, inLittleMemory := written(t, disk, 1, 1, triples)
	must.Equal(t, inLittleMemory, identity)
	_, other := written(t, disk, 2, 0, triples[1:])
	_, err := f.OpenIndex(other)
	must.Fail(t, err, errs.ErrCorrupt)
	must.Fail(t, writeHDT(t, f, 0, []rows.Key{{A: 1, B: 1, C: 8}}), ErrUnknownID)
}

func TestCheckBlamesTheRightFileAndDamageIsNotCopied(t *testing.T) {
	for _, inIndex := range []bool{true, false} {
		disk := simfs.New()
		f, identity := written(t, disk, 0, 0, triples)
		to := In(folder.At(disk, "."), 2, history.Ref{})
		must.OK(t, f.CopyTo(t.Context(), identity, to))
		must.OK(t, errors.Join(to.Check(t.Context(), identity)))
		path := map[bool]string{true: f.Index, false: f.HDT}[inIndex]
		content := disk.Content(path)
		content[len(content)/3]++
		disk.SetContent(path, content)
		indexErr, hdtErr := f.Check(t.Context(), identity)
		must.Equal(t, []bool{indexErr != nil, hdtErr != nil}, []bool{inIndex, !inIndex})
		must.Fail(t, f.CopyTo(t.Context(), identity, to), errs.ErrCorrupt, path)
	}
}
