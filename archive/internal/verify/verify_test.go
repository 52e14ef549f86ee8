package verify_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/commit"
	"github.com/ostrichgo/ostrichgo/archive/internal/folder"
	"github.com/ostrichgo/ostrichgo/archive/internal/scan"
	"github.com/ostrichgo/ostrichgo/archive/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/archive/internal/store"
	"github.com/ostrichgo/ostrichgo/archive/internal/verify"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// forgery is an open archive with snapshots at versions 0 and 2. What is changed
// through it is stored with the right checksums.
type forgery struct {
	*testing.T
	catalog.Editor
	disk  *simfs.FS
	store *store.Store
	files func(version int) snapshot.Files
	space *spill.Space
	spans []*catalog.Span
}

// sound returns an archive in which version v has the objects v to v+2.
func sound(t *testing.T) *forgery {
	f := &forgery{T: t, disk: simfs.New()}
	f.store, f.space = must.Get(store.Open("a", store.Options{FS: f.disk, Create: true}))(t), spill.New(f.disk, ".", 0)
	t.Cleanup(func() { must.OK(t, f.store.Close()) })
	f.files = func(version int) snapshot.Files {
		return snapshot.In(f.store.Folder, folder.FirstGeneration, history.Ref{Version: version})
	}
	w := must.Get(f.store.Writer(history.Main))(t)
	w.SetFlags(0) // every snapshot has an HDT file
	for version := range 4 {
		to := must.Get(w.Stage())(t)
		for n := range 3 {
			must.OK(t, to.Add(t.Context(), rdf.Triple{Subject: "_:s", Predicate: "http://e/p", Object: rdf.Literal(fmt.Sprint(version + n))}, rows.Plus))
		}
		if must.Get(w.Append(t.Context(), commit.Version{Dump: true, Time: time.Unix(100, 0)}))(t); version == 2 {
			must.OK(t, w.Snapshot(t.Context()))
		}
	}
	must.OK(t, w.Commit(t.Context()))
	return f
}

func (f *forgery) reader() *scan.Reader {
	r := must.Get(f.store.Reader())(f)
	f.Cleanup(func() { must.OK(f, r.Close()) })
	return r.Reader
}

// key returns the IDs of the triple with an object.
func (f *forgery) key(object int) rows.Key {
	s := must.Get(f.reader().NewSession())(f)
	id := func(term string) uint32 { return must.Get(s.Find([]byte(term)))(f) }
	return rows.Key{A: id("_:s"), B: id("http://e/p"), C: id(fmt.Sprintf(`"%d"`, object))}
}

func (f *forgery) entry(version int, change func(*history.Entry)) {
	e := must.Get(f.Entry(version))(f)
	change(&e)
	f.PutEntry(version, e)
}

// step adds a version with one change, and counts it properly.
func (f *forgery) step(key rows.Key, inSnapshot bool) {
	last, e := f.spans[1], delta.NewEvent(2, inSnapshot, true)
	w := delta.NewRowWriter(f.Tx, last.Forward, delta.WriteOptions{Space: f.space})
	must.OK(f, w.Append(f.Context(), 1, func() rows.Stream { return &rows.Slice{{Key: key, Mark: uint32(e)}} }))
	last.Forward = must.Get(w.Finish(f.Context(), false))(f)
	last.Growth.Count(e)
	f.PutEntry(4, history.Entry{Time: time.Unix(100, 0), Triples: 4, Added: 1})
	f.Head.Versions++
}

// resnap writes the second snapshot anew, with three objects from the given one in
// each order of its index, and in its HDT file.
func (f *forgery) resnap(index [rows.Orders]int, hdt int) {
	list := func(first int) rows.Stream {
		return &rows.Slice{{Key: f.key(first)}, {Key: f.key(first + 1)}, {Key: f.key(first + 2)}}
	}
	r, lists := f.reader(), []rows.Stream{list(index[0]), list(index[1]), list(index[2])}
	must.OK(f, f.files(2).WriteHDT(f.Context(), f.space, must.Get(r.NewSession())(f), r.LastID(), list(hdt)))
	f.spans[1].Snapshot.Identity = must.Get(f.files(2).WriteIndex(f.Context(), f.space, f.spans[1].Snapshot.Form, func(o rows.Order, use func(rows.Stream) error) error {
		return f.space.Sorted(f.Context(), lists[o], o.Arrange, use)
	}))(f)
}

func (f *forgery) term(stored string) {
	w := delta.NewTermWriter(f.Tx, f.Head.Dictionary, delta.WriteOptions{Space: f.space})
	must.Get(w.Add([]byte(stored)))(f)
	f.Head.Dictionary = must.Get(w.Finish(f.Context()))(f)
}

func TestContradictionsAreFoundBehindRightChecksums(t *testing.T) {
	for name, c := range map[string]struct {
		forge func(*forgery)
		want  string // nothing, where the same means are put to honest use
	}{
		"an honest step":     {func(f *forgery) { f.step(f.key(0), false) }, ""},
		"an honest snapshot": {func(f *forgery) { f.resnap([...]int{2, 2, 2}, 2) }, ""},
		"an honest term":     {func(f *forgery) { f.term(`"new"`) }, ""},

		"triples in the log": {func(f *forgery) { f.entry(3, func(e *history.Entry) { e.Triples++ }) }, "log entry of version 3"},
		"changes in the log": {func(f *forgery) { f.entry(1, func(e *history.Entry) { e.Added, e.Deleted = 2, 2 }) }, "log entry of version 1"},
		"a hidden snapshot":  {func(f *forgery) { f.entry(2, func(e *history.Entry) { e.Snapshot = false }) }, "log entry of version 2"},
		"time running back":  {func(f *forgery) { f.entry(2, func(e *history.Entry) { e.Time = time.Unix(99, 0) }) }, "log entry of version 2"},
		"growth":             {func(f *forgery) { f.spans[0].Growth.Entries++ }, "wrong counts"},
		"a tag past the end": {func(f *forgery) { must.OK(f, f.SetTag("late", history.Ref{Version: 4})) }, "a tag"},

		"adding what the chain added":  {func(f *forgery) { f.step(f.key(5), false) }, "trees"},
		"adding what the snapshot has": {func(f *forgery) { f.step(f.key(3), false) }, "impossible change"},
		"restoring what never was":     {func(f *forgery) { f.step(f.key(0), true) }, "impossible change"},
		"an ID without a term":         {func(f *forgery) { f.step(rows.Key{A: 1, B: 1, C: 99}, false) }, "impossible change"},

		"one order of an index":     {func(f *forgery) { f.resnap([...]int{2, 2, 1}, 2) }, "OSP order"},
		"an HDT file and its index": {func(f *forgery) { f.resnap([...]int{2, 2, 2}, 1) }, "that its index does"},
		"a snapshot and its past":   {func(f *forgery) { f.resnap([...]int{1, 1, 1}, 1) }, "lead to version 2"},
		"a term with two IDs":       {func(f *forgery) { f.term(`"0"`) }, "twice"},
		"a term that is not valid":  {func(f *forgery) { f.term(`"open`) }, "not valid"},
		"a block that nothing holds": {func(f *forgery) {
			w := f.Tx.NewWriter()
			must.Get(w.Write([]byte("stray")))(f)
			must.OK(f, w.Flush())
		}, "page"},
	} {
		t.Run(name, func(t *testing.T) {
			f := sound(t)
			must.OK(t, f.Open(must.Get(f.reader().Generation.DB.BeginWrite())(t)))
			f.spans = must.Get(f.Spans(0))(t)
			c.forge(f)
			for _, s := range f.spans {
				f.PutSpan(s)
			}
			must.OK(t, errors.Join(f.Flush(), f.Commit()))
			for _, s := range f.spans {
				must.OK(t, errors.Join(f.files(s.Snapshot.Version).Check(t.Context(), s.Snapshot.Identity)))
			}
			if err := verify.All(t.Context(), f.reader()); c.want == "" {
				must.OK(t, err)
			} else {
				must.Fail(t, err, errs.ErrCorrupt, c.want)
			}
		})
	}
}

func TestRepairRestoresWhatFollowsFromTheRest(t *testing.T) {
	f := sound(t)
	base, later := f.files(0), f.files(2)
	for _, lost := range [][]string{nil, {base.Index}, {later.HDT}, {base.Index, later.Index, later.HDT}} {
		before := map[string][]byte{}
		for _, path := range lost {
			before[path] = f.disk.Content(path)
			must.OK(t, f.disk.Remove(path))
		}
		must.Equal(t, must.Get(verify.Repair(t.Context(), f.reader(), f.space))(t), lost)
		for path, content := range before {
			must.Equal(t, f.disk.Content(path), content)
		}
	}
	must.OK(t, f.disk.Remove(base.HDT))
	_, err := verify.Repair(t.Context(), f.reader(), f.space)
	must.Fail(t, err, errs.ErrCorrupt, "backup")
}
