// Package turtle reads and writes Turtle and TriG, of RDF 1.1 and 1.2.
//
// An anonymous node, be it [], a list or a reifier without a name, gets a label
// made from its content and its place. The same statements therefore give the same
// triples in whatever order they come, and two nodes that are alike stay two.
// Labels that are written out are kept.
package turtle

import (
	"errors"
	"io"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/syntax/anon"
	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Read streams the triples of Turtle, which may be compressed. Malformed input
// ends the stream with a *rdf.SyntaxError.
func Read(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Triple, error] {
	return func(yield func(rdf.Triple, error) bool) {
		parse(r, opts, false, func(q rdf.Quad, err error) bool { return yield(q.Triple, err) })
	}
}

// ReadTriG is Read for TriG, which is Turtle with named graphs. With opts.Graphs,
// a named block without triples gives a quad for which IsGraph holds.
func ReadTriG(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Quad, error] {
	return func(yield func(rdf.Quad, error) bool) { parse(r, opts, true, yield) }
}

var errStopped = errors.New("the caller stopped reading")

type parser struct {
	*lex.Lexer
	nodes       anon.Labeller
	trig        bool
	emptyGraphs bool
	tripleTerms int // that the parser is within
}

func parse(r io.Reader, opts rdf.ReadOptions, trig bool, yield func(rdf.Quad, error) bool) {
	r, census := anon.CensusOf(r)
	p := parser{Lexer: lex.New(r, opts, false), trig: trig, emptyGraphs: opts.Graphs}
	p.nodes = anon.Labeller{Census: census, Budget: p.Budget, Emit: func(t rdf.Triple, fault *rdf.SyntaxError) {
		if p.Err == nil && p.Lines.Admit(fault) && !yield(rdf.Quad{Triple: t, Graph: p.nodes.Graph.Term}, nil) {
			p.Stop(errStopped)
		}
	}}
	for p.Kind != lex.End {
		p.statement()
	}
	if p.Err == nil {
		p.Err = p.Lines.End()
	}
	if p.Err != nil && !errors.Is(p.Err, errStopped) {
		yield(rdf.Quad{}, p.Err)
	}
}

// named returns a term that was just read, with its fault if it has one.
func (p *parser) named(t rdf.Term) anon.Name { return anon.Name{Term: t, Fault: p.TakeFault()} }

func (p *parser) statement() {
	switch {
	case p.Kind == lex.Language && (p.Text == "prefix" || p.Text == "base" || p.Text == "version"):
		p.Declare()
		p.Need(".")
	case p.TakeDirective():
	case p.trig && p.Is("{"):
		p.graph(nil)
	case p.trig && p.TakeWord("graph"):
		start := p.Token
		if name, form := p.subject(); form == simple {
			p.graph(name)
		} else {
			p.FailAt(start, "expected the name of a graph")
		}
	default:
		if subject, form := p.subject(); p.trig && form == simple && p.Is("{") {
			p.graph(subject)
		} else {
			p.triples(subject, form)
			p.Need(".")
		}
	}
}

func (p *parser) graph(name *anon.Node) {
	if name != nil {
		p.nodes.Graph = p.nodes.Finish(name)
	}
	if p.Need("{"); p.emptyGraphs && name != nil && p.Is("}") {
		p.nodes.Emit(rdf.Triple{}, p.nodes.Graph.Fault)
	}
	for more := true; more && !p.Is("}"); more = p.Take(".") {
		p.triples(p.subject())
	}
	p.Need("}")
	p.nodes.Graph = anon.Name{}
}

// form is how a subject was written.
type form uint8

const (
	simple    form = iota // a name, a label or []
	described             // [ with properties ] or << a triple >>, which needs no more of them
	list
)

func (p *parser) subject() (*anon.Node, form) {
	switch {
	case p.Take("["):
		if p.Take("]") {
			return new(anon.Node), simple
		}
		return p.description(), described
	case p.Is("("):
		return p.list(), list
	case p.Is("<<"):
		return p.reifiedTriple(), described
	}
	return &anon.Node{Name: p.named(p.resource(lex.Subject, "a subject or a directive"))}, simple
}

func (p *parser) triples(subject *anon.Node, f form) {
	if f != described || p.AtIRI() || p.IsA() {
		p.properties(subject)
	}
	p.nodes.Finish(subject)
}

func (p *parser) properties(subject *anon.Node) {
	for more := true; more; {
		predicate := p.named(p.predicate())
		p.Budget.Hold(len(predicate.Term))
		for more := true; more; more = p.Take(",") {
			object := p.object(lex.Object)
			p.annotations(object)
			p.nodes.Add(subject, predicate, object, anon.Name{})
		}
		p.Budget.Release(len(predicate.Term))
		for more = false; p.Take(";"); {
			more = p.AtIRI() || p.IsA()
		}
	}
}

func (p *parser) predicate() rdf.Term {
	if p.IsA() {
		p.Next()
		return vocab.Type
	}
	p.Place = lex.Predicate
	return p.TakeIRI("a predicate")
}

func (p *parser) resource(place lex.Place, want string) rdf.Term {
	if p.Place = place; p.Kind == lex.Blank {
		return p.TakeBlank()
	}
	return p.TakeIRI(want)
}

func (p *parser) object(place lex.Place) *anon.Node {
	if p.Kind == lex.Symbol && (p.Is("[") || p.Is("(") || p.Is("<<")) {
		node, _ := p.subject()
		return node
	}
	return p.term(place)
}

// term reads a literal, a triple term, an IRI or a label.
func (p *parser) term(place lex.Place) *anon.Node {
	if p.Is("<<(") {
		return p.tripleTerm()
	}
	p.Place = place
	term := p.TakeLiteral()
	if term == "" {
		term = p.resource(place, "an object")
	}
	return &anon.Node{Name: p.named(term)}
}

// description reads what follows an opening bracket.
func (p *parser) description() *anon.Node {
	p.Enter(rdf.MaxNesting)
	defer p.Leave()
	node := new(anon.Node)
	p.properties(node)
	p.Need("]")
	return node
}

func (p *parser) list() *anon.Node {
	p.Enter(rdf.MaxNesting)
	defer p.Leave()
	list := new(anon.Node)
	for p.Next(); p.Kind != lex.End && !p.Is(")"); {
		p.nodes.Append(list, p.object(lex.Item))
	}
	p.Need(")")
	return anon.EndList(list)
}
