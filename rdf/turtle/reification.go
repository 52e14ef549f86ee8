package turtle

import (
	"github.com/ostrichgo/ostrichgo/internal/syntax/anon"
	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// tripleTerm reads <<( s p o )>>.
func (p *parser) tripleTerm() *anon.Node {
	if p.tripleTerms++; p.tripleTerms > ntterm.MaxNesting {
		p.Expected(ntterm.WantLessNesting)
	}
	node := p.innerTriple(false)
	p.Need(")>>")
	p.tripleTerms--
	return node
}

// reifiedTriple reads << s p o ~ r >>, and returns the reifier.
func (p *parser) reifiedTriple() *anon.Node {
	p.Enter(rdf.MaxNesting)
	defer p.Leave()
	triple, reifier := p.innerTriple(true), p.reifier()
	p.Need(">>")
	p.nodes.Add(reifier, anon.Name{Term: vocab.Reifies}, triple, anon.Name{})
	return reifier
}

// innerTriple reads an opening bracket and three terms, and returns their triple
// term. Only a reified triple may have others of its kind within it.
func (p *parser) innerTriple(reified bool) *anon.Node {
	p.Next()
	var subject, object *anon.Node
	if reified && p.Is("<<") {
		subject = p.reifiedTriple()
	} else {
		subject = p.identifier(lex.Subject, "a subject")
	}
	predicate := p.named(p.predicate())
	size := len(subject.Term) + len(predicate.Term)
	p.Budget.Hold(size)
	defer p.Budget.Release(size)
	start := p.Token
	switch {
	case reified && p.Is("<<"):
		object = p.reifiedTriple()
	case p.Is("["):
		object = p.identifier(lex.Object, "an object")
	default:
		object = p.term(lex.Object)
	}
	if p.needQuotable(start, object); p.Err != nil {
		return new(anon.Node)
	}
	return p.nodes.TripleTerm(subject, predicate, object)
}

func (p *parser) needQuotable(at lex.Token, object *anon.Node) {
	if !object.Quotable() {
		p.FailAt(at, "expected "+ntterm.WantLessNesting)
	}
}

// identifier reads an IRI, a label or [].
func (p *parser) identifier(place lex.Place, want string) *anon.Node {
	if p.Take("[") {
		p.Need("]")
		return new(anon.Node)
	}
	return &anon.Node{Name: p.named(p.resource(place, want))}
}

// reifier reads a tilde and its name. Without either the reifier is anonymous.
func (p *parser) reifier() *anon.Node {
	if p.Take("~") && (p.AtIRI() || p.Kind == lex.Blank || p.Is("[")) {
		return p.identifier(lex.Object, "a reifier")
	}
	return new(anon.Node)
}

// annotations reads the reifiers and the blocks that follow an object. A block is
// about the reifier just before it, and else about a new one.
func (p *parser) annotations(object *anon.Node) {
	for p.Is("~") || p.Is("{|") {
		p.needQuotable(p.Token, object)
		reifier := p.reifier()
		p.nodes.Annotate(object, reifier)
		if p.Take("{|") {
			p.Enter(rdf.MaxNesting)
			p.properties(reifier)
			p.Need("|}")
			p.Leave()
		}
	}
}
