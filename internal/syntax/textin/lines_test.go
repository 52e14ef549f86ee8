package textin_test

import (
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
)

func TestColumnsOfManyErrorsInOneLine(t *testing.T) {
	lines := textin.NewLines(strings.NewReader("aé€b€c\n€€€€"), rdf.ReadOptions{})
	for _, columns := range [][][2]int{{{1, 2}, {3, 3}, {3, 3}, {7, 5}, {1, 2}, {4, 4}, {11, 7}}, {{12, 5}}} {
		line, _, err := lines.Next()
		must.OK(t, err)
		for _, c := range columns {
			must.Equal(t, lines.ErrorAt(line, c[0], "").Column, c[1])
		}
	}
}

func TestSurrogatePairs(t *testing.T) {
	const text = `<ex:\uD83D\uDE00> <ex:p> "\uD83D\uDE00" .` + "\n" + `<ex:s> <ex:p> "\uD83D alone" .`
	_, err := must.Collect(ntriples.Read(strings.NewReader(text), rdf.ReadOptions{}))
	must.Fail(t, err, nil, "1:5:", `surrogate pair \uD83D\uDE00`, "--skip-invalid repairs it")

	var remarks []string
	got := must.All(t, ntriples.Read(strings.NewReader(text), rdf.ReadOptions{
		Warn: func(message string) { remarks = append(remarks, message) },
		Skip: func(e *rdf.SyntaxError) { remarks = append(remarks, e.Error()) },
	}))
	must.Equal(t, must.Lines(got), []string{`<ex:😀> <ex:p> "😀" .`})
	must.Equal(t, remarks, []string{
		`1: repaired the surrogate pair \uD83D\uDE00 to U+1F600`,
		`2:16: expected a valid escape, found "\\uD83D alone\" ."`,
		"repaired 2 surrogate pairs in all",
	})
}

func TestAnEncodingThatIsOverruledIsMentioned(t *testing.T) {
	var warnings []string
	opts := rdf.ReadOptions{Name: "f", Encoding: "latin1", Warn: func(message string) { warnings = append(warnings, message) }}
	line, _, err := textin.NewLines(strings.NewReader("\uFEFFé"), opts).Next()
	must.OK(t, err)
	must.Equal(t, line, "é")
	must.Equal(t, warnings, []string{"f: --encoding does not apply, since its first bytes show that it is UTF-8"})
}
