package endpoint_test

import (
	"fmt"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/w3c"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/nquads"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/sparql/endpoint"
)

// newDatasetSite serves a default graph of 1 triple, <ex:big> of 150, a blank-named graph of 1 and an empty one.
// Version 0 has only the first.
func newDatasetSite(t *testing.T) site {
	a := must.Get(archive.Open(t.TempDir(), archive.Options{Create: true, Dataset: true}))(t)
	quad := func(subject, graph rdf.Term) rdf.Quad {
		return rdf.Quad{Triple: rdf.Triple{Subject: subject, Predicate: "ex:p", Object: "ex:o"}, Graph: graph}
	}
	quads := []rdf.Quad{quad("ex:0", ""), quad("_:g", "_:g"), {Graph: "ex:empty"}}
	for i := range 150 {
		quads = append(quads, quad(rdf.IRI(fmt.Sprint("ex:", i)), "ex:big"))
	}
	for _, version := range [][]rdf.Quad{quads[:1], quads} {
		must.Get(a.Commit(t.Context(), archive.DatasetDump(rdf.Quads(version...)), archive.CommitOptions{}))(t)
	}
	server := httptest.NewServer(endpoint.Handler(a, endpoint.Options{}))
	t.Cleanup(func() {
		server.Close()
		must.OK(t, a.Close())
	})
	return site{T: t, url: server.URL}
}

// quads follows the pages of a fragment, and counts the quads of each graph.
func (s site) quads(path, mediaType string) map[rdf.Term]int {
	counts, total, seen := map[rdf.Term]int{}, "", map[rdf.Quad]bool{}
	for path != "" {
		read, reply := turtle.ReadTriG, s.get(path, "Accept", mediaType)
		if s.expect(reply, 200, "subject,predicate,object,graph}"); mediaType == "application/n-quads" {
			read = nquads.Read
		}
		var controls w3c.Graph
		for _, q := range must.All(s, read(strings.NewReader(reply.body), rdf.ReadOptions{})) {
			if strings.HasSuffix(string(q.Graph), "#metadata") {
				controls = append(controls, q.Triple)
			} else {
				counts[q.Graph]++
				seen[q] = true
			}
		}
		must.Equal(s, controls.One("", "http://www.w3.org/ns/sparql-service-description#defaultGraph"), "urn:ldf:defaultGraph")
		path, total = string(controls.One("", hydra+"next")), controls.One("", hydra+"totalItems").Value()
	}
	must.Equal(s, total, fmt.Sprint(len(seen)))
	return counts
}

func TestQuadPatternFragments(t *testing.T) {
	s := newDatasetSite(t)
	blank := rdf.IRI(s.url + "/.well-known/genid/g")
	for pattern, want := range map[string]map[rdf.Term]int{
		"":                           {"": 1, "ex:big": 150, blank: 1},
		"subject=ex:0&graph=?g":      {"": 1, "ex:big": 1},
		"subject=?g&graph=?g":        {blank: 1},
		"object=ex:o&graph=ex:big":   {"ex:big": 150},
		"graph=urn:ldf:defaultGraph": {"": 1},
		"graph=" + url.QueryEscape(string(blank)): {blank: 1},
		"graph=ex:empty":         {},
		"graph=ex:big&version=0": {},
	} {
		for _, mediaType := range []string{"*/*", "application/n-quads"} {
			must.Equal(t, s.quads("/fragments?"+pattern, mediaType), want)
		}
	}
	s.expect(s.get(`/fragments?graph="a"`), 400, "cannot name a graph")
	s.expect(s.get("/fragments?graph=ex:big", "Accept", "text/turtle"), 406, "application/trig")
	s.expect(s.get("/fragments", "Accept", "text/turtle"), 200, `totalItems> "1"`)
	s.expect(s.get("/fragments", "Accept", "text/turtle"), 200, "{?subject,predicate,object}")
}

func TestTheProtocolOnADataset(t *testing.T) {
	s := newDatasetSite(t)
	const graphs = "SELECT (COUNT(*) AS ?n) { GRAPH ?g {} }"
	for path, want := range map[string]string{
		query(count): "1", query(count) + "&default-graph-uri=ex:big&default-graph-uri=version:0": "150",
		query(graphs): "3", query(graphs) + "&version=0": "0", query(graphs) + "&named-graph-uri=ex:empty&named-graph-uri=ex:none": "1",
	} {
		s.expect(s.get(path, "Accept", "text/csv"), 200, "n\r\n"+want+"\r\n")
	}
	const sd = "http://www.w3.org/ns/sparql-service-description#"
	description := w3c.Graph(must.All(t, turtle.Read(strings.NewReader(s.get("/sparql").body), rdf.ReadOptions{})))
	sizes := map[rdf.Term]string{}
	for _, named := range description.All("", sd+"namedGraph") {
		sizes[description.One(named, sd+"name")] = description.One(description.One(named, sd+"graph"), "http://rdfs.org/ns/void#triples").Value()
	}
	sizes[""] = description.One(description.One("", sd+"defaultGraph"), "http://rdfs.org/ns/void#triples").Value()
	must.Equal(t, sizes, map[rdf.Term]string{"": "1", "ex:big": "150", "ex:empty": "0"})
}
