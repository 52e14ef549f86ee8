package sparql_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/internal/testkit/w3c"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
	"github.com/ostrichgo/ostrichgo/sparql"
)

func ExampleUpdate() {
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	dir, err := os.MkdirTemp("", "update")
	check(err)
	defer os.RemoveAll(dir)
	a, err := archive.Open(dir, archive.Options{Create: true})
	check(err)
	defer a.Close()

	update := func(ctx context.Context, text string) (archive.Result, error) {
		u, err := sparql.ParseUpdate(text, rdf.ReadOptions{})
		if err != nil {
			return archive.Result{}, err
		}
		tx, err := a.Transaction()
		if err != nil {
			return archive.Result{}, err
		}
		defer tx.Close()
		if err := u.Apply(ctx, tx, sparql.UpdateOptions{}); err != nil {
			return archive.Result{}, err
		}
		return tx.Commit(ctx, archive.CommitOptions{}) // on archive.ErrStale, start again
	}
	for _, text := range []string{
		`INSERT DATA { ex:ada a foaf:Person ; foaf:name "Ada" }`,
		`DELETE WHERE { ex:ada ?p ?o }`,
		`INSERT { ex:ada foaf:name ?name } WHERE { GRAPH <version:latest~1> { ex:ada foaf:name ?name } }`,
	} {
		r, err := update(context.Background(), text)
		fmt.Printf("version %d: +%d -%d %v\n", r.Number, r.Added, r.Deleted, err)
	}
	// Output:
	// version 0: +2 -0 <nil>
	// version 1: +0 -2 <nil>
	// version 2: +1 -0 <nil>
}

// store is an archive in memory, whose requests have the prefix ":".
type store struct {
	*archive.Archive
	t    *testing.T
	fsys *simfs.FS
}

const colon = "PREFIX : <urn:x:> "

func newStore(t *testing.T, dataset bool, requests ...string) store {
	s := store{t: t, fsys: simfs.New()}
	s.Archive = must.Get(archive.Open("a", archive.Options{Create: true, Dataset: dataset, FS: s.fsys}))(t)
	t.Cleanup(func() { must.OK(t, s.Close()) })
	for _, text := range requests {
		must.OK(t, s.update(text, sparql.UpdateOptions{}))
	}
	return s
}

func (s store) update(text string, opts sparql.UpdateOptions) error {
	u, err := sparql.ParseUpdate(colon+text, rdf.ReadOptions{})
	if err != nil {
		return err
	}
	return commitUpdate(s.t.Context(), s.Archive, u, opts)
}

// has checks the last version against some TriG, empty graphs included.
func (s store) has(trig string) {
	s.t.Helper()
	view := must.Get(s.View())(s.t)
	defer view.Close()
	got := must.All(s.t, view.QuadsAt(view.Latest(), rdf.QuadPattern{}).All(s.t.Context()))
	want := must.All(s.t, turtle.ReadTriG(strings.NewReader(colon+trig), rdf.ReadOptions{Graphs: true}))
	if !w3c.Isomorphic(quadRows(got), quadRows(want), false) {
		s.t.Fatalf("got  %v\nwant %v", got, want)
	}
	var empty []rdf.Quad
	for _, g := range must.All(s.t, view.Graphs(view.Latest()).All(s.t.Context())) {
		if g.Triples == 0 {
			empty = append(empty, rdf.Quad{Graph: g.Name})
		}
	}
	must.Equal(s.t, must.Lines(empty), must.Lines(slices.DeleteFunc(want, func(q rdf.Quad) bool { return !q.IsGraph() })))
}

func TestUpdates(t *testing.T) {
	const start = ":a :p 2 . :g { :a :p 3 } "
	for request, want := range map[string]string{
		// New blank nodes are new for each solution and operation; matched ones stay themselves.
		"INSERT { :a :q [] } WHERE { VALUES ?x { 1 1 } }":                                     start + ":a :q [], [] .",
		"INSERT { _:b :q 1 } WHERE {} ; INSERT { _:b :q 1 } WHERE {}":                         start + "[] :q 1 . [] :q 1 .",
		"INSERT DATA { _:b :q 1 } ; DELETE { ?b :q 1 } INSERT { ?b :r ?b } WHERE { ?b :q 1 }": start + "_:b :r _:b .",
		"INSERT DATA { _:b :q <<( _:b :r <<( [] :s _:b )>> )>> }":                             start + "_:b :q <<( _:b :r <<( [] :s _:b )>> )>> .",
		"INSERT { _:b :q <<( _:b :r ?o )>> } WHERE { ?s :p ?o }":                              start + "_:b :q <<( _:b :r 2 )>> .",
		"INSERT { :a :q (?o) {| :r ?b |} } WHERE { ?s :p ?o BIND(BNODE() AS ?b) }":            start + ":a :q (2) {| :r [] |} .",
		"INSERT DATA { :a :q 1 ~ :r } ; DELETE WHERE { ?s :q ?o ~ ?r }":                       start,
		// What is unbound or not RDF is left out.
		"INSERT { ?o :q ?s . ?s ?o 1 . ?s :q ?no, <<( ?o :q 1 )>>, 7 GRAPH ?o { ?s :q 1 } GRAPH ?no { ?s :q 1 } } WHERE { ?s :p ?o }": start + ":a :q 7 .",
		// The draft is no version.
		"INSERT DATA { :a :p 9 } ; INSERT { :a :q ?o } WHERE { GRAPH <version:latest> { ?s :p ?o } }":                                start + ":a :p 9 ; :q 2 .",
		"INSERT DATA { :a :p 9 } ; INSERT { :a :q ?o } WHERE { VALUES ?v { <version:main@latest~1> } SERVICE ?v { ?s :p ?o } }":      start + ":a :p 9 ; :q 1 .",
		"INSERT DATA { :a :p 9 } ; INSERT { :a :q ?n } WHERE { GRAPH archive:log { ?v archive:number ?n } }":                         start + ":a :p 9 ; :q 0, 1 .",
		"INSERT DATA { :a :p 9 } ; INSERT { ?v :q ?n } WHERE { SELECT ?v (COUNT(*) AS ?n) { SERVICE ?v { ?s ?p ?o } } GROUP BY ?v }": start + ":a :p 9 . <version:0> :q 1 . <version:1> :q 1 .",
		"INSERT { :a :q ?t } WHERE { BIND(NOW() AS ?t) } ; DELETE { :a :q ?t } WHERE { BIND(NOW() AS ?t) }":                          start,
		"COPY <version:0> TO DEFAULT ; ADD <added:0..1> TO :h":                                                                       ":a :p 1 . :g { :a :p 3 } :h { :a :p 2 }",
		"INSERT { :a :q ?o } USING <version:0> USING :g WHERE { ?s :p ?o }":                                                          start + ":a :q 1, 3 .",
		"WITH :h INSERT { :a :q ?o } WHERE { GRAPH :g { ?s :p ?o } }":                                                                start + ":h { :a :q 3 }",
		"WITH :h INSERT { :a :q ?o } WHERE { ?s :p ?o }":                                                                             start,
		"BASE <urn:y:a/> INSERT { :a :q ?o } WHERE { BIND(IRI('b') AS ?o) } ; PREFIX : <urn:z:> INSERT DATA { :a :p <c> }":           start + ":a :q <urn:y:a/b> . <urn:z:a> <urn:z:p> <urn:y:a/c> .",
		// A graph goes with its last triple, unless the request says that it stays.
		"DELETE WHERE { GRAPH :g { ?s ?p ?o } }":                   ":a :p 2 .",
		"DELETE WHERE { GRAPH :g { ?s ?p ?o } } ; DROP GRAPH :g":   ":a :p 2 .",
		"DELETE WHERE { GRAPH :g { ?s ?p ?o } } ; CREATE GRAPH :g": ":a :p 2 . :g {}",
		"CLEAR ALL ; CREATE GRAPH :h":                              ":g {} :h {}",
		"MOVE :g TO DEFAULT":                                       ":a :p 3 .",
		"MOVE :g TO :g ; DELETE DATA { GRAPH :h { :a :p 1 } }":     start,
	} {
		t.Run(request, func(t *testing.T) {
			s := newStore(t, true, "INSERT DATA { :a :p 1 }", "DELETE DATA { :a :p 1 } ; INSERT DATA { :a :p 2 GRAPH :g { :a :p 3 } }")
			if err := s.update(request, sparql.UpdateOptions{}); want == start {
				must.Fail(t, err, archive.ErrNoChange)
			} else {
				must.OK(t, err)
			}
			s.has(want)
		})
	}
}

func TestRefusedUpdates(t *testing.T) {
	graph, dataset := newStore(t, false, "INSERT DATA { :a :p 1 }"), newStore(t, true, "INSERT DATA { :a :p 1 GRAPH :g { :a :p 2 } }")
	refuses := func(s store, want error, word string, requests ...string) {
		for _, text := range requests {
			tx := must.Get(s.Transaction())(t)
			u := must.Get(sparql.ParseUpdate(colon+"INSERT DATA { :b :p 1 } ; "+text, rdf.ReadOptions{}))(t)
			must.Fail(t, u.Apply(t.Context(), tx, sparql.UpdateOptions{}), want, "operation 2", word)
			_, err := tx.Commit(t.Context(), archive.CommitOptions{})
			must.Fail(t, err, archive.ErrClosed)
		}
	}
	for _, s := range []store{graph, dataset} {
		refuses(s, sparql.ErrRefused, "cannot be changed",
			"INSERT DATA { GRAPH <version:0> { :a :p 1 } }", "DELETE WHERE { GRAPH <added:0..0> { ?s ?p ?o } }", "WITH archive:log DELETE { ?s ?p 1 } WHERE {}",
			"DELETE { GRAPH ?v { ?s ?p ?o } } WHERE { SERVICE ?v { ?s ?p ?o } }", "MOVE <version:0> TO DEFAULT", "COPY DEFAULT TO <version:1>",
			"CREATE GRAPH <deleted:0..1>", "DROP GRAPH <version:latest>", "LOAD <file:///x> INTO GRAPH <version:0>")
		refuses(s, archive.ErrUnknownVersion, "version:7", "COPY <version:7> TO DEFAULT", "INSERT { :a :p 3 } WHERE { SERVICE <version:7> {} }")
		refuses(s, archive.ErrUnknownVersion, "version:1", "INSERT { :a :q ?o } WHERE { GRAPH <version:1> { ?s :p ?o } }") // the draft has no name
		refuses(s, archive.ErrUnknownGraph, "urn:x:h", "DROP GRAPH :h", "CLEAR GRAPH :h", "ADD :h TO DEFAULT")
		refuses(s, errors.ErrUnsupported, "not allowed", "LOAD <file:///x>")
	}
	refuses(dataset, sparql.ErrRefused, "exists already", "CREATE GRAPH :g")
	refuses(graph, archive.ErrNotDataset, "--dataset", "INSERT DATA { GRAPH :g { :a :p 1 } }", "CREATE GRAPH :g", "COPY DEFAULT TO :g",
		"WITH :g DELETE { :a :p 1 } WHERE { :b :c :d }", "INSERT { GRAPH ?s { ?s ?p ?o } } WHERE { ?s ?p ?o }", "DROP GRAPH :g")

	var warnings []string
	opts := sparql.UpdateOptions{Warn: func(message string) { warnings = append(warnings, message) }}
	must.Fail(t, graph.update("DROP SILENT GRAPH :g ; DROP NAMED ; MOVE SILENT DEFAULT TO :g ; LOAD SILENT <file:///x> ; INSERT { 1 :p 1, 2 } WHERE {}", opts), archive.ErrNoChange)
	must.Equal(t, len(warnings), 3)
}

func TestMalformedUpdates(t *testing.T) {
	for text, word := range map[string]string{
		"INSERT DATA { 1 :p 1 }": "subject", "INSERT DATA { :a :p <<( 1 :p 1 )>> }": "triple term", "DELETE DATA { :a :p (1) }": "blank node",
		"INSERT DATA { :a :p 1 :b :p 2 }": `"}"`, "INSERT { :a :p/:q 1 } WHERE {}": "expected", "WITH :g INSERT DATA { :a :p 1 }": `"{"`,
		"INSERT { :a :p 1 } WHERE { " + strings.Repeat("?s ?p ?o . ", sparql.MaxParts) + "}": "limit", "; CLEAR ALL": "INSERT",
	} {
		_, err := sparql.ParseUpdate(colon+text, rdf.ReadOptions{})
		must.Fail(t, err, nil, "update:1:", word)
	}
}

func TestUsingOfTheProtocol(t *testing.T) {
	s := newStore(t, true, "INSERT DATA { :a :p 1 GRAPH :g { :a :p 2 } GRAPH :h { :a :p 3 } }")
	opts := sparql.UpdateOptions{Using: []rdf.Term{"urn:x:g"}, UsingNamed: []rdf.Term{"urn:x:h"}}
	for _, text := range []string{"WITH :g INSERT { :a :p 4 } WHERE {}", "INSERT { :a :p 4 } USING NAMED :g WHERE {}"} {
		must.Fail(t, s.update(text, opts), sparql.ErrRefused, "using-graph-uri")
	}
	must.OK(t, s.update("INSERT { ?g :q ?o } WHERE { ?s :p ?o GRAPH ?g {} }", opts))
	s.has(":a :p 1 . :h :q 2 . :g { :a :p 2 } :h { :a :p 3 }")
}

func TestUpdatesShareATransactionOrABatch(t *testing.T) {
	s, ctx := newStore(t, false), t.Context()
	parse := func(text string) *sparql.Update {
		return must.Get(sparql.ParseUpdate(colon+text, rdf.ReadOptions{}))(t)
	}
	data, where := parse("INSERT DATA { [] :p 1 . :a :p 2, 3 } ; DELETE DATA { :a :p 2, 3 } ; INSERT DATA { :a :p 3 }"), parse("INSERT { ?s :q 1 } WHERE { ?s :p 1 }")
	tx := must.Get(s.Transaction())(t)
	must.OK(t, errors.Join(data.Apply(ctx, tx, sparql.UpdateOptions{}), where.Apply(ctx, tx, sparql.UpdateOptions{})))
	must.Get(tx.Commit(ctx, archive.CommitOptions{}))(t)

	in, ok := data.Input()
	_, reads := where.Input()
	_, refused := parse("DELETE DATA { GRAPH <version:0> { :a :p 3 } }").Input()
	must.Equal(t, []bool{ok, reads, refused}, []bool{true, false, false})
	batch := must.Get(s.Begin())(t)
	for range 2 {
		must.Get(batch.Append(ctx, in, archive.CommitOptions{SkipUnchanged: true}))(t)
	}
	must.OK(t, batch.Commit(ctx))
	s.has("[] :p 1 ; :q 1 . [] :p 1 . [] :p 1 . :a :p 3 .")
}

func TestLimitsOfUpdates(t *testing.T) {
	var data strings.Builder
	for n := range 2 * sparql.MaxParts {
		fmt.Fprintf(&data, "[] :p %d . ", n)
	}
	s := newStore(t, true, "INSERT DATA { GRAPH :g { "+data.String()+"} }", "COPY :g TO DEFAULT")
	for _, text := range []string{"CLEAR SILENT DEFAULT", "ADD SILENT :g TO :h", "INSERT { ?a :q ?b } WHERE { ?a :p [] . ?b :p [] }", "DROP GRAPH :g ; DELETE WHERE { :a :p 1 }"} {
		must.Fail(t, s.update(text, sparql.UpdateOptions{Memory: 1 << 20}), archive.ErrLimit, "memory")
	}
	// Neither a change that repeats nor a graph that is dropped whole is held.
	must.OK(t, s.update("INSERT { :a :q 1 } WHERE { ?s :p ?o } ; DROP GRAPH :g", sparql.UpdateOptions{Memory: 1 << 20}))
	_, err := sparql.ParseUpdate(colon+"INSERT DATA { :a :p ("+strings.Repeat("1 ", 100_000)+") }", rdf.ReadOptions{Memory: 1})
	must.Fail(t, err, archive.ErrLimit, "memory")

	ctx, cancel := context.WithCancel(t.Context())
	u := must.Get(sparql.ParseUpdate(colon+"INSERT { 1 :p 1 } WHERE { ?a :p [] . ?b :p [] . ?c :p [] FILTER(RAND() < 2) }", rdf.ReadOptions{}))(t)
	must.Fail(t, commitUpdate(ctx, s.Archive, u, sparql.UpdateOptions{Warn: func(string) { cancel() }}), context.Canceled)
}

func TestLoad(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{
		"a b.ttl": colon + "_:b :p <#it> .", "set.trig": colon + ":a :p 1 . :h { :a :p 2 } :e {}", "bad.nt": "<urn:x:a> <urn:x:p> <urn:x:o> .\n<oops",
		"p.rdfp": "D <urn:x:a> <urn:x:p> <urn:x:o> .\n", "empty.nt": "",
	} {
		must.OK(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666))
	}
	t.Chdir(dir)
	file := (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(filepath.Join(must.Get(os.Getwd())(t), "a b.ttl")), "/")}).String()
	s, opts := newStore(t, true), sparql.UpdateOptions{LoadFiles: true}
	must.Fail(t, s.update("LOAD <"+file+">", sparql.UpdateOptions{}), sparql.ErrRefused)
	for text, word := range map[string]string{
		"<bad.nt>": "bad.nt:2", "<none.nt>": "none.nt", "<p.rdfp>": "Patch", "<.>": "folder", "<set.trig> INTO GRAPH :g": "named graph", "<urn:x:a>": "only local files",
	} {
		must.Fail(t, s.update("LOAD "+text, opts), sparql.ErrRefused, word)
		must.Fail(t, s.update("LOAD SILENT "+text, opts), archive.ErrNoChange)
	}
	must.OK(t, s.update("LOAD <"+file+"> ; LOAD <a%20b.ttl> ; LOAD <set.trig> ; LOAD <empty.nt> INTO GRAPH :g", opts))
	s.has("[] :p <" + file + "#it> . [] :p <" + file + "#it> . :a :p 1 . :h { :a :p 2 } :e {} :g {}")
}

// Version 1 and its log differ by branch, live and frozen, and after a reset and a purge.
func TestQueriesOnBranches(t *testing.T) {
	s, ctx := newStore(t, false, "INSERT DATA { :a :p :base }"), t.Context()
	add := func(branch, author string) {
		in := archive.Changeset(rdf.Triples(rdf.Triple{Subject: "urn:x:a", Predicate: "urn:x:p", Object: rdf.Literal(author)}), nil)
		must.Get(s.OnBranch(branch).Commit(ctx, in, archive.CommitOptions{Author: author, Tags: []string{author}}))(t)
	}
	check := func(a *archive.Archive, branch, pattern string, want ...string) {
		t.Helper()
		view := must.Get(a.OnBranch(branch).View())(t)
		defer view.Close()
		for _, plain := range []bool{false, false, true} {
			must.Equal(t, must.Get(answer(t, view, colon+"SELECT ?o { "+pattern+" FILTER isLiteral(?o) } ORDER BY ?o", sparql.Options{Unoptimized: plain}))(t), want)
		}
	}
	const logged = "GRAPH archive:log { ?v archive:author ?o ; archive:added ?d } GRAPH ?d { ?s ?p ?o }"
	must.OK(t, s.Fork(ctx, "draft", 0))
	add("main", "ann")
	add("draft", "bob")
	view := must.Get(s.View())(t)
	must.OK(t, errors.Join(view.Freeze(ctx, "frozen", rdfcsa.Options{FS: s.fsys}), view.Close()))
	frozen := must.Get(archive.Open("frozen", archive.Options{FS: s.fsys}))(t)
	defer frozen.Close()
	for _, a := range []*archive.Archive{s.Archive, frozen} {
		for branch, own := range map[string]string{"main": `"ann"`, "draft": `"bob"`} {
			check(a, branch, "GRAPH <version:1> { ?s ?p ?o }", own)
			check(a, branch, "GRAPH ?v { ?s ?p ?o }", own)
			check(a, branch, logged, own)
			check(a, branch, "GRAPH <version:latest~1> { ?s ?p ?o }")
			check(a, branch, "GRAPH <version:bob> { ?s ?p ?o }", `"bob"`)
			check(a, branch, "SERVICE <added:main@latest..draft@latest> { ?s ?p ?o }", `"bob"`)
			check(a, branch, "VALUES ?v { <version:draft@1> <deleted:ann..bob> } GRAPH ?v { ?s ?p ?o }", `"ann"`, `"bob"`)
		}
	}
	left := must.Get(s.Reset(ctx, 0))(t)
	check(s.Archive, "main", logged)
	add("main", "cy")
	check(s.Archive, "main", logged, `"cy"`)
	check(s.Archive, left, logged, `"ann"`)
	check(s.Archive, "main", "GRAPH <version:ann> { ?s ?p ?o }", `"ann"`)
	must.Get(s.Purge(ctx, rdf.QuadPattern{Pattern: rdf.Pattern{Object: `"ann"`}}, archive.PurgeOptions{}))(t)
	check(s.Archive, "main", "GRAPH <version:ann> { ?s ?p ?o }")
	check(s.Archive, "main", logged, `"cy"`)
}
