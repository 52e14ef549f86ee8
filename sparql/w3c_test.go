package sparql_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"math/big"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/w3c"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/nquads"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/sparql"
)

const (
	qt   = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"
	rs   = "http://www.w3.org/2001/sw/DataAccess/tests/result-set#"
	dawg = "http://www.w3.org/2001/sw/DataAccess/tests/test-dawg#"
)

// TestW3C runs every query test of SPARQL 1.0 and 1.1, approved or not, and those
// of the result formats. RDF 1.1 overrules none in this edition of the suites. A test
// with named graphs runs on versions that bear their names, and on a dataset archive.
func TestW3C(t *testing.T) {
	all, approved := 0, 0
	for _, manifest := range []rdf.Term{"sparql10/manifest.ttl", "sparql11/manifest-sparql11-query.ttl", "sparql11/manifest-sparql11-results.ttl"} {
		for _, test := range w3c.Tests(t, w3c.Base+"sparql/"+manifest) {
			if all++; test.One(test.ID, dawg+"approval") == dawg+"Approved" {
				approved++
			}
			t.Run(test.Name, func(t *testing.T) { must.OK(t, runW3C(t, test, "")) })
		}
	}
	must.Equal(t, [2]int{all, approved}, [2]int{820, 714})
}

// onlyDeclared names the tests that SPARQL 1.1, and so a released query, contradicts.
// They must fail as they are, and pass once they declare VERSION "1.2".
var onlyDeclared = map[string]string{
	"codepoint-escapes/codepoint-esc-03-bad": `1.1 allows a \u escape anywhere (section 19.2), so also in a prefixed name`,
	"expression/not-not":                     `in 1.1 (section 17.2.2) "a"@en is true and "z"^^xsd:boolean is false, and neither is an error`,
}

// TestW3C12 runs the query tests of the draft suites of SPARQL 1.2. TestW3CUpdate12 runs the others.
func TestW3C12(t *testing.T) {
	queries, updates := map[string]int{}, 0
	for _, test := range w3c.Tests(t, w3c.Base+"sparql/sparql12/manifest.ttl") {
		if strings.Contains(test.Type, "Update") {
			updates++
			continue
		}
		queries[path.Dir(test.Name)]++
		t.Run(test.Name, func(t *testing.T) {
			must.OK(t, runW3C(t, test, `VERSION "1.2" `))
			if err := runW3C(t, test, ""); onlyDeclared[test.Name] == "" {
				must.OK(t, err)
			} else if err == nil {
				t.Error("it passes without a declaration")
			}
		})
	}
	must.Equal(t, updates, 23)
	must.Equal(t, queries, map[string]int{
		"codepoint-escapes": 14, "eval-triple-terms": 38, "expression": 5, "grouping": 2, "lang-basedir": 11, "rdf11": 3,
		"syntax": 6, "syntax-triple-terms-negative": 63, "syntax-triple-terms-positive": 95, "version": 9,
	})
}

func content(t *testing.T, iri rdf.Term) []byte { return must.Get(os.ReadFile(w3c.Path(t, iri)))(t) }

func runW3C(t *testing.T, test w3c.Test, prologue string) error {
	action := test.One(test.ID, w3c.MF+"action")
	source := cmp.Or(test.One(action, qt+"query"), action)
	q, err := sparql.Parse(prologue+string(content(t, source)), rdf.ReadOptions{Base: string(source)})
	if strings.HasPrefix(test.Type, "Negative") {
		if !errors.As(err, new(*rdf.SyntaxError)) {
			return fmt.Errorf("want a syntax error, got %v", err) //nolint:errorlint // it may be nil
		}
		return nil
	}
	if err != nil || strings.HasPrefix(test.Type, "Positive") {
		return err
	}
	check := func(view *archive.View, opts sparql.Options) error {
		for _, opts.Unoptimized = range []bool{false, true} {
			p := must.Get(q.Plan(t.Context(), view, opts))(t)
			if err := checkResults(t, test, p, bytes.Contains(bytes.ToUpper(content(t, source)), []byte("ORDER BY"))); err != nil {
				return fmt.Errorf("%w\n%s", err, p.Explain())
			}
		}
		return nil
	}
	graphs := loadDataset(t, test, action, source)
	err = check(asVersions(t, graphs))
	if _, unnamed := graphs[""]; len(graphs) == 0 || len(graphs) == 1 && unnamed {
		return err
	}
	t.Log("also on the named graphs of dataset archives")
	live := datasetOf(t, nil, quadsOf(graphs))
	for _, view := range append(otherLayouts(t, live), live) {
		err = errors.Join(err, check(view, sparql.Options{}))
	}
	return err
}

func quadsOf(graphs map[rdf.Term][]rdf.Triple) (quads []rdf.Quad) {
	for _, name := range slices.Sorted(maps.Keys(graphs)) {
		if len(graphs[name]) == 0 && name != "" {
			quads = append(quads, rdf.Quad{Graph: name})
		}
		for _, triple := range graphs[name] {
			quads = append(quads, rdf.Quad{Triple: triple, Graph: name})
		}
	}
	return quads
}

// readQuads reads a file of the suites, with blank nodes of its own.
func readQuads(t *testing.T, file rdf.Term) (quads []rdf.Quad) {
	switch format := rdf.FormatOf(string(file)); format {
	case rdf.TriG, rdf.NQuads:
		read := map[rdf.Format]func(io.Reader, rdf.ReadOptions) iter.Seq2[rdf.Quad, error]{rdf.TriG: turtle.ReadTriG, rdf.NQuads: nquads.Read}[format]
		quads = must.All(t, read(bytes.NewReader(content(t, file)), rdf.ReadOptions{Base: string(file)}))
	default:
		for _, triple := range w3c.Load(t, file) {
			quads = append(quads, rdf.Quad{Triple: triple})
		}
	}
	for i := range quads {
		for _, term := range []*rdf.Term{&quads[i].Subject, &quads[i].Object, &quads[i].Graph} {
			*term = rdf.Term(ntterm.MapBlanks(string(*term), func(blank string) string { return fmt.Sprintf("%s-%x", blank, path.Base(string(file))) }))
		}
	}
	return quads
}

// loadDataset returns the graphs of a test by their names, of which the default graph has none.
func loadDataset(t *testing.T, test w3c.Test, action, source rdf.Term) map[rdf.Term][]rdf.Triple {
	names := test.All(action, qt+"graphData")
	for l := lex.New(bytes.NewReader(content(t, source)), rdf.ReadOptions{Base: string(source)}, true); l.Kind != lex.End; {
		if l.TakeWord("FROM") {
			l.TakeWord("NAMED")
			names = append(names, l.TakeIRI(""))
		} else if !l.TakeDirective() {
			l.Next()
		}
	}
	graphs := map[rdf.Term][]rdf.Triple{}
	for _, file := range test.All(action, qt+"data") {
		for _, q := range readQuads(t, file) {
			graphs[q.Graph] = append(graphs[q.Graph], q.Triple)
		}
	}
	for _, name := range names {
		graphs[name] = nil
		for _, q := range readQuads(t, name) {
			graphs[name] = append(graphs[name], q.Triple)
		}
	}
	return graphs
}

// asVersions makes the default graph version 0 of a graph archive, and each named graph a later one.
func asVersions(t *testing.T, graphs map[rdf.Term][]rdf.Triple) (*archive.View, sparql.Options) {
	versions, opts := [][]rdf.Triple{graphs[""]}, sparql.Options{At: "0", Graphs: map[rdf.Term]int{}}
	for _, name := range slices.Sorted(maps.Keys(graphs)) {
		if name != "" {
			opts.Graphs[name], versions = len(versions), append(versions, graphs[name])
		}
	}
	return archiveOf(t, nil, versions...), opts
}

// solutions is a result in any format.
type solutions struct {
	boolean string
	rows    []map[string]rdf.Term
}

func checkResults(t *testing.T, test w3c.Test, p *sparql.Plan, ordered bool) error {
	expected := test.One(test.ID, w3c.MF+"result")
	written := func(format sparql.Format) []byte {
		var b bytes.Buffer
		must.OK(t, p.Write(t.Context(), &b, format))
		return b.Bytes()
	}
	var got, want solutions
	switch extension := path.Ext(string(expected)); {
	case p.Form() == sparql.Construct || p.Form() == sparql.Describe:
		return compare(test, tripleRows(must.All(t, p.Triples(t.Context()))), tripleRows(w3c.Load(t, expected)), false)
	case extension == ".csv" || extension == ".tsv":
		return compare(test, textRows(written(sparql.Format(extension[1:])), extension), textRows(content(t, expected), extension), ordered)
	case extension == ".srj":
		got, want = readJSON(t, written(sparql.JSON)), readJSON(t, content(t, expected))
	case extension == ".srx":
		got, want = readXML(t, written(sparql.XML)), readXML(t, content(t, expected))
	default:
		got, want = readJSON(t, written(sparql.JSON)), readResultSet(w3c.Load(t, expected))
	}
	if got.boolean != want.boolean {
		return fmt.Errorf("got %q, want %q", got.boolean, want.boolean)
	}
	var tables [2][][]rdf.Term
	for i, s := range []solutions{got, want} {
		for _, bindings := range s.rows {
			var row []rdf.Term
			for _, name := range p.Variables() {
				row = append(row, bindings[name])
				delete(bindings, name)
			}
			if tables[i] = append(tables[i], row); len(bindings) > 0 {
				return fmt.Errorf("%v are not among the variables", bindings)
			}
		}
		if test.One(test.ID, w3c.MF+"resultCardinality") != "" { // REDUCED may drop any duplicates
			slices.SortFunc(tables[i], slices.Compare)
			tables[i] = slices.CompactFunc(tables[i], slices.Equal)
		}
	}
	return compare(test, tables[0], tables[1], ordered)
}

// byValue names the tests whose expected results spell a number in another way
// than we do. The suites write decimals, floats and doubles in no one form.
var byValue = []string{
	"aggregates/agg-avg-distinct",
	"aggregates/agg-min-02",
	"aggregates/agg-sum-distinct",
	"cast/cast-decimal",
	"cast/cast-double",
	"cast/cast-float",
	"csv-tsv-res/tsv03",
	"expr-ops/add-numbers-cast",
	"expr-ops/divide-numbers-cast",
	"expr-ops/multiply-numbers-cast",
	"expr-ops/subtract-numbers-cast",
	"expr-ops/unminus-2",
	"expr-ops/unplus-2",
}

// compare wants the same terms, except in the tests of byValue. There, numbers of
// one datatype need only have the same value.
func compare(test w3c.Test, got, want [][]rdf.Term, ordered bool) error {
	if slices.Contains(byValue, test.Name) {
		if w3c.Isomorphic(got, want, ordered) {
			return errors.New("the terms are the same, so the test does not belong in byValue")
		}
		for _, row := range slices.Concat(got, want) {
			for i, term := range row {
				if n, ok := new(big.Rat).SetString(term.Value()); ok && slices.Contains([]rdf.Term{vocab.Decimal, vocab.Float, vocab.Double}, term.Datatype()) {
					row[i] = rdf.TypedLiteral(n.String(), term.Datatype())
				}
			}
		}
	}
	if !w3c.Isomorphic(got, want, ordered) {
		return fmt.Errorf("got  %v\nwant %v", got, want)
	}
	return nil
}

func tripleRows(triples []rdf.Triple) (rows [][]rdf.Term) {
	for _, t := range triples {
		rows = append(rows, []rdf.Term{t.Subject, t.Predicate, t.Object})
	}
	return rows
}

func textRows(text []byte, extension string) (rows [][]rdf.Term) {
	for line := range strings.Lines(string(text)) {
		var row []rdf.Term
		for cell := range strings.SplitSeq(strings.TrimRight(line, "\r\n"), map[string]string{".csv": ",", ".tsv": "\t"}[extension]) {
			if bare, n := lex.BareLiteral(cell); n == len(cell) && extension == ".tsv" {
				cell = string(bare)
			}
			row = append(row, rdf.Term(cell))
		}
		rows = append(rows, row)
	}
	return rows
}

type encodedTerm struct {
	Type    string `json:"type"`
	XMLName xml.Name
	Value   string          `json:"-" xml:",chardata"`
	JSON    json.RawMessage `json:"value" xml:"-"`
	Parts   []struct {
		Term encodedTerm `xml:",any"`
	} `json:"-" xml:",any"`
	Direction string `json:"its:dir" xml:"http://www.w3.org/2005/11/its dir,attr"`
	Language  string `json:"xml:lang" xml:"lang,attr"`
	Datatype  string `json:"datatype" xml:"datatype,attr"`
}

func (e encodedTerm) term(t *testing.T) rdf.Term {
	if e.Type == "triple" {
		var parts struct{ Subject, Predicate, Object encodedTerm }
		must.OK(t, json.Unmarshal(e.JSON, &parts))
		return rdf.TripleTerm(rdf.Triple{Subject: parts.Subject.term(t), Predicate: parts.Predicate.term(t), Object: parts.Object.term(t)})
	} else if e.JSON != nil {
		must.OK(t, json.Unmarshal(e.JSON, &e.Value))
	}
	switch kind := e.Type + e.XMLName.Local; {
	case kind == "triple":
		return rdf.TripleTerm(rdf.Triple{Subject: e.Parts[0].Term.term(t), Predicate: e.Parts[1].Term.term(t), Object: e.Parts[2].Term.term(t)})
	case kind == "uri":
		return rdf.IRI(e.Value)
	case kind == "bnode":
		return rdf.Blank(e.Value)
	case e.Datatype != "" && e.Language == "":
		return rdf.TypedLiteral(e.Value, rdf.Term(e.Datatype))
	}
	return rdf.DirLangLiteral(e.Value, e.Language, e.Direction)
}

func readJSON(t *testing.T, text []byte) (s solutions) {
	var document struct {
		Boolean json.RawMessage
		Results struct{ Bindings []map[string]encodedTerm }
	}
	must.OK(t, json.Unmarshal(text, &document))
	for _, bindings := range document.Results.Bindings {
		s.rows = append(s.rows, map[string]rdf.Term{})
		for name, e := range bindings {
			s.rows[len(s.rows)-1][name] = e.term(t)
		}
	}
	s.boolean = string(document.Boolean)
	return s
}

func readXML(t *testing.T, text []byte) (s solutions) {
	var document struct {
		Boolean string `xml:"boolean"`
		Results []struct {
			Bindings []struct {
				Name string      `xml:"name,attr"`
				Term encodedTerm `xml:",any"`
			} `xml:"binding"`
		} `xml:"results>result"`
	}
	must.OK(t, xml.Unmarshal(text, &document))
	for _, result := range document.Results {
		s.rows = append(s.rows, map[string]rdf.Term{})
		for _, b := range result.Bindings {
			s.rows[len(s.rows)-1][b.Name] = b.Term.term(t)
		}
	}
	s.boolean = strings.TrimSpace(document.Boolean)
	return s
}

func readResultSet(g w3c.Graph) (s solutions) {
	all := g.All("", rs+"solution")
	slices.SortStableFunc(all, func(a, b rdf.Term) int {
		x, y := g.One(a, rs+"index").Value(), g.One(b, rs+"index").Value()
		return cmp.Or(len(x)-len(y), cmp.Compare(x, y))
	})
	for _, solution := range all {
		s.rows = append(s.rows, map[string]rdf.Term{})
		for _, b := range g.All(solution, rs+"binding") {
			s.rows[len(s.rows)-1][g.One(b, rs+"variable").Value()] = g.One(b, rs+"value")
		}
	}
	s.boolean = g.One("", rs+"boolean").Value()
	return s
}
