package table_test

import (
	"math/rand/v2"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/sparql/internal/table"
)

func TestATableFindsTheRowsOfEachKeyInOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 200 {
		n, stride, key := rng.IntN(300), uint32(1)<<(round%25), [][]int{{0}, {0, 1}}[round%2]
		columns, want := make([][]uint32, 3), map[[2]uint32][]uint32{}
		for i := range uint32(n + 50) { // the last rows are only sought
			k := [2]uint32{7 + rng.Uint32N(100)*stride, rng.Uint32N(uint32(len(key)))}
			if columns[0], columns[1], columns[2] = append(columns[0], k[0]), append(columns[1], k[1]), append(columns[2], i); int(i) < n {
				want[k] = append(want[k], i)
			}
		}
		rows := table.New(columns, n, key, func() bool { return true })
		from, to := make([]uint32, n+50), make([]uint32, n+50)
		rows.Find(columns, from, to)
		for i := range from {
			must.Equal(t, append([]uint32(nil), rows.Columns[2][from[i]:to[i]]...), want[[2]uint32{columns[0][i], columns[1][i]}])
		}
		if len(key) == 1 {
			for id, count := range rows.Keys() {
				must.Equal(t, int(count), len(want[[2]uint32{id}]))
				delete(want, [2]uint32{id})
			}
			must.Equal(t, len(want), 0)
		}
		must.Equal(t, table.New(columns, n, key, func() bool { return false }) == nil, true)
	}
}
