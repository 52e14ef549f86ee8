package scan_test

import (
	"errors"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
)

func TestQueriesAgreeWithTheModelInEveryShapeOfChain(t *testing.T) {
	for name, strategy := range map[string]archive.Strategy{"one chain": archive.Periodic(99), "several": archive.Periodic(3)} {
		t.Run(name, func(t *testing.T) {
			a := must.Get(archive.Open("a", archive.Options{FS: simfs.New(), Create: true, Strategy: strategy}))(t)
			defer a.Close()
			var h model.History
			g := model.NewGenerator(5, 500)
			for _, reverse := range []bool{false, true} {
				for range 7 {
					next := g.Next(h)
					h = append(h, next.Result)
					must.Get(a.Commit(t.Context(), next.Input, archive.CommitOptions{}))(t)
				}
				if reverse {
					must.OK(t, a.Compact(t.Context(), archive.CompactOptions{Layout: archive.Bidirectional}))
				}
				v := must.Get(a.View())(t)
				must.OK(t, errors.Join(h.CheckAll(t.Context(), v), h.CheckPatterns(t.Context(), v, g.Rand, 2), v.Close()))
			}
		})
	}
}
