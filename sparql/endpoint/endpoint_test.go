package endpoint_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/w3c"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/sparql/endpoint"
)

func ExampleHandler() {
	dir, err := os.MkdirTemp("", "endpoint")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	a, _ := archive.Open(dir, archive.Options{Create: true})
	defer a.Close()

	response := httptest.NewRecorder()
	endpoint.Handler(a, endpoint.Options{}).ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/sparql?query=ASK{}", nil))
	fmt.Print(response.Body)
	// Output: {"head":{},"boolean":true}
}

type site struct {
	*testing.T
	url    string
	writer *archive.Archive
}

// newSite serves 250 triples of 2020, and one more, with a blank node, of 2021.
func newSite(t *testing.T, opts endpoint.Options) site {
	dir := t.TempDir()
	s := site{T: t, writer: must.Get(archive.Open(dir, archive.Options{Create: true}))(t)}
	var triples []rdf.Triple
	for i := range 250 {
		triples = append(triples, rdf.Triple{Subject: rdf.IRI(fmt.Sprint("ex:", i)), Predicate: "ex:p", Object: rdf.TypedLiteral(fmt.Sprint(i), "ex:t")})
	}
	s.commit("2020-01-01", triples...)
	s.commit("2021-01-01", rdf.Triple{Subject: "_:b", Predicate: "ex:q", Object: rdf.LangLiteral("a \"b\"", "en")})
	reader := must.Get(archive.Open(dir, archive.Options{}))(t)
	server := httptest.NewServer(endpoint.Handler(reader, opts))
	t.Cleanup(func() {
		server.Close()
		must.OK(t, reader.Close())
		must.OK(t, s.writer.Close())
	})
	s.url = server.URL
	return s
}

func (s site) commit(date string, triples ...rdf.Triple) {
	must.Get(s.writer.Commit(s.Context(), archive.Changeset(rdf.Triples(triples...), nil), archive.CommitOptions{Time: must.Get(archive.ParseTime(date))(s)}))(s)
}

type reply struct {
	status int
	header http.Header
	body   string
	err    error
}

func (s site) send(ctx context.Context, method, path, body string, headers ...string) reply {
	request := must.Get(http.NewRequestWithContext(ctx, method, s.url+strings.TrimPrefix(path, s.url), strings.NewReader(body)))(s)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return reply{err: err}
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return reply{response.StatusCode, response.Header, string(text), err}
}

func (s site) get(path string, headers ...string) reply {
	return s.send(s.Context(), http.MethodGet, path, "", headers...)
}

func (s site) expect(r reply, status int, part string) {
	s.Helper()
	if r.err != nil || r.status != status || !strings.Contains(r.body, part) {
		s.Errorf("got %d %.300q, %v; want %d with %q", r.status, r.body, r.err, status, part)
	}
}

func query(text string) string { return "/sparql?query=" + url.QueryEscape(text) }

const count = "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }"

func TestProtocol(t *testing.T) {
	s := newSite(t, endpoint.Options{Origins: []string{"http://app.example"}})
	post := func(path, contentType, body string) reply {
		return s.send(t.Context(), http.MethodPost, path, body, "Content-Type", contentType)
	}
	s.expect(s.get(query(count)), 200, `"value":"251"`)
	s.expect(post("/sparql?version=0", "application/sparql-query", count), 200, `"250"`)
	s.expect(post("/sparql", "application/x-www-form-urlencoded", "default-graph-uri=added:0..1&query="+url.QueryEscape(count)), 200, `"1"`)
	s.expect(s.get(query("SELECT * FROM NAMED <version:0> { GRAPH ?g {} }")+"&named-graph-uri=version:1", "Accept", "text/csv"), 200, "g\r\nversion:1\r\n")
	s.expect(s.get(query("ASK {}"), "Accept", "application/*;q=0.1, application/sparql-results+xml, text/csv;q=0.5"), 200, "<boolean>true")
	s.expect(s.get(query("DESCRIBE <ex:7>"), "Accept", "application/n-triples"), 200, `<ex:7> <ex:p> "7"^^<ex:t> .`)
	s.expect(s.get("/sparql"), 200, "sd:name <version:1>")

	s.expect(s.get(query(count), "Accept", "image/png"), 406, "text/csv")
	s.expect(s.get(query("SELECT *\n{ ?s }")), 400, "query:2:6: expected")
	s.expect(s.get(query("ASK { SERVICE <ex:s> {} }")), 400, "SERVICE is not supported")
	s.expect(s.get(query("ASK { BIND(<ex:s> AS ?v) SERVICE ?v {} }")), 400, "SERVICE is not supported")
	s.expect(s.get(query("ASK { SERVICE <version:none> {} }")), 404, "version:none")
	s.expect(s.get(query(count)+"&query=ASK{}"), 400, "once")
	s.expect(s.get(query(count)+"&version=9"), 404, "unknown version")
	s.expect(post("/sparql", "application/sparql-update", "CLEAR ALL"), 400, "not supported")
	s.expect(post("/sparql", "text/plain", count), 415, "application/sparql-query")
	s.expect(post("/sparql", "application/sparql-query", strings.Repeat(" ", 2<<20)), 413, "limit")
	s.expect(s.send(t.Context(), http.MethodPut, query(count), ""), 405, "GET")
	for origin, want := range map[string]string{"http://app.example": "http://app.example", "http://other.example": ""} {
		must.Equal(t, s.send(t.Context(), http.MethodOptions, "/sparql", "", "Origin", origin).header.Get("Access-Control-Allow-Origin"), want)
	}

	s.commit("2022-01-01", rdf.Triple{Subject: "ex:new", Predicate: "ex:p", Object: "ex:o"})
	s.expect(s.get(query(count)), 200, `"252"`)
}

const (
	endless = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o }"
	silent  = "SELECT (SUM(RAND()) AS ?z) " + endless
)

func TestRunawayQueries(t *testing.T) {
	s := newSite(t, endpoint.Options{Timeout: 300 * time.Millisecond})
	s.expect(s.get(query(silent)), 503, "time limit")
	if r := s.get(query("SELECT ?a "+endless), "Accept", "text/csv"); r.err == nil || r.status == 200 && !strings.Contains(r.body, "INCOMPLETE") {
		t.Errorf("results that were cut short end in %q, %v", r.body[max(len(r.body)-50, 0):], r.err)
	}

	s = newSite(t, endpoint.Options{Memory: 1 << 20, TempDir: filepath.Join(t.TempDir(), "gone")})
	s.expect(s.get(query("SELECT * "+endless+" ORDER BY ?a")), 500, "temporary folder")

	s = newSite(t, endpoint.Options{Memory: 1 << 20, TempDir: t.TempDir(), TempLimit: 4 << 20})
	doubling := `BIND("12345678" AS ?v0)`
	for i := range 60 {
		doubling += fmt.Sprintf(" BIND(CONCAT(?v%d, ?v%[1]d) AS ?v%d)", i, i+1)
	}
	for _, text := range []string{"SELECT * " + endless + " ORDER BY ?a", "SELECT (COUNT(DISTINCT *) AS ?z) " + endless} {
		s.expect(s.get(query(text)), 503, "temporary disk space")
	}
	for _, text := range []string{
		"SELECT (GROUP_CONCAT(?a) AS ?z) " + endless,
		"SELECT ?v60 {" + doubling + "}", `ASK { FILTER(REPLACE("` + strings.Repeat("a", 2000) + `", ".", "` + strings.Repeat("b", 2000) + `")) }`,
	} {
		s.expect(s.get(query(text)), 503, "memory")
	}
	s.expect(s.get(query("ASK "+strings.Repeat("{", 10_000))), 400, "nesting")
	s.expect(s.get(query(count)), 200, "251")
}

// The time limit is far off, so only the client's leaving can free the one slot.
func TestBusyServerAndClientThatLeaves(t *testing.T) {
	s := newSite(t, endpoint.Options{Concurrency: 1, Timeout: 10 * time.Second})
	ctx, leave := context.WithCancel(t.Context())
	defer leave()
	request := must.Get(http.NewRequestWithContext(ctx, http.MethodGet, s.url+query("SELECT * { { ?a ?b ?c . ?d ?e ?f } UNION { "+silent+" } }"), nil))(t)
	response := must.Get(http.DefaultClient.Do(request))(t) //nolint:bodyclose // it is closed below
	go func() {
		_, _ = io.Copy(io.Discard, response.Body)
		_ = response.Body.Close()
	}()
	s.expect(s.get(query(count)), 503, "busy")
	leave()
	s.expect(s.get(query(count)), 200, "251")
}

const hydra = "http://www.w3.org/ns/hydra/core#"

func (s site) fragment(path string, headers ...string) (data, controls w3c.Graph, header http.Header) {
	s.Helper()
	r := s.get(path, append(headers, "Accept", "application/trig")...)
	s.expect(r, 200, "")
	for _, q := range must.All(s, turtle.ReadTriG(strings.NewReader(r.body), rdf.ReadOptions{})) {
		if q.Graph == "" {
			data = append(data, q.Triple)
		} else {
			controls = append(controls, q.Triple)
		}
	}
	return data, controls, r.header
}

func TestFragments(t *testing.T) {
	s := newSite(t, endpoint.Options{})
	seen := map[rdf.Triple]bool{}
	for next, page := rdf.IRI(s.url+"/fragments?predicate=ex%3Ap"), 0; next != ""; page++ {
		data, controls, _ := s.fragment(string(next))
		must.Equal(t, controls.One(next, hydra+"totalItems").Value(), "250")
		for _, triple := range data {
			seen[triple] = true
		}
		must.Equal(t, controls.One(controls.One("", "http://xmlns.com/foaf/0.1/primaryTopic"), "http://rdfs.org/ns/void#subset"), next)
		// Clients take a page with another search form for another data set.
		must.Equal(t, controls.One("", hydra+"template").Value(), s.url+"/fragments{?subject,predicate,object}")
		next = controls.One(next, hydra+"next")
		s.commit("2022-01-01", rdf.Triple{Subject: "ex:0", Predicate: "ex:p", Object: rdf.IRI(fmt.Sprint("ex:", page))})
	}
	must.Equal(t, len(seen), 250)

	data, _, _ := s.fragment("/fragments?object=" + url.QueryEscape(`"a "b""@EN`))
	again, _, _ := s.fragment("/fragments?subject=" + url.QueryEscape(string(data[0].Subject)))
	must.Equal(t, again, data)
	for _, object := range []string{`"7"^^ex:t`, `"7"^^<ex:t>`} {
		data, _, _ = s.fragment("/fragments?subject=?s&object=" + url.QueryEscape(object))
		must.Equal(t, data[0].Subject, "ex:7")
	}

	for _, at := range []string{"Mon, 01 Jun 2020 00:00:00 GMT", "Fri, 01 Jan 1999 00:00:00 GMT"} {
		_, controls, header := s.fragment("/fragments", "Accept-Datetime", at)
		must.Equal(t, controls.One("", hydra+"totalItems").Value(), "250")
		must.Equal(t, controls.One("", hydra+"template").Value(), s.url+"/fragments?version=0{&subject,predicate,object}")
		must.Equal(t, [...]string{header.Get("Memento-Datetime"), header.Get("Content-Location")}, [...]string{"Wed, 01 Jan 2020 00:00:00 GMT", s.url + "/fragments?version=0"})
	}
	s.expect(s.get("/fragments?version=2021-06-01"), 200, `"251"`)
	s.expect(s.get("/fragments?version=99"), 404, "unknown version")
	s.expect(s.get("/fragments?page=0"), 400, "page")
	s.expect(s.get("/fragments?subject=nonsense"), 400, "nonsense")
	s.expect(s.get("/fragments", "Accept-Datetime", "yesterday"), 400, "Accept-Datetime")
}
