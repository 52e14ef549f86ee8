package parser

import (
	"fmt"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
	"github.com/ostrichgo/ostrichgo/sparql/internal/value"
)

// inner reads the subject or the object of a triple term or of a reified triple.
func (p *parser) inner(out *algebra.Join) algebra.Node {
	switch {
	case p.Is("<<("):
		return p.tripleTerm(out)
	case p.Kind == lex.Blank || p.Is("["):
		return p.identifier()
	}
	if literal := p.TakeLiteral(); literal != "" {
		return algebra.Node{Term: literal}
	}
	return p.nameOrVariable("a variable or a term")
}

// identifier reads a variable, an IRI, or a blank node without properties.
func (p *parser) identifier() algebra.Node {
	switch {
	case p.Kind == lex.Blank:
		return p.labelled()
	case p.Take("["):
		p.Need("]")
		return p.anonymous()
	}
	return p.nameOrVariable("a variable, an IRI or a blank node")
}

func (p *parser) verb() algebra.Node {
	if p.Kind == lex.Variable {
		return algebra.Node{Var: p.variable()}
	}
	return algebra.Node{Term: p.predicate()}
}

// inTripleTerm reads the brackets of a triple term, and has parts read what is between them.
func (p *parser) inTripleTerm(parts func()) {
	if p.terms++; p.terms > ntterm.MaxNesting {
		p.FailAt(p.Token, fmt.Sprintf("triple terms are over the limit of %d levels", ntterm.MaxNesting))
	}
	if p.Need("<<("); p.Err == nil {
		parts()
	}
	p.terms--
	p.Need(")>>")
}

func (p *parser) tripleTerm(out *algebra.Join) algebra.Node {
	var t algebra.Triple
	p.inTripleTerm(func() { t = algebra.Triple{p.inner(out), p.verb(), p.inner(out)} })
	return p.quote(out, t)
}

// quote returns the node for the triple term of a pattern: a constant if it can be one.
// In an update, a constant may have blank nodes.
func (p *parser) quote(out *algebra.Join, t algebra.Triple) algebra.Node {
	if !slices.ContainsFunc(t[:], func(n algebra.Node) bool { return n.IsVar() || n.Term.Kind() == rdf.KindBlank && p.update == nil }) {
		if term := p.constant(t[0].Term, t[1].Term, t[2].Term); term != "" {
			return algebra.Node{Term: term}
		}
	}
	term := algebra.TripleTerm{Var: p.hidden(), Parts: t}
	*out = append(*out, term)
	return algebra.Node{Var: term.Var}
}

// constant returns "" for parts that make no triple term.
func (p *parser) constant(subject, predicate, object rdf.Term) rdf.Term {
	term := value.Triple(p.meter, subject, predicate, object)
	p.Expanded(len(term)) // which also stops at a failure of the meter
	return term
}

// reifier reads what reifies a triple term, which is a new blank node unless a tilde names it.
func (p *parser) reifier(out *algebra.Join, term algebra.Node) (reifier algebra.Node) {
	if p.Take("~") && (p.Kind == lex.Variable || p.Kind == lex.Blank || p.AtIRI() || p.Is("[")) {
		reifier = p.identifier()
	} else {
		reifier = p.anonymous()
	}
	p.add(out, reifier, algebra.Node{Term: vocab.Reifies}, term)
	return reifier
}

// reified reads a reified triple, and returns its reifier.
func (p *parser) reified(out *algebra.Join) algebra.Node {
	p.Enter(MaxNesting)
	defer p.Leave()
	end := func() algebra.Node {
		if p.Is("<<") {
			return p.reified(out)
		}
		return p.inner(out)
	}
	p.Need("<<")
	defer p.Need(">>")
	return p.reifier(out, p.quote(out, algebra.Triple{end(), p.verb(), end()}))
}

func (p *parser) atAnnotation() bool { return p.Is("~") || p.Is("{|") }

// annotations reads the reifiers and blocks after a triple. A block is about the reifier just before it, or else a new one.
func (p *parser) annotations(out *algebra.Join, t algebra.Triple) {
	p.Enter(MaxNesting)
	defer p.Leave()
	for term := p.quote(out, t); p.atAnnotation(); {
		if reifier := p.reifier(out, term); p.Take("{|") {
			p.properties(out, reifier)
			p.Need("|}")
		}
	}
}

// tripleExpression reads a triple term in an expression, which has no blank nodes.
func (p *parser) tripleExpression() *algebra.Expr {
	e := p.call("TRIPLE")
	p.inTripleTerm(func() {
		e.Args = []*algebra.Expr{{Node: p.nameOrVariable("a variable or an IRI")}, {Node: p.verb()}, p.operand("a variable, an IRI, a literal or a triple term")}
	})
	return e
}

// datum reads a term of VALUES.
func (p *parser) datum(want string) (t rdf.Term) {
	if p.Is("<<(") {
		p.inTripleTerm(func() {
			t = p.constant(p.TakeIRI("an IRI"), p.predicate(), p.datum("an IRI, a literal or a triple term"))
		})
	} else if t = p.TakeLiteral(); t == "" {
		t = p.TakeIRI(want)
	}
	return t
}
