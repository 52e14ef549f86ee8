// Package rdfxml reads RDF/XML.
//
// It honours the declared encoding, and expands the internal entities that OWL
// files use, within limits. It never fetches anything. Anonymous nodes are
// labelled as package turtle labels them.
package rdfxml

import (
	"errors"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/anon"
	"github.com/ostrichgo/ostrichgo/internal/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Read streams the triples of r, which may be compressed. Malformed input ends
// the stream with a *rdf.SyntaxError.
func Read(r io.Reader, opts rdf.ReadOptions) iter.Seq2[rdf.Triple, error] {
	return func(yield func(rdf.Triple, error) bool) {
		p := &parser{ids: map[rdf.Term]bool{}}
		p.nodes.Emit = func(t rdf.Triple) {
			if p.err == nil && !yield(t, nil) {
				p.err = errStopped
			}
		}
		p.start(r, opts)
		if p.root(); p.err != nil && !errors.Is(p.err, errStopped) {
			yield(rdf.Triple{}, p.err)
		}
	}
}

var errStopped = errors.New("the caller stopped reading")

type parser struct {
	document
	nodes anon.Labeller
	ids   map[rdf.Term]bool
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

// The names of the RDF namespace that belong to the syntax.
var (
	syntaxAttributes = []string{"ID", "about", "nodeID", "resource", "datatype", "parseType"}
	neverNames       = append([]string{"RDF", "aboutEach", "aboutEachPrefix", "bagID"}, syntaxAttributes...)
)

// name checks the IRI of an element or an attribute.
func (p *parser) name(full, what string, alsoNot ...string) rdf.Term {
	if local, ok := strings.CutPrefix(full, vocab.RDF); ok && (slices.Contains(neverNames, local) || slices.Contains(alsoNot, local)) {
		p.fail("expected %s, found rdf:%s", what, local)
	} else if !ntterm.HasScheme(full) {
		p.fail("expected %s with a namespace, found %q", what, full)
	}
	return p.valid(rdf.IRI(full))
}

func (p *parser) valid(t rdf.Term) rdf.Term {
	if err := t.Validate(); err != nil {
		p.fail("expected a valid term: %v", err)
	}
	return t
}

func (p *parser) resolve(e *element, reference string) rdf.Term {
	return p.valid(rdf.IRI(p.resolver.Resolve(e.base, reference)))
}

func (p *parser) plain(e *element, text string) rdf.Term {
	return p.valid(rdf.LangLiteral(text, e.language))
}

// attributes holds those of an element: of the syntax by name, and properties.
type attributes struct {
	syntax     map[string]string
	properties [][2]rdf.Term
}

func (p *parser) attributes(e *element) (all attributes) {
	all.syntax = map[string]string{}
	for _, a := range e.attributes {
		local := a.Name.Local
		if a.namespace == "" && (local == "type" || slices.Contains(syntaxAttributes, local)) {
			a.namespace = vocab.RDF // as the first specification allowed
		}
		switch {
		case strings.HasPrefix(strings.ToLower(written(a.Name)), "xml"):
		case a.namespace == vocab.RDF && slices.Contains(syntaxAttributes, local):
			all.syntax[local] = a.Value
		case rdf.Term(a.namespace+local) == vocab.Type:
			all.properties = append(all.properties, [2]rdf.Term{vocab.Type, p.resolve(e, a.Value)})
		default:
			all.properties = append(all.properties, [2]rdf.Term{p.name(a.namespace+local, "an attribute", "Description", "li"), p.plain(e, a.Value)})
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
	for _, name := range syntaxAttributes {
		if _, ok := a.syntax[name]; ok {
			p.fail("expected no rdf:%s on this element", name)
		}
	}
	if len(a.properties) > 0 {
		p.fail("expected no attribute %v on this element", a.properties[0][0])
	}
}

func (p *parser) xmlName(name string) string {
	if trimmed := strings.TrimRight(name, "."); trimmed == "" || ntterm.IsDigit(name[0]) || ntterm.LabelPrefix(name) < len(trimmed) {
		p.fail("expected an XML name without a colon, found %q", name)
	}
	return name
}

func (p *parser) id(e *element, a attributes) rdf.Term {
	name, ok := a.take("ID")
	if !ok {
		return ""
	}
	t := p.resolve(e, "#"+p.xmlName(name))
	if p.ids[t] {
		p.fail("expected each rdf:ID once, found %q again", name)
	}
	p.ids[t] = true
	return t
}

// subject returns the node that an attribute names, and gives it the properties.
func (p *parser) subject(e *element, a *attributes, term rdf.Term, reference string) *anon.Node {
	if term == "" {
		if value, ok := a.take(reference); ok {
			term = p.resolve(e, value)
		} else if label, ok := a.take("nodeID"); ok {
			// An XML name may end in a full stop, but a label may not.
			if term = rdf.Blank(p.xmlName(label)); strings.HasSuffix(label, ".") {
				term = rdf.Blank("0" + label + "0")
			}
		}
	}
	node := &anon.Node{Term: term}
	for _, property := range a.properties {
		p.nodes.Add(node, property[0], &anon.Node{Term: property[1]}, "")
	}
	a.properties = nil
	return node
}

func (p *parser) node(e *element) *anon.Node {
	class, a := p.name(e.iri(), "a node element", "li"), p.attributes(e)
	if class != vocab.RDF+"Description" {
		a.properties = append(a.properties, [2]rdf.Term{vocab.Type, class})
	}
	node := p.subject(e, &a, p.id(e, a), "about")
	p.finish(a)
	p.properties(node)
	return node
}

func (p *parser) properties(subject *anon.Node) {
	members := 0
	for e := p.child(); e != nil; e = p.child() {
		predicate, a := p.name(e.iri(), "a property element", "Description"), p.attributes(e)
		if predicate == vocab.RDF+"li" {
			members++
			predicate = rdf.Term(vocab.RDF + "_" + strconv.Itoa(members))
		}
		statement := p.id(e, a)
		p.nodes.Add(subject, predicate, p.object(e, a), statement)
	}
}

func (p *parser) object(e *element, a attributes) *anon.Node {
	if parseType, ok := a.take("parseType"); ok {
		p.finish(a)
		return p.parsed(parseType)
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
		node = &anon.Node{Term: rdf.TypedLiteral(text, p.resolve(e, datatype))}
	} else if len(a.syntax)+len(a.properties) == 0 || !blank(text) {
		node = &anon.Node{Term: p.plain(e, text)}
	} else {
		node = p.subject(e, &a, "", "resource")
	}
	p.finish(a)
	return node
}

func (p *parser) parsed(parseType string) *anon.Node {
	switch parseType {
	case "Resource":
		node := new(anon.Node)
		p.properties(node)
		return node
	case "Collection":
		var items []*anon.Node
		for e := p.child(); e != nil; e = p.child() {
			items = append(items, p.node(e))
		}
		return anon.List(items)
	}
	var b strings.Builder
	p.literal(&b, map[string]string{})
	return &anon.Node{Term: rdf.TypedLiteral(b.String(), vocab.RDF+"XMLLiteral")}
}
