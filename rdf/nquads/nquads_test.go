package nquads_test

import (
	"io"
	"os"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/nquads"
)

func ExampleWrite() {
	t := rdf.Triple{Subject: "ex:s", Predicate: "ex:p", Object: rdf.Literal("a\nb")}
	_ = nquads.Write(os.Stdout, rdf.Quads(rdf.Quad{Triple: t}, rdf.Quad{Graph: "ex:empty"}, rdf.Quad{Triple: t, Graph: "_:g"}))
	// Output:
	// <ex:s> <ex:p> "a\nb" .
	// <ex:s> <ex:p> "a\nb" _:g .
}

func TestWritingEndsWithTheErrorOfTheStream(t *testing.T) {
	err := nquads.Write(io.Discard, func(yield func(rdf.Quad, error) bool) { yield(rdf.Quad{Graph: "ex:g"}, io.ErrClosedPipe) })
	must.Fail(t, err, io.ErrClosedPipe)
}
