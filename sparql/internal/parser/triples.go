package parser

import (
	"strconv"

	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

func (p *parser) nameOrVariable(want string) algebra.Node {
	if p.Kind == lex.Variable {
		return algebra.Node{Var: p.variable()}
	}
	return algebra.Node{Term: p.TakeIRI(want)}
}

func (p *parser) anonymous() algebra.Node {
	if p.part(); p.template && p.update != nil {
		return p.newNode("")
	} else if p.template {
		return algebra.Node{Term: rdf.Blank("." + strconv.Itoa(p.parts))}
	}
	return algebra.Node{Var: p.hidden()}
}

func (p *parser) labelled() algebra.Node {
	defer p.Next()
	if p.template && p.update != nil {
		return p.newNode(p.Text)
	} else if p.template {
		return algebra.Node{Term: rdf.Term(p.Text)}
	}
	if block, ok := p.labels[p.Text]; ok && block != p.block {
		p.FailAt(p.Token, "expected a new blank node label, but "+p.Text+" is in another basic graph pattern")
	}
	p.labels[p.Text] = p.block
	return algebra.Node{Var: p.named(algebra.Hidden + p.Text)}
}

// triples reads the triples of one subject.
func (p *parser) triples(out *algebra.Join) {
	before, term := len(*out), p.Is("<<(")
	if subject := p.node(out); len(*out) == before || term || p.atVerb() {
		p.properties(out, subject)
	}
}

func (p *parser) atVerb() bool {
	return p.Kind == lex.Variable || p.AtIRI() || p.IsA() || !p.template && (p.Is("^") || p.Is("!") || p.Is("("))
}

func (p *parser) properties(out *algebra.Join, subject algebra.Node) {
	for more := true; more; {
		var predicate algebra.Node
		var path *algebra.Path
		switch {
		case p.Kind == lex.Variable:
			predicate.Var = p.variable()
		case p.template:
			predicate.Term = p.predicate()
		default:
			if path = p.alternatives(); path.Kind == algebra.Link {
				predicate.Term, path = path.Predicates[0], nil
			}
		}
		for more := true; more; more = p.Take(",") {
			object := p.node(out)
			if path != nil {
				p.addPath(out, subject, path, object)
			} else {
				p.add(out, subject, predicate, object)
			}
			if p.atAnnotation() && path != nil {
				p.FailAt(p.Token, "expected no reifier or annotation after a path, which is no triple")
			} else if p.atAnnotation() {
				p.annotations(out, algebra.Triple{subject, predicate, object})
			}
		}
		for more = false; p.Take(";"); {
			more = p.atVerb()
		}
	}
}

func (p *parser) add(out *algebra.Join, subject, predicate, object algebra.Node) {
	p.part()
	*out = append(*out, algebra.Triple{subject, predicate, object})
}

// addPath turns what it can of a path into triple patterns.
func (p *parser) addPath(out *algebra.Join, from algebra.Node, path *algebra.Path, to algebra.Node) {
	if p.Err != nil {
		return
	}
	switch path.Kind {
	case algebra.Link:
		p.add(out, from, algebra.Node{Term: path.Predicates[0]}, to)
	case algebra.Inverse:
		p.addPath(out, to, path.Parts[0], from)
	case algebra.Sequence:
		for i, part := range path.Parts {
			next := to
			if i+1 < len(path.Parts) {
				next = p.anonymous()
			}
			p.addPath(out, from, part, next)
			from = next
		}
	case algebra.Alternative:
		var union algebra.Union
		for _, part := range path.Parts {
			var branch algebra.Join
			p.addPath(&branch, from, part, to)
			union = append(union, branch)
		}
		*out = append(*out, union)
	default:
		p.part()
		*out = append(*out, &algebra.Walk{From: from, To: to, Path: path})
	}
}

// node reads a subject or an object, and adds the triples within it.
func (p *parser) node(out *algebra.Join) algebra.Node {
	p.Enter(MaxNesting)
	defer p.Leave()
	switch {
	case p.Is("<<"):
		return p.reified(out)
	case p.Take("["):
		node := p.anonymous()
		if !p.Is("]") {
			p.properties(out, node)
		}
		p.Need("]")
		return node
	case p.Take("("):
		return p.list(out)
	}
	return p.inner(out)
}

func (p *parser) list(out *algebra.Join) algebra.Node {
	end := algebra.Node{Term: vocab.Nil}
	if p.Take(")") {
		return end
	}
	head := p.anonymous()
	for cell := head; cell != end; {
		p.add(out, cell, algebra.Node{Term: vocab.First}, p.node(out))
		next := end
		if p.Err == nil && !p.Take(")") {
			next = p.anonymous()
		}
		p.add(out, cell, algebra.Node{Term: vocab.Rest}, next)
		cell = next
	}
	return head
}

func (p *parser) predicate() rdf.Term {
	if p.IsA() {
		p.Next()
		return vocab.Type
	}
	return p.TakeIRI("a predicate")
}

// series reads parts with a separator between them.
func (p *parser) series(kind algebra.PathKind, separator string, part func() *algebra.Path) *algebra.Path {
	parts := []*algebra.Path{part()}
	for p.Take(separator) {
		p.part()
		parts = append(parts, part())
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return &algebra.Path{Kind: kind, Parts: parts}
}

func (p *parser) alternatives() *algebra.Path {
	p.Enter(MaxNesting)
	defer p.Leave()
	return p.series(algebra.Alternative, "|", func() *algebra.Path { return p.series(algebra.Sequence, "/", p.pathElement) })
}

func wrap(kind algebra.PathKind, parts ...*algebra.Path) *algebra.Path {
	return &algebra.Path{Kind: kind, Parts: parts}
}

func (p *parser) pathElement() (path *algebra.Path) {
	inverse := p.Take("^")
	switch {
	case p.Take("("):
		path = p.alternatives()
		p.Need(")")
	case p.Take("!"):
		path = p.negated()
	default:
		path = &algebra.Path{Kind: algebra.Link, Predicates: []rdf.Term{p.predicate()}}
	}
	switch {
	case p.Take("?"):
		path = wrap(algebra.ZeroOrOne, path)
	case p.Take("*"):
		path = wrap(algebra.ZeroOrMore, path)
	case p.Take("+"):
		path = wrap(algebra.OneOrMore, path)
	}
	if inverse {
		return wrap(algebra.Inverse, path)
	}
	return path
}

func (p *parser) negated() *algebra.Path {
	forward, backward := wrap(algebra.AnyBut), wrap(algebra.AnyBut)
	several := p.Take("(")
	for more := !several || !p.Is(")"); more; more = several && p.Take("|") {
		side := forward
		if p.Take("^") {
			side = backward
		}
		side.Predicates = append(side.Predicates, p.predicate())
	}
	if several {
		p.Need(")")
	}
	switch {
	case backward.Predicates == nil:
		return forward
	case forward.Predicates == nil:
		return wrap(algebra.Inverse, backward)
	}
	return wrap(algebra.Alternative, forward, wrap(algebra.Inverse, backward))
}
