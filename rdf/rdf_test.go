package rdf_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func Example() {
	t := rdf.Triple{Subject: rdf.Blank("b"), Predicate: "http://example.org/says", Object: rdf.LangLiteral("a\nb", "en-GB")}
	fmt.Println(t)
	fmt.Println(t.Object.Language(), rdf.Pattern{Subject: "?x", Object: "?x"}.Matches(t))
	// Output:
	// _:b <http://example.org/says> "a\nb"@en-gb .
	// en-gb false
}

const xsd = "http://www.w3.org/2001/XMLSchema#"

func TestParts(t *testing.T) {
	for text, want := range map[string][3]string{
		`<ex:a>`:                 {"ex:a"},
		`_:a.b`:                  {"a.b"},
		`""`:                     {"", "", xsd + "string"},
		`"ends in \"@en"`:        {`ends in "@en`, "", xsd + "string"},
		`"\""^^<ex:t>`:           {`"`, "", "ex:t"},
		`"\u0000"@es`:            {"\x00", "es", "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"},
		`"--"@ar-eg--rtl`:        {"--", "ar-eg--rtl", "http://www.w3.org/1999/02/22-rdf-syntax-ns#dirLangString"},
		`<<( _:a <ex:p> "o" )>>`: {`<<( _:a <ex:p> "o" )>>`},
		`"01"^^<` + xsd + `int>`: {"01", "", xsd + "int"},
	} {
		term := must.Get(rdf.ParseTerm(text))(t)
		must.OK(t, term.Validate())
		must.Equal(t, term.String(), text)
		must.Equal(t, [3]string{term.Value(), term.Language(), string(term.Datatype())}, want)
	}
	must.Equal(t, rdf.TypedLiteral("a", xsd+"string"), rdf.Literal("a"))
}

func TestDirection(t *testing.T) {
	for term, want := range map[rdf.Term]string{
		rdf.DirLangLiteral("a", "AR", "rtl"): "rtl", rdf.DirLangLiteral("a", "en-GB", "ltr"): "ltr", rdf.DirLangLiteral("--ltr", "en", ""): "",
		`"a"^^<ex:t--ltr>`: "", "ex:a--ltr": "",
	} {
		must.OK(t, term.Validate())
		must.Equal(t, term.Direction(), want)
	}
	must.Fail(t, rdf.DirLangLiteral("a", "", "ltr").Validate(), rdf.ErrInvalid)
	must.Fail(t, rdf.DirLangLiteral("a", "en", "up").Validate(), rdf.ErrInvalid)
}

func TestATripleTermGivesBackItsTriple(t *testing.T) {
	want := rdf.Triple{Subject: "_:s", Predicate: "ex:p", Object: rdf.DirLangLiteral("\" )>>\n", "en", "ltr")}
	for range 3 {
		term := rdf.TripleTerm(want)
		must.OK(t, term.Validate())
		if got, ok := term.Triple(); !ok || got != want {
			t.Fatalf("%s gave %v, %v", term, got, ok)
		}
		want.Object = term
	}
	for _, term := range []rdf.Term{"", "ex:a", `"<<("`, "<<(", "<<( _:s <ex:p> _:o", `<<( "s" <ex:p> _:o )>>`} {
		if got, ok := term.Triple(); ok || got != (rdf.Triple{}) {
			t.Errorf("%s gave %v, %v", term, got, ok)
		}
	}
}

func TestInvalidTerms(t *testing.T) {
	for _, term := range []rdf.Term{
		"", "?x", "relative", "<ex:a>", "ex:a b", "ex:\xff", "_:", "_a", "_:a.", `"`, `"a`, `"a"b`, `"a"@EN`, `"a"@`, `"a"^^ex:t`, `"a"^^<t>`,
		`"a"^^<` + xsd + `string>`, "\"\xc0\x80\"", "<<(<ex:a><ex:b><ex:c>)>>",
		rdf.IRI("_:a"), rdf.IRI(`"a"`), rdf.IRI("?x"), rdf.IRI(""), rdf.LangLiteral("a", `en"@de`), rdf.TypedLiteral("a", `ex:t>"^^<ex:u`),
	} {
		must.Fail(t, term.Validate(), rdf.ErrInvalid)
		_ = term.String() + term.Value() + term.Language() + string(term.Datatype()) // must not panic
	}
	must.Fail(t, rdf.Term(strings.Repeat("x", rdf.MaxTermSize+1)).Validate(), errs.ErrLimit)
}

func TestShorthand(t *testing.T) {
	for text, want := range map[string]rdf.Term{
		"?": "", "?s": "?s", "xsd:int": xsd + "int", "<xsd:int>": "xsd:int", "urn:a:b": "urn:a:b",
		`"1"^^xsd:int`: `"1"^^<` + xsd + "int>", `"a"^^xsd:string`: `"a"`, `"a"@EN`: `"a"@en`, `"a^^b"`: `"a^^b"`,
	} {
		must.Equal(t, must.Get(rdf.ParseShorthand(text))(t), want)
	}
	for _, text := range []string{"", "word", `"open`, `"a"^^`, "<ex:a> <ex:b>", "ex:a b"} {
		_, err := rdf.ParseShorthand(text)
		must.Fail(t, err, rdf.ErrInvalid)
	}
}
