package results_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/results"
)

func encode(e results.Encoder, rows ...[]rdf.Term) []byte {
	out := e.Head(nil, []string{"a", "b"}[:len(rows[0])])
	for _, row := range rows {
		out = e.Row(out, row)
	}
	return e.End(out)
}

func TestOtherDecodersGetTheTextBack(t *testing.T) {
	for _, text := range []string{"", " a ", `"a",b`, "a\tb\nc", "a\rb", `\u0041\`, "<a>&amp;]]>", "é𝒵\u2028\x7f"} {
		term := rdf.LangLiteral(text, "en")
		rows := [][]rdf.Term{{"", term}, {"_:x", term}}

		var j struct {
			Results struct {
				Bindings []map[string]map[string]string
			}
		}
		must.OK(t, json.Unmarshal(encode(new(results.JSON), rows...), &j))
		literal := map[string]string{"type": "literal", "value": text, "xml:lang": "en"}
		must.Equal(t, j.Results.Bindings, []map[string]map[string]string{{"b": literal}, {"a": {"type": "bnode", "value": "x"}, "b": literal}})

		type binding struct {
			Name    string `xml:"name,attr"`
			Literal string `xml:"literal"`
			Blank   string `xml:"bnode"`
		}
		var x struct {
			Bindings []binding `xml:"results>result>binding"`
		}
		must.OK(t, xml.Unmarshal(encode(new(results.XML), rows...), &x))
		must.Equal(t, x.Bindings, []binding{{"b", text, ""}, {"a", "", "x"}, {"b", text, ""}})

		records := must.Get(csv.NewReader(bytes.NewReader(encode(results.CSV{}, []rdf.Term{term}, []rdf.Term{"_:x"}))).ReadAll())(t)
		must.Equal(t, records, [][]string{{"a"}, {text}, {"_:x"}})

		must.Equal(t, string(encode(results.TSV{}, rows...)), fmt.Sprintf("?a\t?b\n\t%v\n_:x\t%[1]v\n", term))
	}
}

func TestTheTermsOfRDF12(t *testing.T) {
	row := []rdf.Term{`<<( _:s <ex:p> "a \"b\""@ar--rtl )>>`}
	for want, e := range map[string]results.Encoder{
		`"object":{"type":"literal","value":"a \"b\"","xml:lang":"ar","its:dir":"rtl"}`:                                           new(results.JSON),
		`<object><literal xml:lang="ar" xmlns:its="http://www.w3.org/2005/11/its" its:version="2.0" its:dir="rtl">a &#34;b&#34;<`: new(results.XML),
		`"<<( _:s ex:p ""a """"b"""""" )>>"`: results.CSV{},
		string(row[0]):                       results.TSV{},
	} {
		if got := encode(e, row); !bytes.Contains(got, []byte(want)) {
			t.Errorf("%s lacks %s", got, want)
		}
	}
}

func TestXMLRefusesWhatItCannotHold(t *testing.T) {
	x := new(results.XML)
	x.Head(nil, []string{"a", "b"})
	for _, term := range []rdf.Term{"\"\x01\"", "\"\uFFFF\"", `<<( _:s <ex:p> "\u0000" )>>`} {
		must.Fail(t, x.Check([]rdf.Term{"\"\t\r\n\"", term}), errors.ErrUnsupported, "?b")
	}
}

func TestATableHasEachRowOnceAndAligned(t *testing.T) {
	for _, n := range []int{1, 199, 200, 201, 500} {
		rows, want := [][]rdf.Term{}, "?a   ?b\n---  ------\n"
		for i := range n {
			rows = append(rows, []rdf.Term{`"é"`, rdf.TypedLiteral(fmt.Sprint(100000+i), vocab.Integer)})
			want += fmt.Sprintln(`"é" `, 100000+i)
		}
		must.Equal(t, string(encode(new(results.Table), rows...)), want)
	}
}
