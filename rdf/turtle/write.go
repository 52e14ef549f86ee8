package turtle

import (
	"io"
	"iter"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// WriteOptions tunes Write and WriteTriG.
type WriteOptions struct {
	// Prefixes maps prefixes to namespaces; the default is rdf.CommonPrefixes.
	// Each is declared just before its first use, or before the block of TriG
	// that has it. Before a block of more than 64 KiB, all are declared.
	Prefixes map[string]string
}

// Write writes a stream of triples as Turtle, up to its first error. Consecutive
// triples share their subject and predicate. Blank nodes keep their labels.
func Write(w io.Writer, triples iter.Seq2[rdf.Triple, error], opts WriteOptions) error {
	return WriteTriG(w, func(yield func(rdf.Quad, error) bool) {
		triples(func(t rdf.Triple, err error) bool { return yield(rdf.Quad{Triple: t}, err) })
	}, opts)
}

// WriteTriG is Write for TriG. Consecutive quads of a named graph share a block,
// and those of the default graph need none. A quad for which IsGraph holds gives
// an empty block, unless it is next to other quads of its graph.
func WriteTriG(w io.Writer, quads iter.Seq2[rdf.Quad, error], opts WriteOptions) error {
	if opts.Prefixes == nil {
		opts.Prefixes = rdf.CommonPrefixes()
	}
	e := encoder{names: newNames(opts.Prefixes)}
	for q, err := range quads {
		if err != nil {
			return err
		}
		if e.quad(q); len(e.text) > bufferSize {
			if err := e.flush(w); err != nil {
				return err
			}
		}
	}
	e.endGraph()
	return e.flush(w)
}
