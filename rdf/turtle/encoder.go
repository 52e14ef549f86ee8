package turtle

import (
	"io"
	"slices"

	"github.com/ostrichgo/ostrichgo/rdf"
)

const bufferSize = 64 << 10

// encoder lays out statements and blocks.
type encoder struct {
	*names
	text []byte   // not yet written
	last rdf.Quad // has no triple between statements
	// block is where the open block starts in text. No directive may stand within
	// a block, so those that it needs are put there.
	block int
}

func (e *encoder) write(s string) { e.text = append(e.text, s...) }

// flush writes the text. That of an open block is then out of reach, so every
// prefix is declared first. A block that is still small is held back instead.
func (e *encoder) flush(w io.Writer) error {
	n := len(e.text)
	switch {
	case e.last.Graph == "":
	case e.block > 0:
		n = e.block
	default:
		e.declare(e.appendRemaining(nil))
		n = len(e.text)
	}
	if n == 0 {
		return nil
	}
	_, err := w.Write(e.text[:n])
	e.text, e.block = slices.Delete(e.text, 0, n), 0
	return err
}

func (e *encoder) declare(directives []byte) {
	switch {
	case len(directives) == 0:
	case e.last.Graph == "":
		e.endStatement()
		e.text = append(e.text, directives...)
	default:
		e.text = slices.Insert(e.text, e.block, directives...)
		e.block += len(directives)
	}
}

func (e *encoder) quad(q rdf.Quad) {
	if q.Graph != e.last.Graph {
		if e.endGraph(); q.Graph != "" {
			e.text = e.appendNeeded(e.text, q.Graph)
			e.block, e.last.Graph = len(e.text), q.Graph
			e.text = append(e.appendTerm(e.text, q.Graph), " {\n"...)
		}
	}
	if !q.IsGraph() {
		e.declare(e.appendAllNeeded(nil, q.Triple, e.last.Triple))
		e.triple(q.Triple)
	}
}

func (e *encoder) triple(t rdf.Triple) {
	indent := ""
	if e.last.Graph != "" {
		indent = "    "
	}
	switch {
	case t.Subject != e.last.Subject:
		e.endStatement()
		e.write(indent)
		e.text = e.appendPredicate(append(e.appendTerm(e.text, t.Subject), ' '), t.Predicate)
	case t.Predicate != e.last.Predicate:
		e.write(" ;\n    ")
		e.write(indent)
		e.text = e.appendPredicate(e.text, t.Predicate)
	default:
		e.write(",\n        ")
		e.write(indent)
	}
	e.text, e.last.Triple = e.appendTerm(e.text, t.Object), t
}

func (e *encoder) endStatement() {
	if e.last.Subject != "" {
		e.write(" .\n\n")
	}
	e.last.Triple = rdf.Triple{}
}

func (e *encoder) endGraph() {
	switch {
	case e.last.Graph == "":
		e.endStatement()
	case e.last.Subject == "":
		e.write("}\n\n")
	default:
		e.write(" .\n}\n\n")
	}
	e.last = rdf.Quad{}
}
