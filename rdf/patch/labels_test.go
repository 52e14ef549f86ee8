package patch_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/patch"
)

func TestBracketedLabelsStayApartAndComeBack(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 1000 {
		// Each has a colon, so it must be encoded. The rest can look like an encoding.
		label := ":"
		for range rng.IntN(5) {
			label += []string{"X", "3A", ":", "B", "é", "."}[rng.IntN(6)]
		}
		text := "D <_:" + label + "> <ex:p> <<( <_:" + label + "> <ex:p> <ex:o> )>> .\n"
		row := must.All(t, patch.Read(strings.NewReader(text), rdf.ReadOptions{}))[0]
		must.OK(t, row.Quad.Validate())
		changes := func(yield func(rdf.Change, error) bool) {
			yield(rdf.Change{Triple: row.Quad.Triple, Deleted: row.Op == patch.Delete}, nil)
		}
		var b strings.Builder
		must.OK(t, patch.WriteWith(&b, changes, patch.WriteOptions{BracketBlankNodes: true}))
		must.Equal(t, b.String(), text)
	}
}

func TestTransactionsBeginAndEndInTurn(t *testing.T) {
	for rows, valid := range map[string]bool{"TX TC TX TA": true, "TX TA TX TC": true, "TX": false, "TC TC": false, "TX TX TC": false, "TX TA TA TC": false} {
		_, err := must.Collect(patch.Read(strings.NewReader(strings.ReplaceAll(rows, " ", " .\n")), rdf.ReadOptions{}))
		if (err == nil) != valid {
			t.Errorf("%s: %v", rows, err)
		}
	}
}
