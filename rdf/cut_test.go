package rdf_test

import (
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/nquads"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
	"github.com/ostrichgo/ostrichgo/rdf/patch"
)

func TestALineThatIsCutShortIsNeverSkipped(t *testing.T) {
	const line = `<ex:s> <ex:p> "é" .`
	opts := rdf.ReadOptions{Skip: func(*rdf.SyntaxError) {}}
	for end := 1; end < len(line); end++ {
		text := line + "\n" + line[:end]
		_, triples := must.Collect(ntriples.Read(strings.NewReader(text), opts))
		_, quads := must.Collect(nquads.Read(strings.NewReader(text), opts))
		_, rows := must.Collect(patch.Read(strings.NewReader("A "+line+"\nA "+line[:end]), opts))
		if triples == nil || quads == nil || rows == nil {
			t.Errorf("ending in %q gives %v, %v and %v", line[:end], triples, quads, rows)
		}
	}
	must.Equal(t, len(must.All(t, ntriples.Read(strings.NewReader(line+"\n<a b> <ex:p> <ex:o> ."), opts))), 1)
}
