package lex_test

import (
	"io"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func TestWhereTokensEnd(t *testing.T) {
	kinds := map[lex.Kind]string{lex.IRI: "I", lex.Name: "N", lex.Blank: "B", lex.Variable: "V", lex.String: "S", lex.Language: "L", lex.Number: "#", lex.Word: "W"}
	short := strings.NewReplacer(`"^^<`+vocab.XSD, " ", `"`, "", ">", "")
	for _, c := range []struct {
		text   string
		sparql bool
		want   string
	}{
		{"1. 1.5 .5 1.e3 -2E-1 1e", false, "#1 integer|.|#1.5 decimal|#.5 decimal|#1.e3 double|#-2E-1 double|#1 integer|We"},
		{`a:b.c. :%41\.. a.b:`, false, "Nab.c|.|N%41.|.|Na.b"},
		{"_:a.b. # no\r<x#y>", false, "B_:a.b|.|Ix#y"},
		{`'' "'" '''a''b''' "\t"@en-GB`, false, "S|S'|Sa''b|S\t|Len-GB"},
		{"'''a\n#b''' a", false, "Sa\n#b|Wa"},
		{"<<( )>> ^^ ?a", false, "<<(|)>>|^^|?|Wa"},
		{"?a-$b <= ?c<?d || <e> ?", true, "Va|-|Vb|<=|Vc|<|Vd||||Ie|?"},
		{"<<<a>a 1~_:r>>>>{|a''@ar--rtl|}", false, "<<|Ia|Wa|#1 integer|~|B_:r|>>|>>|{||Wa|S|Lar--rtl||}"},
		{"<<?s?p?o>> <<(?s?p?o)>>=<<<a> ~{|:p|:q|}", true, "<<|Vs|Vp|Vo|>>|<<(|Vs|Vp|Vo|)>>|=|<<|Ia|~|{||Np|||Nq||}"},
		{`<<:a\-b ?a<<b>||?a<<(c)>)>?d`, true, "<<|Na-b|Va|<|Ib||||Va|<|I(c)|)|>|Vd"},
	} {
		var got []string
		l := lex.New(strings.NewReader(c.text), rdf.ReadOptions{}, c.sparql)
		for ; l.Kind != lex.End; l.Next() {
			text := l.Text + l.Local
			if l.Kind == lex.Number {
				text = short.Replace(text)
			}
			got = append(got, kinds[l.Kind]+text)
		}
		must.OK(t, l.Err)
		must.Equal(t, strings.Join(got, "|"), c.want)
	}
}

func TestDirectivesApplyFromWhereTheyStand(t *testing.T) {
	l := lex.New(strings.NewReader("<a> PREFIX p: <b/> BASE <c/> p:d <e> prefix p: <f#> p:g"), rdf.ReadOptions{Base: "http://h/"}, false)
	var got []rdf.Term
	for l.Kind != lex.End {
		if !l.TakeDirective() {
			got = append(got, l.TakeIRI("an IRI"))
		}
	}
	must.Equal(t, got, []rdf.Term{"http://h/a", "http://h/b/d", "http://h/c/e", "http://h/c/f#g"})
}

func TestTheFirstFailureEndsTheTokens(t *testing.T) {
	l := lex.New(strings.NewReader("\n'é' ; a b"), rdf.ReadOptions{Name: "f"}, false)
	l.TakeLiteral()
	l.Need(".")
	l.Next()
	must.Equal(t, l.Kind, lex.End)
	l.NeedWord("c")
	l.Stop(io.ErrClosedPipe)
	must.Fail(t, l.Err, nil, `f:2:5: expected "."`)
}

func TestAFaultBelongsToOneTerm(t *testing.T) {
	for _, bad := range []string{"<ex:a b>", "unknown:a", "p:a%b", "bad:a"} {
		text := "PREFIX p: <ex:> PREFIX bad: <ex: > p:a " + bad + " p:b"
		l := lex.New(strings.NewReader(text), rdf.ReadOptions{Skip: func(*rdf.SyntaxError) {}}, false)
		var faulty []bool
		for l.Place = lex.Object; l.Kind != lex.End; {
			if !l.TakeDirective() {
				l.TakeIRI("an IRI")
				faulty = append(faulty, l.TakeFault() != nil)
			}
		}
		must.OK(t, l.Err)
		must.Equal(t, faulty, []bool{false, true, false})
	}
}

func TestAVersionIsAShortString(t *testing.T) {
	for text, valid := range map[string]bool{`VERSION "1.2"`: true, `version '9'`: true, `VERSION 1.2`: false, `VERSION """1.2"""`: false, `VERSION`: false} {
		for _, sparql := range []bool{false, true} {
			l := lex.New(strings.NewReader(text), rdf.ReadOptions{}, sparql)
			if !l.TakeDirective() || l.Kind != lex.End || (l.Err == nil) != valid {
				t.Errorf("%s: %v", text, l.Err)
			}
		}
	}
}
