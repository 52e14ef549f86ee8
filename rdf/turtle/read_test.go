package turtle_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

func read(text string, opts rdf.ReadOptions) ([]rdf.Quad, error) {
	return must.Collect(turtle.ReadTriG(strings.NewReader(text), opts))
}

func TestABadTermCostsOnlyItsTriples(t *testing.T) {
	for _, c := range []struct {
		text, message string
		lost, kept    int
	}{
		{`:Cup_1–2 :p 1, 2 .`, `"–" (U+2013)`, 2, 0},
		{`:s :p :Paris_(Texas), 2 .`, `"(" (U+0028)`, 1, 1},
		{`:s :p :AC/DC ; :q 2 .`, `"/" (U+002F)`, 1, 1},
		{`:s :p :Rock&Roll.`, `"&" (U+0026)`, 1, 0},
		{`:s :p :Washington,_D.C. .`, `"," (U+002C)`, 1, 0},
		{`:s :a/b 1, 2 ; :q 3 .`, `"/" (U+002F)`, 2, 1},
		{`<ex:two words> :p 1 .`, `" " (U+0020)`, 1, 0},
		{`:s :p <ex:a|b>, 2 .`, `"|" (U+007C)`, 1, 1},
		{`:s :p "1"^^<ex:{t}>, 2 .`, `"{" (U+007B)`, 1, 1},
		{`:s :p "x"@en_GB, 2 .`, `"_" (U+005F)`, 1, 1},
		{`:s :p "x"@123, 2 .`, `"1" (U+0031)`, 1, 1},
		{`:s :p "C:\dos", 2 .`, "a valid escape", 1, 1},
		{`_:a$b :p 1 .`, `"$" (U+0024)`, 1, 0},
		{`:s no:p 1 ; :q 2 .`, "a declared prefix", 1, 1},
		{`:s :p <<( :a :b <ex:c d> )>>, 2 .`, `" " (U+0020)`, 1, 1},
		{`:s :p <<([] :b :c/d)>>, 2 .`, `"/" (U+002F)`, 1, 1},
		{`<<:a :b :c/d>> :p 1 .`, `"/" (U+002F)`, 1, 1},
		{`<<:a :b :c~:r/s>> :p 1 .`, `"/" (U+002F)`, 2, 0},
		{`:s :p :a/b{|:q 1|} .`, `"/" (U+002F)`, 2, 1},
		{`:s :p 1 {|:q :a/b|} .`, `"/" (U+002F)`, 1, 2},
		{`:s :p :Inc. {| :q 1 |} .`, `"." (U+002E)`, 2, 1},
		{`:s :p :home~ann, 2 .`, `"~" (U+007E)`, 1, 1},
		{`:s :p "x"@en--up~:r, 2 .`, `"-" (U+002D)`, 2, 1},
		{`:s :p [ :q <ex:a b> ; :r 1 ] .`, `" " (U+0020)`, 1, 2},
		{`:s :p ( 1 :a–b ) .`, `"–" (U+2013)`, 1, 4},
		{`PREFIX x: <ex:a b> :s :p x:a, x:b, 2 . PREFIX x: <ex:> :s :p x:c .`, `" " (U+0020)`, 2, 2},
		{`BASE <http://a b/> :s :p <a>, <ex:b> .`, `" " (U+0020)`, 1, 1},
		{`<ex:g h> { :s :p 1, 2 } :g { :s :p 1 }`, `" " (U+0020)`, 2, 1},
	} {
		t.Run(c.text, func(t *testing.T) {
			text := "PREFIX : <ex:>\n" + c.text + "\n:last :p :o ."
			_, err := read(text, rdf.ReadOptions{})
			must.Fail(t, err, nil, "2:", c.message, "--skip-invalid")

			lost := 0
			got := must.Get(read(text, rdf.ReadOptions{Skip: func(e *rdf.SyntaxError) {
				must.Fail(t, e, nil, "2:", c.message)
				lost++
			}}))(t)
			for _, q := range got {
				must.OK(t, q.Validate())
			}
			must.Equal(t, [2]int{lost, len(got) - 1}, [2]int{c.lost, c.kept})
			must.Equal(t, got[len(got)-1].String(), "<ex:last> <ex:p> <ex:o> .")
		})
	}
}

func TestSkippingKeepsToWholeStatements(t *testing.T) {
	for text, want := range map[string]string{
		"<ex:s> <ex:p> 1 . <ex:s> <ex:p> 2":          `expected "."`,
		"<ex:s> <ex:p> 1 . <ex:s> <ex:p> <ex:cut":    `expected ">"`,
		"<ex:s> <ex:p> 1 . <ex:s <ex:p> 2 .":         `expected ">"`,
		"<ex:s> <ex:p> 1 . <ex:s> <ex:p> 'open .\n'": "a closing quote",
		"<ex:a b> <ex:p> 1 .":                        "no triple of this input is valid",
	} {
		_, err := read(text, rdf.ReadOptions{Skip: func(*rdf.SyntaxError) {}})
		must.Fail(t, err, nil, want)
	}
}

func TestLineEndsInLongStrings(t *testing.T) {
	for _, c := range []struct {
		name, objects string
		keep          bool
		want          []string
		warnings      int
	}{
		{"CRLF file", "'''a\r\nb''', '''c\r\nd''' .\r\n", false, []string{"a\nb", "c\nd"}, 1},
		{"CRLF file, kept", "'''a\r\nb''' .\r\n", true, []string{"a\r\nb"}, 0},
		{"CRLF file, other ends", "'''a\rb\nc''' .\r\n", false, []string{"a\rb\nc"}, 0},
		{"CR file", "'''a\rb''' .\r", false, []string{"a\nb"}, 1},
		{"LF file", "'''a\r\nb\rc''' .\n", false, []string{"a\r\nb\rc"}, 0},
		{"LF file, strings that share a line", "'''a\r\nb''', '''c\r\nd''' .\n", false, []string{"a\r\nb", "c\r\nd"}, 0},
		{"LF file, no last line end", "\n'''a\r\nb''', '''c\rd''' .", false, []string{"a\r\nb", "c\rd"}, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			warnings := 0
			quads := must.Get(read("<ex:s> <ex:p> "+c.objects, rdf.ReadOptions{KeepLineEnds: c.keep, Warn: func(message string) {
				if warnings++; !strings.Contains(message, "--keep-line-ends") {
					t.Error(message)
				}
			}}))(t)
			if !slices.EqualFunc(quads, c.want, func(q rdf.Quad, text string) bool { return q.Object == rdf.Literal(text) }) {
				t.Errorf("got %v, want %q", quads, c.want)
			}
			must.Equal(t, warnings, c.warnings)
		})
	}
}

func TestALongStringInATripleDoesNotTellHowLinesEnd(t *testing.T) {
	got := must.Get(read("<< _:s a '''a\r\nb''' >> a << _:s a '''>\r\n''' >> .\n", rdf.ReadOptions{}))(t)
	must.Equal(t, strings.Count(fmt.Sprint(got), `\r\n`), 2)
}

func TestWhatIsHeldIsBounded(t *testing.T) {
	prefix := "PREFIX : <http://e/" + strings.Repeat("x", 100_000) + "/>\n"
	small := rdf.ReadOptions{Memory: 1}
	for name, text := range map[string]string{
		"a list":            "<ex:s> <ex:p> (" + strings.Repeat(" 1", 100_000) + " ) .",
		"an inflated list":  prefix + ":s :p (" + strings.Repeat(" :a", 200) + " ) .",
		"an inflated node":  prefix + "[ a :a" + strings.Repeat(", :a", 200) + " ] .",
		"an inflated tree":  prefix + ":s :p " + strings.Repeat("[ :p ", 200) + "1" + strings.Repeat(" ]", 200) + " .",
		"an inflated term":  "PREFIX : <ex:" + strings.Repeat("x", 400_000) + "> :s :p " + strings.Repeat("<<( :s :p ", 30) + "1" + strings.Repeat(" )>>", 30) + " .",
		"many reifiers":     "<ex:s> <ex:p> 1" + strings.Repeat(" ~", 100_000) + " .",
		"inflated reifiers": prefix + ":s :p 1" + strings.Repeat(" ~ :r", 200) + " .",
		"an inflated block": prefix + ":s :p 1 {| a :a" + strings.Repeat(", :a", 200) + " |} .",
		"inflated triples":  prefix + strings.Repeat("<< ", 200) + ":s" + strings.Repeat(" :p :o >>", 200) + " .",
		"inflated prefixes": strings.Replace(prefix, "PREFIX :", "BASE", 1) + prefixes(200),
	} {
		t.Run(name, func(t *testing.T) {
			_, err := read(text, small)
			must.Fail(t, err, nil, "over the limit of 16 MiB", "--memory")
		})
	}
	// What is handed on is no longer held.
	must.Equal(t, len(must.Get(read(prefix+strings.Repeat("<ex:s> <ex:p> ( [ a :a ] ) .", 200), small))(t)), 800)
	const reified = "<< [] :p <<( :s :p [] )>> >> :p :o ~ :r {| :p :o |} {| :p :o |} ."
	must.Equal(t, len(must.Get(read(prefix+strings.Repeat(reified, 200), small))(t)), 1200)
}

func prefixes(n int) string {
	var b strings.Builder
	for i := range n {
		b.WriteString("PREFIX " + strings.Repeat("p", i) + ": <a>\n")
	}
	return b.String()
}

func TestEmptyGraphsAreToldOnRequest(t *testing.T) {
	const text = "{} <ex:a> {} GRAPH _:b { # none\n} <ex:c> { <ex:s> <ex:p> <ex:o> }"
	full := rdf.Quad{Triple: rdf.Triple{Subject: "ex:s", Predicate: "ex:p", Object: "ex:o"}, Graph: "ex:c"}
	must.Equal(t, must.Get(read(text, rdf.ReadOptions{}))(t), []rdf.Quad{full})
	skipped := 0
	got := must.Get(read(text+" <ex:d e> {}", rdf.ReadOptions{Graphs: true, Skip: func(*rdf.SyntaxError) { skipped++ }}))(t)
	must.Equal(t, got, []rdf.Quad{{Graph: "ex:a"}, {Graph: "_:b"}, full})
	must.Equal(t, skipped, 1)
}
