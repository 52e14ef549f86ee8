package sparql_test

import (
	"errors"
	"fmt"
	"path"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/internal/testkit/w3c"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql"
)

const ut = "http://www.w3.org/2009/sparql/tests/test-update#"

// TestW3CUpdate runs every test of SPARQL 1.1 Update, approved or not.
func TestW3CUpdate(t *testing.T) {
	kinds := map[string]int{}
	for _, test := range w3c.Tests(t, w3c.Base+"sparql/sparql11/manifest-sparql11-update.ttl") {
		kinds[test.Type]++
		t.Run(test.Name, func(t *testing.T) { runW3CUpdate(t, test, "") })
	}
	must.Equal(t, kinds, map[string]int{"UpdateEvaluationTest": 94, "PositiveUpdateSyntaxTest11": 42, "NegativeUpdateSyntaxTest11": 13, "NegativeSyntaxTest11": 8})
}

func TestW3CUpdate12(t *testing.T) {
	folders := map[string]int{}
	for _, test := range w3c.Tests(t, w3c.Base+"sparql/sparql12/manifest.ttl") {
		if strings.Contains(test.Type, "Update") {
			folders[path.Dir(test.Name)]++
			t.Run(test.Name, func(t *testing.T) {
				runW3CUpdate(t, test, "")
				runW3CUpdate(t, test, `VERSION "1.2" `)
			})
		}
	}
	must.Equal(t, folders, map[string]int{"eval-triple-terms": 3, "syntax-triple-terms-negative": 2, "syntax-triple-terms-positive": 18})
}

func runW3CUpdate(t *testing.T, test w3c.Test, prologue string) {
	action := test.One(test.ID, w3c.MF+"action")
	source := action
	if test.Type == "UpdateEvaluationTest" {
		source = test.One(action, ut+"request")
	}
	u, err := sparql.ParseUpdate(prologue+string(content(t, source)), rdf.ReadOptions{Base: string(source)})
	if strings.HasPrefix(test.Type, "Negative") {
		if !errors.As(err, new(*rdf.SyntaxError)) {
			t.Fatalf("want a syntax error, got %v", err)
		}
		return
	}
	if must.OK(t, err); strings.HasPrefix(test.Type, "Positive") {
		return
	}
	a := must.Get(archive.Open("a", archive.Options{Create: true, Dataset: true, FS: simfs.New()}))(t)
	defer a.Close()
	must.Get(a.Commit(t.Context(), archive.DatasetDump(rdf.Quads(graphStore(t, test, action)...)), archive.CommitOptions{}))(t)
	if err := commitUpdate(t.Context(), a, u, sparql.UpdateOptions{LoadFiles: true}); !errors.Is(err, archive.ErrNoChange) {
		must.OK(t, err)
	}
	view := must.Get(a.View())(t)
	defer view.Close()
	// The suite lets a store keep empty graphs or not, so only the quads are compared.
	got := quadRows(must.All(t, view.QuadsAt(view.Latest(), rdf.QuadPattern{}).All(t.Context())))
	if want := quadRows(graphStore(t, test, test.One(test.ID, w3c.MF+"result"))); !w3c.Isomorphic(got, want, false) {
		must.OK(t, fmt.Errorf("got  %v\nwant %v", got, want))
	}
}

// graphStore returns the data set that the action or the result of a test describes.
func graphStore(t *testing.T, test w3c.Test, node rdf.Term) (quads []rdf.Quad) {
	for _, file := range test.All(node, ut+"data") {
		quads = append(quads, readQuads(t, file)...)
	}
	for _, graph := range test.All(node, ut+"graphData") {
		name := rdf.IRI(test.One(graph, "http://www.w3.org/2000/01/rdf-schema#label").Value())
		quads = append(quads, rdf.Quad{Graph: name})
		for _, q := range readQuads(t, test.One(graph, ut+"graph")) {
			quads = append(quads, rdf.Quad{Triple: q.Triple, Graph: name})
		}
	}
	return quads
}

func quadRows(quads []rdf.Quad) (rows [][]rdf.Term) {
	for _, q := range quads {
		if !q.IsGraph() {
			rows = append(rows, []rdf.Term{q.Subject, q.Predicate, q.Object, q.Graph})
		}
	}
	return rows
}
