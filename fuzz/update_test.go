package fuzz

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
	"github.com/ostrichgo/ostrichgo/sparql"
)

// Whatever parses is refused, meets a limit, or commits just what its transaction showed.
func FuzzUpdate(f *testing.F) {
	const prologue = "PREFIX : <http://example.org/> "
	var starts []*simfs.FS
	for _, text := range []string{":1 :0 :2 {| :1 1 |} . :2 :0 [] .", ":1 :0 :2 . :1 { :1 :0 :2 {| :1 1 |} } _:g { :2 :0 :1 }"} {
		fsys := simfs.New()
		a := must.Get(archive.Open("a", archive.Options{Create: true, FS: fsys, Dataset: len(starts) > 0}))(f)
		must.Get(a.Commit(f.Context(), archive.DatasetDump(turtle.ReadTriG(strings.NewReader(prologue+text), rdf.ReadOptions{})), archive.CommitOptions{}))(f)
		must.OK(f, a.Close())
		starts = append(starts, fsys)
	}
	for _, seed := range []string{
		`INSERT DATA { _:b :0 (1 "a"@en) ~ :r {| :1 <<( _:b :0 [] )>> |} GRAPH :2 { :1 a :2 } } ; DELETE DATA { :1 :0 :2 }`,
		"WITH :1 DELETE { ?s ?p ?o } INSERT { ?o ?p [] GRAPH ?s { << ?s ?p ?o >> :1 ?v } } USING <version:0> USING NAMED :1 WHERE { ?s ?p ?o SERVICE ?v {} }",
		"DELETE WHERE { ?s :0 ?o ~ ?r } ; BASE <urn:a:> INSERT { ?s :1 ?n } WHERE { SELECT ?s (COUNT(*) AS ?n) { GRAPH ?g { ?s :0* [] } } GROUP BY ?s }",
		"CREATE SILENT GRAPH :3 ; COPY <version:latest> TO :3 ; MOVE :1 TO DEFAULT ; ADD archive:log TO GRAPH :1 ; CLEAR NAMED ; DROP GRAPH :3",
		"LOAD SILENT <a.nt> INTO GRAPH :1 ; DROP ALL ; INSERT { :1 :0 ?o } WHERE { GRAPH <added:0..main@latest~0> { ?s ?p ?o } }",
	} {
		must.Get(sparql.ParseUpdate(prologue+seed, rdf.ReadOptions{}))(f)
		f.Add(prologue + seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		u, err := sparql.ParseUpdate(text, rdf.ReadOptions{})
		for i := 0; i < len(starts) && err == nil; i++ {
			runUpdate(t, u, starts[i].Clone())
		}
	})
}

func runUpdate(t *testing.T, u *sparql.Update, fsys *simfs.FS) {
	a := must.Get(archive.Open("a", archive.Options{Write: true, FS: fsys}))(t)
	defer a.Close()
	tx := must.Get(a.Transaction())(t)
	defer tx.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	err := u.Apply(ctx, tx, sparql.UpdateOptions{Memory: 4 << 20, TempLimit: 16 << 20})
	expected := []error{context.DeadlineExceeded, sparql.ErrRefused, archive.ErrNotDataset, archive.ErrLimit, archive.ErrUnknownVersion, errors.ErrUnsupported}
	if slices.ContainsFunc(expected, func(target error) bool { return errors.Is(err, target) }) {
		return
	}
	must.OK(t, err)
	content := func(view *archive.View) []string {
		defer view.Close()
		quads := must.All(t, view.QuadsAt(view.Latest(), rdf.QuadPattern{}).All(t.Context()))
		for _, g := range must.All(t, view.Graphs(view.Latest()).All(t.Context())) {
			quads = append(quads, rdf.Quad{Graph: g.Name})
		}
		return must.Lines(quads)
	}
	shown := content(must.Get(tx.View(t.Context()))(t))
	if _, err := tx.Commit(t.Context(), archive.CommitOptions{}); !errors.Is(err, archive.ErrNoChange) {
		must.OK(t, err)
	}
	must.Equal(t, content(must.Get(a.View())(t)), shown)
}
