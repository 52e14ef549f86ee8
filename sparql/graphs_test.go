package sparql_test

import (
	"fmt"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/sparql"
)

func TestEveryKindOfGraphCountsAndPagesAsItLists(t *testing.T) {
	view := archiveOf(t, nil, numbered(1, 6), numbered(4, 12))
	for from, size := range map[string]int{
		"FROM <version:0>": 5, "FROM <added:0..1>": 6, "FROM <deleted:0..1>": 3, "FROM <version:0> FROM <added:0..1> FROM <version:1>": 11,
	} {
		ask := func(what, modifiers string) []string {
			return must.Get(answer(t, view, "SELECT "+what+" "+from+" { ?s ?p ?o } "+modifiers, sparql.Options{}))(t)
		}
		all := ask("*", "")
		must.Equal(t, len(all), size)
		must.Equal(t, ask("(STR(COUNT(*)) AS ?n)", ""), []string{fmt.Sprintf(`"%d"`, size)})
		for offset := range size + 2 {
			must.Equal(t, ask("*", fmt.Sprint("OFFSET ", offset)), all[min(offset, size):])
		}
	}
}
