package rdfxml

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/syntax/anon"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/textin"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// The names of the RDF namespace that belong to the syntax.
var (
	syntaxAttributes = []string{"ID", "about", "nodeID", "resource", "datatype", "parseType"}
	neverNames       = append([]string{"RDF", "aboutEach", "aboutEachPrefix", "bagID"}, syntaxAttributes...)
	// RDF 1.2 adds these. Where they can mean nothing, RDF 1.1 has them as properties.
	annotationAttributes = []string{"annotation", "annotationNodeID"}
	allSyntaxAttributes  = slices.Concat(syntaxAttributes, annotationAttributes)
)

// invalid fails because of one term, unless the options ask to skip the triples
// that use it. Then it returns the fault.
func (p *parser) invalid(format string, args ...any) *rdf.SyntaxError {
	message := fmt.Sprintf(format, args...)
	if !p.source.lines.Lenient() {
		p.fail("%s", message+textin.SkipsTriples)
		return nil
	}
	fault := p.source.errorHere(message)
	fault.InTerm = true
	return fault
}

// hold counts bytes that stay until the element that is being read ends.
func (p *parser) hold(size int) {
	p.held += size
	p.budget.Hold(size)
}

// releaseTo undoes all calls of hold since p.held had some value.
func (p *parser) releaseTo(held int) {
	p.budget.Release(p.held - held)
	p.held = held
}

func (p *parser) checked(t rdf.Term) anon.Name {
	name := anon.Name{Term: t}
	if err := t.Validate(); errors.Is(err, rdf.ErrInvalid) {
		name.Fault = p.invalid("expected a valid term: %v", err)
	} else if err != nil {
		p.fail("expected a valid term: %v", err)
	}
	return name
}

// name checks the IRI of an element or an attribute.
func (p *parser) name(full, what string, alsoNot ...string) anon.Name {
	p.hold(len(full))
	if local, ok := strings.CutPrefix(full, vocab.RDF); ok && (slices.Contains(neverNames, local) || slices.Contains(alsoNot, local)) {
		p.fail("expected %s, found rdf:%s", what, local)
	} else if !ntterm.HasScheme(full) {
		return anon.Name{Term: rdf.IRI(full), Fault: p.invalid("expected %s with a namespace, found %q", what, full)}
	}
	return p.checked(rdf.IRI(full))
}

func (p *parser) resolve(e *element, reference string) anon.Name {
	full := p.resolver.Resolve(e.base, reference)
	p.hold(len(full))
	return p.checked(rdf.IRI(full))
}

func (p *parser) plain(e *element, text string) anon.Name {
	direction := e.direction
	if e.language == "" {
		direction = ""
	} else if direction != "" && !e.rdf12 {
		p.warnOfVersion("its:dir gives no direction")
		direction = ""
	}
	p.hold(len(e.language) + len(direction))
	return p.strict(e, p.checked(rdf.DirLangLiteral(text, e.language, direction)))
}

// strict checks a literal by the rules of RDF 1.2, where that is declared.
func (p *parser) strict(e *element, literal anon.Name) anon.Name {
	if e.rdf12 && literal.Fault == nil {
		if want := ntterm.Want12(string(literal.Term)); want != "" {
			literal.Fault = p.invalid("expected %s", want)
		}
	}
	return literal
}

// xmlName returns the fault of the value of rdf:ID or rdf:nodeID.
func (p *parser) xmlName(name string) *rdf.SyntaxError {
	valid := 0
	if name == "" {
		return p.invalid("expected an XML name without a colon, found nothing")
	} else if name[0] != '.' && !ntterm.IsDigit(name[0]) {
		valid = len(name) - len(strings.TrimLeft(name[ntterm.LabelPrefix(name):], "."))
	}
	if valid < len(name) {
		return p.invalid("expected an XML name without a colon, found the %s in %.100q", ntterm.Character(name[valid:]), name)
	}
	return nil
}

func (p *parser) id(e *element, a attributes) anon.Name {
	value, ok := a.take("ID")
	if !ok {
		return anon.Name{}
	}
	fault := p.xmlName(value)
	id := p.resolve(e, "#"+value)
	sum := sha256.Sum256([]byte(id.Term))
	key := idDigest(sum[:])
	if id.Fault = cmp.Or(fault, id.Fault); id.Fault == nil && p.ids[key] {
		id.Fault = p.invalid("expected each rdf:ID once, found %q again", value)
	}
	p.ids[key] = true
	return id
}

// idDigest stands for the IRI of an rdf:ID, which a base can make very long.
type idDigest [16]byte

func (p *parser) blank(label string) anon.Name {
	name := anon.Name{Term: rdf.Blank(label), Fault: p.xmlName(label)}
	// An XML name may end in a full stop, but a label may not.
	if strings.HasSuffix(label, ".") {
		name.Term = rdf.Blank("0" + label + "0")
	}
	return name
}
