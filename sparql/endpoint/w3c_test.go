package endpoint_test

import (
	"encoding/binary"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/w3c"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/sparql/endpoint"
)

const (
	ht  = "http://www.w3.org/2011/http#"
	cnt = "http://www.w3.org/2011/content#"
	ut  = "http://www.w3.org/2009/sparql/tests/test-update#"
)

func TestW3CProtocol(t *testing.T)           { runSuite(t, "protocol", 34) }
func TestW3CGraphStoreProtocol(t *testing.T) { runSuite(t, "graph-store-protocol", 13) }

func runSuite(t *testing.T, folder string, want int) {
	tests := w3c.Tests(t, rdf.IRI(w3c.Base+"sparql/sparql11/"+folder+"/manifest.ttl"))
	must.Equal(t, len(tests), want)
	for _, test := range tests {
		t.Run(test.Name, func(t *testing.T) {
			c := conversation{desk: newDesk(t, endpoint.Options{}, inMemory(archive.Options{Dataset: true})), Test: test}
			for _, data := range test.All(test.ID, ut+"graphData") {
				name := rdf.IRI(test.One(data, "http://www.w3.org/2000/01/rdf-schema#label").Value())
				c.elsewhere(func(a *archive.Archive) error {
					_, err := a.Commit(t.Context(), archive.Dump(rdf.Triples(w3c.Load(t, test.One(data, ut+"graph"))...)).Into(name), archive.CommitOptions{})
					return err
				})
			}
			requests := test.List(test.One(test.One(test.ID, w3c.MF+"action"), ht+"requests"))
			must.Equal(t, len(requests) > 0, true)
			for _, request := range requests {
				c.check(c.ask(request), test.One(request, ht+"resp"))
			}
		})
	}
}

// conversation is the requests of one test.
type conversation struct {
	desk
	w3c.Test
	variables []string // and their values
}

func (c *conversation) headers(message rdf.Term) (pairs []string) {
	for _, header := range c.List(c.One(message, ht+"headers")) {
		pairs = append(pairs, c.One(header, ht+"fieldName").Value(), c.One(header, ht+"fieldValue").Value())
	}
	return pairs
}

func (c *conversation) body(message rdf.Term) (text string, has bool) {
	node := c.One(message, ht+"body")
	if node == "" {
		return "", false
	}
	text = strings.NewReplacer(c.variables...).Replace(c.One(node, cnt+"chars").Value())
	if c.One(node, cnt+"characterEncoding").Value() == "UTF-16" {
		text = string(must.Get(binary.Append(nil, binary.BigEndian, utf16.Encode([]rune("\uFEFF"+text))))(c.T))
	}
	return text, true
}

func (c *conversation) ask(request rdf.Term) reply {
	body, _ := c.body(request)
	headers, route := c.headers(request), "/sparql"
	// The suite has one address for both operations. Its tests of updates end with a query.
	if strings.Contains(c.Name, "update") && !slices.Contains(headers, "application/sparql-query") {
		route = "/update"
	}
	path := strings.NewReplacer(append([]string{"/sparql/?", route + "?"}, c.variables...)...).Replace(c.One(request, ht+"absolutePath").Value())
	if path == "/sparql/" {
		path = route
	} else if rest, ok := strings.CutPrefix(path, "/gsp"); ok {
		path = "/store" + rest
	}
	return c.write(c.One(request, ht+"methodName").Value(), path, body, headers...)
}

func (c *conversation) check(got reply, want rdf.Term) {
	t := c.T
	must.OK(t, got.err)
	statuses := c.All(want, w3c.MF+"expectedStatus")
	if !slices.ContainsFunc(statuses, func(status rdf.Term) bool {
		_, name, _ := strings.Cut(string(status), "#")
		return name == fmt.Sprintf("StatusCode%dxx", got.status/100) || name == strings.ReplaceAll(http.StatusText(got.status), " ", "")
	}) || got.status == http.StatusUnauthorized || strings.Contains(got.body, "there is only") {
		t.Fatalf("got %d %s; want one of %v", got.status, got.body, statuses)
	}
	for pair := range slices.Chunk(c.headers(want), 2) {
		must.Equal(t, got.header.Get(pair[0]), pair[1])
	}
	if variable := c.One(want, w3c.MF+"expectedLocation"); variable != "" {
		must.OK(t, rdf.IRI(got.header.Get("Location")).Validate())
		c.variables = append(c.variables, variable.Value(), got.header.Get("Location"))
	}
	if answer := c.One(want, w3c.MF+"expectedBoolean"); answer != "" {
		c.expect(got, http.StatusOK, `"boolean":`+answer.Value())
	}
	if format := c.One(want, w3c.MF+"expectedFormat").Value(); format != "" {
		const results = "application/sparql-results+json"
		must.Equal(t, got.header.Get("Content-Type"), map[string]string{"boolean": results, "tabular": results, "RDF": "text/turtle"}[format]+"; charset=utf-8")
	}
	if text, has := c.body(want); has && !w3c.Isomorphic(rowsOf(t, got.body), rowsOf(t, text), false) {
		t.Errorf("got\n%s\nwant\n%s", got.body, text)
	}
}

func rowsOf(t *testing.T, text string) (rows [][]rdf.Term) {
	for _, triple := range must.All(t, turtle.Read(strings.NewReader(text), rdf.ReadOptions{})) {
		rows = append(rows, []rdf.Term{triple.Subject, triple.Predicate, triple.Object})
	}
	return rows
}
