package rdfxml

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/syntax/anon"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
)

// quotation collects the one triple of a triple term.
type quotation struct{ term *anon.Node }

const secondTriple = `expected one triple within rdf:parseType="Triple", found more`

// tripleTerm reads the content of an element with rdf:parseType="Triple".
func (p *parser) tripleTerm() *anon.Node {
	outer, inner := p.quoted, new(quotation)
	p.quoted = inner
	if e := p.child(); e != nil {
		if p.node(e); p.child() != nil {
			p.fail(`expected one node element within rdf:parseType="Triple", found a second`)
		}
	}
	if p.quoted = outer; inner.term == nil {
		p.fail(`expected one triple within rdf:parseType="Triple", found none`)
	}
	return inner.term
}

// add states a triple, unless it is that of a triple term.
func (p *parser) add(subject *anon.Node, predicate anon.Name, object *anon.Node, statement anon.Name) {
	switch {
	case p.quoted == nil:
		p.nodes.Add(subject, predicate, object, statement)
	case p.quoted.term != nil || statement.Term != "":
		p.fail(secondTriple)
	default:
		if p.needQuotable(object); p.err == nil {
			p.quoted.term = p.nodes.TripleTerm(subject, predicate, object)
		}
	}
}

// needUnquoted fails within a triple term, for what makes triples of its own.
func (p *parser) needUnquoted() {
	if p.quoted != nil {
		p.fail(secondTriple)
	}
}

func (p *parser) needQuotable(object *anon.Node) {
	if !object.Quotable() {
		p.fail("expected " + ntterm.WantLessNesting)
	}
}

// reifier returns what a property element names as the reifier of its triple, or nil.
func (p *parser) reifier(e *element, a attributes) *anon.Node {
	if reference, ok := a.take("annotation"); ok {
		return &anon.Node{Name: p.resolve(e, reference)}
	} else if label, ok := a.take("annotationNodeID"); ok {
		return &anon.Node{Name: p.blank(label)}
	}
	return nil
}

func (p *parser) annotate(object, reifier *anon.Node) {
	if reifier != nil {
		p.needUnquoted()
		p.needQuotable(object)
		p.nodes.Annotate(object, reifier)
	}
}

// warnOfVersion tells, once, of something that is lost for want of rdf:version.
func (p *parser) warnOfVersion(loss string) {
	if !slices.Contains(p.warned, loss) {
		p.warned = append(p.warned, loss)
		p.source.lines.Warn(p.source.lines.Number(), loss+` unless rdf:version="1.2" is declared`)
	}
}
