package compat_test

import (
	"bufio"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/cmd/ostrichgo/internal/compat"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

// run runs a tool in the working folder. Bars separate its name and its arguments.
func run(t *testing.T, line string) (string, error) {
	words, tools := strings.Split(line, "|"), compat.Tools()
	var b strings.Builder
	out := bufio.NewWriter(&b)
	tool := tools[slices.IndexFunc(tools, func(tool compat.Tool) bool { return tool.Name == words[0] })]
	err := tool.Run(t.Context(), compat.Env{Dir: ".", Out: out, Stderr: &b}, words[1:])
	must.OK(t, out.Flush())
	return b.String(), err
}

func TestWhatIsPrintedCanBeAskedFor(t *testing.T) {
	t.Chdir(t.TempDir())
	terms := []string{"ex:o", "_:b", `"a \"b\"\n"@en`, `"1 2"^^<ex:t>`}
	must.OK(t, os.WriteFile("all", []byte("<ex:s> <ex:p> <ex:o> .\n<ex:s> <ex:p> "+strings.Join(terms[1:], " .\n<ex:s> <ex:p> ")+" .\n"), 0o666))
	for _, line := range []string{"insert|0|all", "insert|1", "insert|2|-|all", "insert|3|-|+|all"} {
		must.Get(run(t, line))(t)
	}
	for _, term := range terms {
		pattern, triple := "|?s||"+term, "ex:s ex:p "+term+"."
		for line, want := range map[string]string{
			"query-version-materialized|1" + pattern:        triple + "\n",
			"query-version-materialized|1" + pattern + "|1": "",
			"query-delta-materialized|1|2" + pattern:        "- " + triple + "\n",
			"query-delta-materialized|2|3" + pattern:        "+ " + triple + "\n",
			"query-version" + pattern:                       triple + " :: [ 0 1 3 ]\n",
		} {
			must.Equal(t, must.Get(run(t, line))(t), "Count: 1\n"+want)
		}
		must.OK(t, os.WriteFile("queries", []byte("?s\t?p "+term+" .\r\n"), 0o666))
		report := must.Get(run(t, "evaluate|query|queries|1"))(t)
		if !strings.Contains(report, "START:   "+term+".\n") || !strings.HasSuffix(report, ",1\n---QUERIES END---\n") {
			t.Errorf("the report for %s is\n%s", term, report)
		}
	}
	for _, line := range []string{"insert|3|all", "insert|5|all"} {
		_, err := run(t, line)
		must.Fail(t, err, nil, "the next version of this archive is 4")
	}
}

func TestARefusalLeavesNoFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, line := range []string{
		"insert", "insert|-1", "insert|-s|size|1|0", "insert|-s|interval|x|0", "query-version|?|?", "query-version|?|?|relative",
		"query-version|?|?|?|-1", "evaluate|ingest|never|0|.|0|1", "evaluate|ingest|never|0|.|2|1", "evaluate|query|queries|0",
	} {
		_, err := run(t, line)
		must.Fail(t, err, compat.ErrUsage)
	}
	_, err := run(t, "insert|0|missing")
	must.Fail(t, err, os.ErrNotExist)
	must.Equal(t, len(must.Get(os.ReadDir("."))(t)), 0)
}
