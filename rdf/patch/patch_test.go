package patch_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/patch"
)

// read returns the rows of a patch, joined by bars.
func read(text string, opts rdf.ReadOptions) (string, error) {
	rows, err := must.Collect(patch.Read(strings.NewReader(text), opts))
	var lines []string
	for _, row := range rows {
		line := []string{patch.Add: "A", patch.Delete: "D", patch.Begin: "TX", patch.Commit: "TC", patch.Abort: "TA"}[row.Op]
		for _, term := range []rdf.Term{row.Quad.Subject, row.Quad.Predicate, row.Quad.Object, row.Quad.Graph} {
			if term != "" {
				line += " " + string(term)
			}
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "|"), err
}

const add = `A <ex:s> <ex:p> "x" .`

func TestARowEndsAtItsDot(t *testing.T) {
	for _, before := range []string{
		`H id <uuid:1> . `, `H id uuid:1 . `, `H note "a . b" . `, `H note 'a . b' . `, `H n 1.5 .`, `H at "1"^^<ex:t>. `, "H id <uuid:1>\n", "H id <uuid:1>\n.\n",
		`PA "e" "http://e/" . `, `PA e: <http://e/> . `, `PA "e" <http://e/> <ex:g> . `, `PD "e" . `, `PD e: . `, "PA \"e\"\n  <http://e/> .\n", `Z . `, "Z\n",
		`H keepGraph <ex:g> . `, `H dropGraph 1 . `, `VERSION "1.2" . `, "VERSION \"1.2\"\n",
	} {
		t.Run(before, func(t *testing.T) {
			must.Equal(t, must.Get(read(before+add, rdf.ReadOptions{}))(t), `A ex:s ex:p "x"`)
		})
	}
	for text, want := range map[string]string{
		`H id <uuid:1> . TX . ` + add + ` D <ex:s> <ex:p> 1. TC . Z .`: `TX|A ex:s ex:p "x"|D ex:s ex:p "1"^^<http://www.w3.org/2001/XMLSchema#integer>|TC`,
		"TX\nA <ex:s> # note\n<ex:p>\n\n\"x\"\n<ex:g>\n.\nTA":          `TX|A ex:s ex:p "x" ex:g|TA`,
		"H id <uuid:1> . # " + add:                                     "",
	} {
		must.Equal(t, must.Get(read(text, rdf.ReadOptions{}))(t), want)
	}
}

func TestNothingIsDroppedInSilence(t *testing.T) {
	for text, want := range map[string]string{
		`H id <uuid:1> ` + add:          `1:15: expected "."`,
		`PA "e" "http://e/" ` + add:     `1:22: expected "."`,
		`PD "e" . junk`:                 "1:10: expected a row",
		"A <ex:s> <ex:p> \"x\"\n" + add: `1:20: expected "."`,
		"A <ex:s> <ex:p>":               "1:16: expected an object",
		"A <_:> <ex:p> 1 .":             "1:3: expected a blank node label",
		"TX . TX .":                     "1:6: expected TC or TA",
	} {
		_, err := read(text, rdf.ReadOptions{})
		must.Fail(t, err, nil, want)
	}
}

func TestTermsAsJenaWritesThem(t *testing.T) {
	for text, want := range map[string]string{
		`A <_:-7f:X0> <ex:p> <_:b> .`:                        "A _:BX2D7fX3AXX0 ex:p _:b",
		`A <ex:s> <ex:p> "x" <_:g> .`:                        `A ex:s ex:p "x" _:g`,
		`A <ex:s> <ex:p> <<( <_:a> <ex:q> true )>> .`:        `A ex:s ex:p <<( _:a <ex:q> "true"^^<http://www.w3.org/2001/XMLSchema#boolean> )>>`,
		`A <ex:s> <ex:p> << <ex:a> <ex:q> <_:-1> >> <ex:g>.`: "A ex:s ex:p <<( <ex:a> <ex:q> _:BX2D1 )>> ex:g",
	} {
		must.Equal(t, must.Get(read(text, rdf.ReadOptions{}))(t), want)
	}
	_, err := read("A _:a <ex:p> "+strings.Repeat("<<( _:a <ex:p> ", 1000), rdf.ReadOptions{})
	must.Fail(t, err, nil, "at most 32")
}

func TestSkippingCostsOneRow(t *testing.T) {
	var skipped []string
	opts := rdf.ReadOptions{Skip: func(e *rdf.SyntaxError) { skipped = append(skipped, fmt.Sprint(e.Line, ":", e.Column)) }}
	text := `TX . A <ex:é b> <ex:p> ". D" . ` + add + " D <ex:c|> <ex:p> 1 .\nD <ex:s> <ex:p>\n" + add + " TC ."
	must.Equal(t, must.Get(read(text, opts))(t), `TX|A ex:s ex:p "x"|A ex:s ex:p "x"|TC`)
	must.Equal(t, skipped, []string{"1:13", "1:61", "2:16"})
}

func TestBracketedBlankNodes(t *testing.T) {
	const text = `A <_:b1> <ex:p> <_:-7f:X0> .
D <_:Bob> <ex:p> <<( <_:BX2> <ex:p> <_:c1> )>> .
A <ex:s> <ex:p> "_:not a node" .
`
	changes := func(yield func(rdf.Change, error) bool) {
		patch.Read(strings.NewReader(text), rdf.ReadOptions{})(func(row patch.Row, err error) bool {
			return yield(rdf.Change{Triple: row.Quad.Triple, Deleted: row.Op == patch.Delete}, err)
		})
	}
	var b strings.Builder
	must.OK(t, patch.WriteWith(&b, changes, patch.WriteOptions{BracketBlankNodes: true}))
	must.Equal(t, b.String(), text)

	b.Reset()
	must.OK(t, patch.WriteWith(&b, changes, patch.WriteOptions{}))
	first, _, _ := strings.Cut(b.String(), "\n")
	must.Equal(t, first, "A _:b1 <ex:p> _:BX2D7fX3AXX0 .")
}

func TestHeadersThatSpeakOfGraphs(t *testing.T) {
	opts := rdf.ReadOptions{Graphs: true}
	text := "H id <u:1> . H keepGraphs <ex:a> . TX . H keepGraph <ex:g> . H dropGraph _:g.\nH\ndropGraph\n<_:-1>\n" + add + " TC ."
	must.Equal(t, must.Get(read(text, opts))(t), `TX|A ex:g|D _:g|D _:BX2D1|A ex:s ex:p "x"|TC`)
	for _, bad := range []string{`H dropGraph .`, `H dropGraph "g" .`, `H keepGraph <g> .`, `H keepGraph <ex:g> <ex:h> .`, "H dropGraph\n" + add} {
		_, err := read(bad, opts)
		must.Fail(t, err, nil, "1:", "expected")
	}
}

func TestChangesToADataSetComeBack(t *testing.T) {
	const text = `H dropGraph <_:-7f> .
H keepGraph <ex:g> .
A <_:b> <ex:p> <<( <_:b> <ex:p> "x"@ar--rtl )>> <_:g> .
D <ex:s> <ex:p> "x" .
`
	var changes []rdf.QuadChange
	for _, row := range must.All(t, patch.Read(strings.NewReader(text), rdf.ReadOptions{Graphs: true})) {
		changes = append(changes, rdf.QuadChange{Quad: row.Quad, Deleted: row.Op == patch.Delete})
	}
	plain := strings.NewReplacer("<_:-7f>", "_:BX2D7f", "<_:b>", "_:b", "<_:g>", "_:g").Replace(text)
	for brackets, want := range map[bool]string{true: text, false: plain} {
		var b strings.Builder
		must.OK(t, patch.WriteQuads(&b, rdf.QuadChanges(changes...), patch.WriteOptions{BracketBlankNodes: brackets}))
		must.Equal(t, b.String(), want)
	}
}
