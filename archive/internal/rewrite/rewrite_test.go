package rewrite_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/rewrite"
	"github.com/ostrichgo/ostrichgo/archive/internal/store"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
)

func TestEveryPlanKeepsTheHistory(t *testing.T) {
	disk, g, h := simfs.New(), model.NewGenerator(1, 150), model.History{}
	a := must.Get(archive.Open("a", archive.Options{FS: disk, Create: true, Strategy: archive.Periodic(1000)}))(t)
	for len(h) < 10 {
		step := g.Next(h)
		h = append(h, step.Result)
		must.Get(a.Commit(t.Context(), step.Input, archive.CommitOptions{Message: fmt.Sprint(len(h))}))(t)
	}
	must.OK(t, errors.Join(a.Tag(t.Context(), "four", 4), a.Close()))
	everyThird := func(p catalog.Progress) bool {
		must.Equal(t, []int64{p.Triples, p.Added}, []int64{int64(len(h[p.Version])), int64(len(h[p.Version].Minus(h[p.Snapshot])))})
		return p.Version-p.Snapshot == 3
	}

	// Each copy is the source of the next.
	from := "a"
	for _, c := range []struct {
		opts  rewrite.Options
		spans [][3]int // first, snapshot, last
	}{
		{rewrite.Options{}, [][3]int{{0, 0, 9}}},
		{rewrite.Options{Layout: rewrite.Bidirectional}, [][3]int{{0, 5, 9}}},
		{rewrite.Options{Snapshot: everyThird}, [][3]int{{0, 3, 6}, {6, 9, 9}}},
		{rewrite.Options{}, [][3]int{{0, 3, 6}, {6, 9, 9}}},
		{rewrite.Options{Layout: rewrite.Forward}, [][3]int{{0, 0, 3}, {3, 3, 6}, {6, 6, 9}, {9, 9, 9}}},
	} {
		to := from + "a"
		must.OK(t, copyTo(t, disk, to, readerAt(t, disk, from), c.opts))
		r := readerAt(t, disk, to)
		must.OK(t, r.Verify(t.Context()))
		var spans [][3]int
		for _, s := range must.Get(r.Spans(0))(t) {
			spans = append(spans, [3]int{s.First(), s.Snapshot.Version, s.Last()})
		}
		must.Equal(t, spans, c.spans)
		must.Equal(t, []any{must.Get(r.Tagged("four"))(t), must.Get(r.Entry(6))(t).Message, r.Strategy()}, []any{4, "7", readerAt(t, disk, "a").Strategy()})
		copied := must.Get(archive.Open(to, archive.Options{FS: disk}))(t)
		v := must.Get(copied.View())(t)
		must.OK(t, errors.Join(h.CheckAll(t.Context(), v), v.Close(), copied.Close()))
		from = to
	}
	t.Run("unless the log disagrees", func(t *testing.T) {
		must.Fail(t, copyTo(t, disk, "b", boastful{readerAt(t, disk, "a")}, rewrite.Options{}), history.ErrInconsistent)
		must.Equal(t, readerAt(t, disk, "b").Len(), 0)
	})
}

// boastful has a log that promises one more deletion than there is.
type boastful struct{ history.History }

func (b boastful) Entry(version int) (history.Entry, error) {
	e, err := b.History.Entry(version)
	if version == b.Len()-1 {
		e.Deleted++
	}
	return e, err
}

func readerAt(t *testing.T, disk *simfs.FS, dir string) *store.Reader {
	s := must.Get(store.Open(dir, store.Options{FS: disk}))(t)
	r := must.Get(s.Reader())(t)
	t.Cleanup(func() { must.OK(t, errors.Join(r.Close(), s.Close())) })
	return r
}

// copyTo commits even after a failure, which must have broken the writer.
func copyTo(t *testing.T, disk *simfs.FS, dir string, source history.History, opts rewrite.Options) error {
	s := must.Get(store.Open(dir, store.Options{FS: disk, Create: true, Memory: 64 << 10}))(t)
	defer s.Close()
	w := must.Get(s.Writer(history.Main))(t)
	return errors.Join(rewrite.Into(t.Context(), w, source, opts), w.Commit(t.Context()))
}

func (b boastful) Line(int) (history.History, error) { return b, nil }
