// Package rdfxml reads RDF/XML, of RDF 1.1 and 1.2.
//
// It reads XML 1.0 and 1.1, honours the declared encoding, and expands the
// internal entities that OWL files use, within limits. It never fetches anything.
// Anonymous nodes are labelled as package turtle labels them.
//
// Triple terms and base directions are read where rdf:version="1.2" is in scope,
// and annotations everywhere.
package rdfxml

import (
	"errors"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/anon"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Read streams the triples of r, which may be compressed. Malformed input ends
// the stream with a *rdf.SyntaxError.
func Read(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Triple, error] {
	return func(yield func(rdf.Triple, error) bool) {
		r, census := anon.CensusOf(r)
		p := &parser{ids: map[idDigest]bool{}}
		p.start(r, opts)
		p.nodes = anon.Labeller{Census: census, Budget: p.budget, Emit: func(t rdf.Triple, fault *rdf.SyntaxError) {
			if p.err == nil && p.source.lines.Admit(fault) && !yield(t, nil) {
				p.err = errStopped
			}
		}}
		if p.root(); p.err == nil {
			p.err = p.source.lines.End()
		}
		if p.err != nil && !errors.Is(p.err, errStopped) {
			yield(rdf.Triple{}, p.err)
		}
	}
}

var errStopped = errors.New("the caller stopped reading")

type parser struct {
	document
	nodes anon.Labeller
	ids   map[idDigest]bool
	held  int

	quoted *quotation // the innermost rdf:parseType="Triple" that is open
	warned []string
}

func (p *parser) root() {
	switch root := p.child(); {
	case root == nil:
		p.fail("expected an element, found the end of the input")
	case root.iri() == vocab.RDF+"RDF":
		for e := p.child(); e != nil; e = p.child() {
			p.nodes.Finish(p.node(e))
		}
	case root.iri() == "http://www.w3.org/2002/07/owl#Ontology" && root.name.Space == "" && len(p.namespaces["rdf"]) == 0,
		slices.ContainsFunc(root.attributes, func(a attribute) bool { return a.Name.Local == "ontologyIRI" }):
		p.fail("expected RDF/XML, found OWL/XML; save the ontology as RDF/XML or Turtle")
	default:
		p.nodes.Finish(p.node(root))
	}
	if p.child() != nil {
		p.fail("expected the end of the input, found a second root element")
	}
}

// attributes holds those of an element: of the syntax by name, and properties.
type attributes struct {
	syntax     map[string]string
	properties [][2]anon.Name
}

// attributes sorts those of an element. If annotated, it may name a reifier.
func (p *parser) attributes(e *element, annotated bool) (all attributes) {
	if len(e.attributes) > 0 {
		all.syntax = map[string]string{}
	}
	for _, a := range e.attributes {
		local := a.Name.Local
		if a.namespace == "" && (local == "type" || slices.Contains(syntaxAttributes, local)) {
			a.namespace = vocab.RDF // as the first specification allowed
		}
		switch {
		case p.err != nil, strings.HasPrefix(strings.ToLower(written(a.Name)), "xml"):
		case a.isVersion(), e.rdf12 && a.namespace == itsNamespace && (local == "dir" || local == "version"):
		case a.namespace == vocab.RDF && (slices.Contains(syntaxAttributes, local) || annotated && slices.Contains(annotationAttributes, local)):
			all.syntax[local] = a.Value
		case rdf.Term(a.namespace+local) == vocab.Type:
			all.properties = append(all.properties, [2]anon.Name{{Term: vocab.Type}, p.resolve(e, a.Value)})
		default:
			all.properties = append(all.properties, [2]anon.Name{p.name(a.namespace+local, "an attribute", "Description", "li"), p.plain(e, a.Value)})
		}
	}
	return all
}

// take removes an attribute of the syntax.
func (a attributes) take(name string) (value string, ok bool) {
	value, ok = a.syntax[name]
	delete(a.syntax, name)
	return value, ok
}

// finish fails if an attribute has not been used.
func (p *parser) finish(a attributes) {
	if len(a.syntax) > 0 {
		first := slices.IndexFunc(allSyntaxAttributes, func(name string) bool {
			_, ok := a.syntax[name]
			return ok
		})
		p.fail("expected no rdf:%s on this element", allSyntaxAttributes[first])
	}
	if len(a.properties) > 0 {
		p.fail("expected no attribute %v on this element", a.properties[0][0].Term)
	}
}

// subject returns the node that an attribute names, and gives it the properties.
func (p *parser) subject(e *element, a *attributes, name anon.Name, reference string) *anon.Node {
	if name.Term == "" {
		if value, ok := a.take(reference); ok {
			name = p.resolve(e, value)
		} else if label, ok := a.take("nodeID"); ok {
			name = p.blank(label)
		}
	}
	node := &anon.Node{Name: name}
	for _, property := range a.properties {
		p.add(node, property[0], &anon.Node{Name: property[1]}, anon.Name{})
	}
	a.properties = nil
	return node
}

func (p *parser) node(e *element) *anon.Node {
	defer p.releaseTo(p.held)
	class, a := p.name(e.iri(), "a node element", "li"), p.attributes(e, e.rdf12)
	if class.Term != vocab.RDF+"Description" {
		a.properties = append(a.properties, [2]anon.Name{{Term: vocab.Type}, class})
	}
	node := p.subject(e, &a, p.id(e, a), "about")
	p.finish(a)
	p.properties(node)
	return node
}

func (p *parser) properties(subject *anon.Node) {
	members, held := 0, p.held
	for e := p.child(); e != nil; e = p.child() {
		predicate, a := p.name(e.iri(), "a property element", "Description"), p.attributes(e, true)
		if predicate.Term == vocab.RDF+"li" {
			members++
			predicate.Term = rdf.Term(vocab.RDF + "_" + strconv.Itoa(members))
		}
		statement, reifier := p.id(e, a), p.reifier(e, a)
		if object := p.object(e, a); object != nil {
			p.annotate(object, reifier)
			p.add(subject, predicate, object, statement)
		}
		p.releaseTo(held)
	}
}

// object reads the rest of a property element. It returns nil if that says nothing.
func (p *parser) object(e *element, a attributes) *anon.Node {
	if parseType, ok := a.take("parseType"); ok {
		p.finish(a)
		return p.parsed(e, parseType)
	}
	text, child := p.content()
	if child != nil {
		if p.finish(a); !blank(text) {
			p.fail("expected text or an element, found both")
		}
		node := p.node(child)
		if p.child() != nil {
			p.fail("expected one object for a property, found a second")
		}
		return node
	}
	var node *anon.Node
	if datatype, ok := a.take("datatype"); ok {
		node = &anon.Node{Name: p.resolve(e, datatype)}
		node.Term = rdf.TypedLiteral(text, node.Term)
		node.Name = p.strict(e, node.Name)
	} else if len(a.syntax)+len(a.properties) == 0 || !blank(text) {
		node = &anon.Node{Name: p.plain(e, text)}
	} else {
		node = p.subject(e, &a, anon.Name{}, "resource")
	}
	p.finish(a)
	return node
}

func (p *parser) parsed(e *element, parseType string) *anon.Node {
	switch parseType {
	case "Resource":
		node := new(anon.Node)
		p.properties(node)
		return node
	case "Collection":
		list := new(anon.Node)
		for e := p.child(); e != nil; e = p.child() {
			p.needUnquoted()
			p.nodes.Append(list, p.node(e))
		}
		return anon.EndList(list)
	case "Triple":
		if e.rdf12 {
			return p.tripleTerm()
		}
		p.warnOfVersion(`a property with rdf:parseType="Triple" is left out`)
		p.literal(new(strings.Builder), map[string]string{})
		return nil
	}
	var b strings.Builder
	p.literal(&b, map[string]string{})
	return &anon.Node{Name: anon.Name{Term: rdf.TypedLiteral(b.String(), vocab.RDF+"XMLLiteral")}}
}
