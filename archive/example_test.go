package archive_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func Example() {
	dir, err := os.MkdirTemp("", "archive")
	check(err)
	defer os.RemoveAll(dir)
	a, err := archive.Open(dir, archive.Options{Create: true})
	check(err)
	defer a.Close()

	ctx := context.Background()
	bonn := rdf.Triple{Subject: "ex:Germany", Predicate: "ex:seat", Object: rdf.Literal("Bonn")}
	berlin := rdf.Triple{Subject: "ex:Germany", Predicate: "ex:seat", Object: rdf.Literal("Berlin")}
	_, err = a.Commit(ctx, archive.Dump(rdf.Triples(bonn)), archive.CommitOptions{})
	check(err)
	_, err = a.Commit(ctx, archive.Changeset(rdf.Triples(berlin), rdf.Triples(bonn)), archive.CommitOptions{Message: "Moved"})
	check(err)

	view, err := a.View()
	check(err)
	defer view.Close()
	for change, err := range view.Diff(0, view.Latest(), rdf.Pattern{}).All(ctx) {
		check(err)
		fmt.Println(change)
	}
	for t, err := range view.History(rdf.Pattern{Subject: "ex:Germany"}).All(ctx) {
		check(err)
		fmt.Println(t.Object.Value(), t.Versions)
	}
	// Output:
	// D <ex:Germany> <ex:seat> "Bonn" .
	// A <ex:Germany> <ex:seat> "Berlin" .
	// Bonn 0
	// Berlin 1
}

func ExampleView_Graph() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(dir)
	a, err := archive.Open(dir, archive.Options{Create: true, Dataset: true})
	check(err)
	defer a.Close()

	ctx := context.Background()
	const books, films = "http://example.org/books", "http://example.org/films"
	for i, graph := range []rdf.Term{books, films, books} {
		title := rdf.Triple{Subject: graph, Predicate: "http://purl.org/dc/terms/title", Object: rdf.Literal(fmt.Sprint("Draft ", i))}
		_, err := a.Commit(ctx, archive.Dump(rdf.Triples(title)).Into(graph), archive.CommitOptions{})
		check(err)
	}

	view, err := a.View()
	check(err)
	defer view.Close()
	for r, err := range view.Graph(books).Log(ctx) {
		check(err)
		fmt.Printf("revision %d is version %d: +%d -%d\n", r.Revision, r.Number, r.Added, r.Deleted)
	}
	for q, err := range view.QuadHistory(rdf.QuadPattern{}).All(ctx) {
		check(err)
		fmt.Println(q.Graph, q.Object, q.Versions)
	}
	// Output:
	// revision 0 is version 0: +1 -0
	// revision 1 is version 2: +1 -1
	// <http://example.org/books> "Draft 0" 0-1
	// <http://example.org/films> "Draft 1" 1-2
	// <http://example.org/books> "Draft 2" 2
}
