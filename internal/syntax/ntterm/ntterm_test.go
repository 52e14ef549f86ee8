package ntterm_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

func scan(text string) (string, ntterm.Scanner) {
	s := ntterm.Scanner{Line: text}
	term := s.Term("a term")
	return term, s
}

func TestWrittenTermsScanToThemselves(t *testing.T) {
	rng, alphabet := rand.New(rand.NewPCG(1, 1)), []rune("au\"\\\x00\t\n\r\x7f é\uFFFD\uFFFE\uFFFF𝒵")
	for range 2000 {
		text := make([]rune, rng.IntN(8))
		for i := range text {
			text[i] = alphabet[rng.IntN(len(alphabet))]
		}
		term := `"` + string(text) + `"` + []string{"", "@en-gb", "@ar--rtl", "^^<ex:t>"}[rng.IntN(4)]
		for range rng.IntN(3) {
			term = ntterm.TripleTerm("_:s", "ex:p", term)
		}
		written := string(ntterm.Append(nil, term))
		if strings.ContainsAny(written, "\x00\t\n\r\x7f\uFFFE\uFFFF") {
			t.Fatalf("%q is not canonical", written)
		}
		got, s := scan(written + ".")
		must.Equal(t, []string{got, s.Want, s.Line[s.At:]}, []string{term, "", "."})
	}
}

func TestSpellingsOfOneTerm(t *testing.T) {
	for text, want := range map[string]string{
		`<ex:\u00e9\U0001D4B5>`:           "ex:é𝒵",
		`"\'\u0041"`:                      `"'A"`,
		`"a"@EN-gb`:                       `"a"@en-gb`,
		`"a" @en`:                         `"a"@en`,
		`"a"^^ <ex:\u0074>`:               `"a"^^<ex:t>`,
		`"a"^^<` + ntterm.XSDString + `>`: `"a"`,
		"\t_:a.b.":                        "_:a.b",
		`<<(_:a<ex:p>"\u000a")>>`:         `<<( _:a <ex:p> "\n" )>>`,
	} {
		got, _ := scan(text)
		must.Equal(t, got, want)
	}
}

func TestTheFirstFailureStays(t *testing.T) {
	// The bar is where scanning must stop.
	for marked, want := range map[string]string{
		`|<relative>`: "absolute", `<ex:a| b>`: "in an IRI", `<ex:abcdefghijkl|{mnopqrst>`: "in an IRI", `<ex:|\u0020>`: "escape", `<ex:|\n>`: "escape",
		`"a|\uD800"`: "escape", `"|\u00g0"`: "escape", `"a\"|`: "closing quote", `"a"@|1`: "language", `_:|-a`: "label",
		strings.Repeat("<<( _:s <ex:p> ", ntterm.MaxNesting) + "<<(|": "deep",
	} {
		_, s := scan(strings.Replace(marked, "|", "", 1))
		s.End()
		if s.At != strings.Index(marked, "|") || !strings.Contains(s.Want, want) {
			t.Errorf("%s: expected %s at %d", marked, s.Want, s.At)
		}
	}
}

func TestMapBlanksLeavesLiteralsAlone(t *testing.T) {
	got := ntterm.MapBlanks(`<<( _:a <ex:p> <<( _:b <ex:p> " _:c" )>> )>>`, strings.ToUpper)
	must.Equal(t, got, `<<( _:A <ex:p> <<( _:B <ex:p> " _:c" )>> )>>`)
}
