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
