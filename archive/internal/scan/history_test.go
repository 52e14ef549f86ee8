package scan_test

import (
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/archive/internal/scan"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func TestHistoryInSeveralPassesKeepsItsOrder(t *testing.T) {
	a := must.Get(archive.Open(filepath.Join(t.TempDir(), "a"), archive.Options{Create: true, Strategy: archive.Periodic(7)}))(t)
	defer a.Close()
	g, h := model.NewGenerator(2, 3000), model.History{}
	for range 25 {
		step := g.Next(h)
		must.Get(a.Commit(t.Context(), step.Input, archive.CommitOptions{}))(t)
		h = append(h, step.Result)
	}
	v := must.Get(a.View())(t)
	defer v.Close()
	want := must.Get(model.Listing(t.Context(), v.History(rdf.Pattern{})))(t)
	defer scan.SetMostAside(200)()
	must.Equal(t, must.Get(model.Listing(t.Context(), v.History(rdf.Pattern{})))(t), want)
	must.OK(t, h.CheckPatterns(t.Context(), v, rand.New(rand.NewPCG(1, 1)), 4))
}
