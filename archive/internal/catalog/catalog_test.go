package catalog

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/pager"
)

func entryOf(version int) history.Entry {
	return history.Entry{Time: time.Unix(int64(version), 5).UTC(), Message: fmt.Sprint("version ", version), Triples: 9, Added: 2, Deleted: 1}
}

// put stores a span whose steps change nothing.
func put(t *testing.T, e *Editor, first, snapshot, last int) {
	chain := func(steps int) delta.Chain {
		w := delta.NewRowWriter(e.Tx, delta.Chain{}, delta.WriteOptions{})
		must.OK(t, w.Load(t.Context(), uint32(steps), 0, nil))
		return must.Get(w.Finish(t.Context(), true))(t)
	}
	e.PutSpan(&Span{SnapshotRef{snapshot, 77, 2, 1 << 63}, chain(snapshot - first), chain(last - snapshot), Growth{1, 2, 3, 0.5, 4}})
}

// stored commits 300 versions in three spans, after an edit, and reads them again.
func stored(t *testing.T, edit func(*Editor)) (*Catalog, *simfs.FS) {
	disk := simfs.New()
	db := must.Get(pager.Open("trees", pager.Options{Create: true, FS: disk}))(t)
	defer db.Close()
	var e Editor
	must.OK(t, e.Open(must.Get(db.BeginWrite())(t)))
	e.Head = Head{Versions: 300, Base: SnapshotRef{3, 77, 1, 88}, Strategy: "periodic", Flags: history.Relabel}
	for version := range 300 {
		e.PutEntry(version, entryOf(version))
	}
	put(t, &e, 0, 3, 5)
	put(t, &e, 5, 5, 256)
	put(t, &e, 256, 299, 299)
	must.OK(t, e.SetTag("one", history.Ref{Version: 1}))
	edit(&e)
	must.OK(t, e.Flush())
	must.OK(t, e.Commit())
	c := new(Catalog)
	must.OK(t, c.Open(must.Get(db.Begin())(t)))
	t.Cleanup(func() { must.OK(t, c.Tx.Close()) })
	return c, disk
}

func TestEveryVersionHasItsEntryAndItsSpan(t *testing.T) {
	c, _ := stored(t, func(*Editor) {})
	must.OK(t, c.Verify())
	must.Equal(t, []any{c.Head.Versions, c.Head.Base, c.Head.Strategy, c.Flags()}, []any{300, SnapshotRef{3, 77, 1, 88}, "periodic", history.Relabel})
	for _, want := range []struct{ from, to, snapshot int }{{0, 5, 3}, {5, 256, 5}, {256, 300, 299}} {
		for version := want.from; version < want.to; version++ {
			must.Equal(t, must.Get(c.Entry(version))(t), entryOf(version))
			s, final, err := c.Span(history.Ref{Version: version})
			must.OK(t, err)
			must.Equal(t, []any{s.Snapshot.Version, final, s.Growth}, []any{want.snapshot, want.to == 300, Growth{1, 2, 3, 0.5, 4}})
			leadsTo := version
			if version < want.snapshot {
				leadsTo++
			}
			must.Equal(t, s.VersionOf(s.At(version)), leadsTo)
		}
	}
}

func TestTagsAgreeByNameAndByVersion(t *testing.T) {
	want, rng := map[string]int{"one": 1}, rand.New(rand.NewPCG(1, 2))
	c, _ := stored(t, func(e *Editor) {
		for range 200 {
			name, version := fmt.Sprint("t", rng.IntN(30)), rng.IntN(5)-1
			must.OK(t, e.SetTag(name, history.Ref{Version: version}))
			must.Equal(t, must.Get(e.TagRef(name))(t), history.Ref{Version: version})
			want[name] = version
		}
	})
	must.OK(t, c.Verify())
	names := map[int][]string{}
	for _, name := range slices.Sorted(maps.Keys(want)) {
		must.Equal(t, must.Get(c.TagRef(name))(t), history.Ref{Version: want[name]})
		names[want[name]] = append(names[want[name]], name)
	}
	for version := range 5 {
		must.Equal(t, must.Get(c.Tags(version))(t), names[version])
	}
}

func TestVerifyRefusesRecordsThatDisagree(t *testing.T) {
	for name, edit := range map[string]func(*Editor){
		"a gap between spans":  func(e *Editor) { put(t, e, 0, 3, 4) },
		"overlapping spans":    func(e *Editor) { put(t, e, 0, 3, 6) },
		"a span within a span": func(e *Editor) { put(t, e, 7, 7, 256) },
		"a short last span":    func(e *Editor) { put(t, e, 256, 298, 298) },
		"an entry too many":    func(e *Editor) { e.PutEntry(300, entryOf(300)) },
		"a tag past the end":   func(e *Editor) { must.OK(t, e.SetTag("late", history.Ref{Version: 300})) },
		"a tag listed once":    func(e *Editor) { delete(e.edits, string(keyOf(0, tagKeys))+"one") },
	} {
		c, _ := stored(t, edit)
		if err := c.Verify(); !errors.Is(err, errs.ErrCorrupt) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestFindNeedsNoRootRecords(t *testing.T) {
	_, disk := stored(t, func(*Editor) {})
	content := disk.Content("trees")
	clear(content[:2*pager.PageSize])
	disk.SetContent("trees", content)
	db := must.Get(pager.Open("trees", pager.Options{Salvage: true, FS: disk}))(t)
	defer db.Close()
	pages := must.Get(db.Begin())(t)
	defer pages.Close()
	found := must.Get(Find(t.Context(), pages, nil))(t)[0]
	must.Equal(t, []int{found.Lines[0].Versions, len(found.Lines[0].Spans), len(found.Lines[0].Entries), found.Tags["one"].Version}, []int{300, 3, 300, 1})
	must.Equal(t, found.Lines[0].Entries[123], entryOf(123))
}

func TestARevertUndoesGrowthButNotItsEntry(t *testing.T) {
	var g Growth
	for _, e := range []delta.Event{delta.NewEvent(1, false, true), delta.NewEvent(1, true, false), delta.NewEvent(1, true, false), delta.NewEvent(2, true, true)} {
		g.Count(e)
	}
	g.EndStep(7)
	must.Equal(t, g, Growth{Added: 1, Deleted: 1, Entries: 3, ChangeRatio: 0.25})
}
