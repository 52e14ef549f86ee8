package parser

import (
	"strconv"

	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

// updating is the state that only an update needs.
type updating struct {
	data, deleting bool // of the quads that are being read

	blanks  int             // so far, in all operations
	numbers map[string]int  // of the labels in this operation's quads
	inData  map[string]bool // the labels of every INSERT DATA
}

func (p *parser) inData() bool { return p.update != nil && p.update.data }

// newNode returns the blank node of some quads for a label, or another each time for "".
func (p *parser) newNode(label string) algebra.Node {
	u := p.update
	n, known := u.numbers[label]
	switch {
	case u.deleting:
		p.FailAt(p.Token, "expected no blank node in what is deleted, nor a list or an unnamed reifier: match it with a variable")
	case known:
	case u.data && u.inData[label]:
		p.FailAt(p.Token, "expected a new blank node label, but "+label+" is in another INSERT DATA")
	default:
		if u.blanks++; label != "" {
			u.numbers[label], u.inData[label] = u.blanks, u.data || u.inData[label]
			p.hold(partSize)
		}
		n = u.blanks
	}
	return algebra.Node{Term: rdf.Blank(strconv.Itoa(n))}
}

// quads reads a block of them. It calls subject for the triples of each subject, and
// empty for a GRAPH that has none.
func (p *parser) quads(data, deleting bool, subject, empty func(graph *algebra.Node)) {
	p.template, p.update.data, p.update.deleting = true, data, deleting
	defer func() { p.template, p.update.data = false, false }()
	triples := func(graph *algebra.Node) {
		for more := true; more && !p.Is("}") && !p.IsWord("GRAPH"); more = p.Take(".") {
			subject(graph)
		}
	}
	p.Need("{")
	for triples(nil); p.TakeWord("GRAPH"); triples(nil) {
		name := p.nameOrVariable(wantGraph)
		if p.Need("{"); p.Is("}") {
			empty(&name)
		}
		triples(&name)
		p.Need("}")
		p.Take(".")
	}
	p.Need("}")
}

func (p *parser) data(deleting bool) *algebra.Data {
	op := &algebra.Data{Deleted: deleting}
	var parts algebra.Join
	p.quads(true, deleting, func(graph *algebra.Node) {
		at := p.Token
		parts = parts[:0]
		p.triples(&parts)
		for _, part := range parts {
			op.Quads = append(op.Quads, p.ground(at, part, graph))
		}
	}, func(*algebra.Node) {})
	return op
}

// ground returns a part of some data as a quad, or fails at a token.
func (p *parser) ground(at lex.Token, part algebra.Op, graph *algebra.Node) rdf.Quad {
	t, ok := part.(algebra.Triple)
	q := rdf.Quad{Triple: rdf.Triple{Subject: t[0].Term, Predicate: t[1].Term, Object: t[2].Term}}
	if graph != nil {
		q.Graph = graph.Term
	}
	if !ok {
		p.FailAt(at, "expected an IRI or a blank node as the subject of each triple term")
	} else if err := q.Validate(); err != nil {
		p.FailAt(at, err.Error())
	}
	return q
}

// quadTemplate reads a template of op. It also returns it as a pattern.
func (p *parser) quadTemplate(op *algebra.Modify, deleting bool) (quads []algebra.Quad, pattern algebra.Join) {
	var open *algebra.Node // the graph that the last part of the pattern is for
	enter := func(graph *algebra.Node) {
		p.part()
		open, pattern = graph, append(pattern, &algebra.Graph{Name: *graph, Of: algebra.Join{}})
	}
	p.quads(false, deleting, func(graph *algebra.Node) {
		var parts algebra.Join
		if p.triples(&parts); graph == nil {
			pattern = append(pattern, parts...)
		} else {
			if graph != open {
				enter(graph)
			}
			last, _ := pattern[len(pattern)-1].(*algebra.Graph)
			group, _ := last.Of.(algebra.Join)
			group = append(group, parts...)
			last.Of = group
		}
		if graph == nil && op.With != "" {
			graph = &algebra.Node{Term: op.With}
		}
		for _, part := range parts {
			switch part := part.(type) {
			case algebra.Triple:
				quads = append(quads, algebra.Quad{Triple: part, Graph: graph})
			case algebra.TripleTerm:
				op.Terms = append(op.Terms, part)
			}
		}
	}, enter)
	return quads, pattern
}
