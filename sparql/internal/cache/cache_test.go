package cache_test

import (
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/sparql/internal/cache"
	"github.com/ostrichgo/ostrichgo/sparql/internal/table"
)

func TestTheTablesUsedLastStay(t *testing.T) {
	var c cache.Cache
	rows := table.New([][]uint32{make([]uint32, 1000)}, 1000, nil, nil)
	for _, name := range []string{"a", "b", "c"} {
		c.Put(cache.Key{Graph: name}, rows)
	}
	c.Table(cache.Key{Graph: "a"}, 1)
	c.Trim(int64(5 * rows.Size() / 2))
	for name, want := range map[string]int64{"a": 0, "b": 7, "c": 0} {
		got, lookups := c.Table(cache.Key{Graph: name}, 7)
		must.Equal(t, []bool{got == rows, lookups == want}, []bool{want == 0, true})
	}
}

func TestTermsStartAfreshWhenTooLarge(t *testing.T) {
	var c cache.Cache
	var room cache.Room
	terms, long := c.Terms(5000, 1<<20), strings.Repeat("x", cache.Longest)
	for id := range uint32(20) {
		terms.SetText(&room, 1+200*id, []byte(long))
	}
	terms.SetText(&room, 2, []byte(long+"x"))
	must.Equal(t, string(c.Terms(5000, 2<<20).Text(201)), long)
	must.Equal(t, terms.Text(2)+terms.Text(1<<30)+c.Terms(5000, 1<<20).Text(201), "")
}
