package must

import (
	"os"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
)

// ReadTriples returns the triples of an N-Triples file, repeats included.
func ReadTriples(t testing.TB, path string) []rdf.Triple {
	t.Helper()
	f := Get(os.Open(path))(t)
	defer f.Close()
	return All(t, ntriples.Read(f, rdf.ReadOptions{Name: path}))
}

// Lines returns the values as sorted text, for comparing without regard to order.
func Lines[T interface{ String() string }](values []T) []string {
	lines := make([]string, len(values))
	for i, v := range values {
		lines[i] = v.String()
	}
	slices.Sort(lines)
	return lines
}

// Shapes returns the eight patterns that t matches.
func Shapes(t rdf.Triple) []rdf.Pattern {
	var patterns []rdf.Pattern
	for _, s := range []rdf.Term{"", t.Subject} {
		for _, p := range []rdf.Term{"", t.Predicate} {
			for _, o := range []rdf.Term{"", t.Object} {
				patterns = append(patterns, rdf.Pattern{Subject: s, Predicate: p, Object: o})
			}
		}
	}
	return patterns
}

// Repeats is the patterns that name a variable twice.
var Repeats = []rdf.Pattern{
	{Subject: "?x", Object: "?x"}, {Subject: "?x", Predicate: "?x"}, {Predicate: "?x", Object: "?x"},
	{Subject: "?x", Predicate: "?x", Object: "?x"},
}
