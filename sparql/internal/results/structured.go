package results

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/syntax/vocab"
	"github.com/ostrichgo/ostrichgo/rdf"
)

var (
	kindNames  = [...]string{rdf.KindIRI: "uri", rdf.KindBlank: "bnode", rdf.KindLiteral: "literal", rdf.KindTriple: "triple"}
	placeNames = []string{"subject", "predicate", "object"}
)

// parts returns the terms of a triple term, which SPARQL 1.2 writes as a structure.
func parts(t rdf.Term) []rdf.Term {
	inner, _ := t.Triple()
	return []rdf.Term{inner.Subject, inner.Predicate, inner.Object}
}

// annotation returns the language or the datatype that a literal states, and its direction.
func annotation(t rdf.Term) (name, text, direction string) {
	if language := t.Language(); language != "" {
		language, direction, _ = strings.Cut(language, "--")
		return "xml:lang", language, direction
	} else if datatype := t.Datatype(); datatype != "" && datatype != vocab.String {
		return "datatype", string(datatype), ""
	}
	return "", "", ""
}

// JSON is the SPARQL 1.2 Query Results JSON Format.
type JSON struct {
	variables []string
	started   bool
}

// appendString relies on the escapes of canonical N-Triples being JSON's too.
func appendString(dst []byte, s string) []byte {
	return append(ntterm.AppendEscaped(append(dst, '"'), s), '"')
}

// Boolean implements Encoder.
func (*JSON) Boolean(dst []byte, b bool) []byte {
	return fmt.Appendf(dst, "{\"head\":{},\"boolean\":%t}\n", b)
}

// Head implements Encoder.
func (j *JSON) Head(dst []byte, variables []string) []byte {
	j.variables, dst = variables, append(dst, `{"head":{"vars":[`...)
	for i, name := range variables {
		if i > 0 {
			dst = append(dst, ',')
		}
		dst = appendString(dst, name)
	}
	return append(dst, `]},"results":{"bindings":[`...)
}

// Row implements Encoder.
func (j *JSON) Row(dst []byte, row []rdf.Term) []byte {
	if j.started {
		dst = append(dst, ',')
	}
	j.started = true
	return appendObject(append(dst, '\n'), j.variables, row)
}

func appendObject(dst []byte, names []string, row []rdf.Term) []byte {
	dst = append(dst, '{')
	start := len(dst)
	for i, t := range row {
		if t == "" {
			continue
		}
		if len(dst) > start {
			dst = append(dst, ',')
		}
		dst = append(appendString(dst, names[i]), `:{"type":`...)
		if dst = append(appendString(dst, kindNames[t.Kind()]), `,"value":`...); t.Kind() == rdf.KindTriple {
			dst = appendObject(dst, placeNames, parts(t))
		} else {
			dst = appendString(dst, t.Value())
		}
		if name, text, direction := annotation(t); name != "" {
			if dst = appendString(append(appendString(append(dst, ','), name), ':'), text); direction != "" {
				dst = appendString(append(dst, `,"its:dir":`...), direction)
			}
		}
		dst = append(dst, '}')
	}
	return append(dst, '}')
}

// End implements Encoder.
func (*JSON) End(dst []byte) []byte { return append(dst, "\n]}}\n"...) }

// XML is the SPARQL Query Results XML Format.
type XML struct{ variables []string }

const xmlStart = "<?xml version=\"1.0\"?>\n<sparql xmlns=\"http://www.w3.org/2005/sparql-results#\">\n"

// NotXML is the error for a character that XML 1.0 forbids, even as a reference.
type NotXML struct {
	variable  string
	character rune
}

func (e NotXML) Error() string {
	return fmt.Sprintf("a value of ?%s has the character %U, which XML cannot hold; ask for the results as JSON", e.variable, e.character)
}

func (NotXML) Unwrap() error { return errors.ErrUnsupported }

// Check implements Picky.
func (x *XML) Check(row []rdf.Term) error {
	for i, t := range row {
		if r, found := forbidden(t); found {
			return NotXML{x.variables[i], r}
		}
	}
	return nil
}

func forbidden(t rdf.Term) (r rune, found bool) {
	if t.Kind() == rdf.KindTriple {
		for _, part := range parts(t) {
			if r, found = forbidden(part); found {
				break
			}
		}
		return r, found
	}
	for _, r := range t {
		if r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xFFFE || r == 0xFFFF {
			return r, true
		}
	}
	return 0, false
}

func appendText(dst []byte, s string) []byte {
	for _, r := range s {
		if r == '<' || r == '>' || r == '&' || r == '"' || r == '\r' {
			dst = fmt.Appendf(dst, "&#%d;", r)
		} else {
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}

// Boolean implements Encoder.
func (*XML) Boolean(dst []byte, b bool) []byte {
	return fmt.Appendf(dst, "%s<head/>\n<boolean>%t</boolean>\n</sparql>\n", xmlStart, b)
}

// Head implements Encoder.
func (x *XML) Head(dst []byte, variables []string) []byte {
	x.variables, dst = variables, append(dst, xmlStart+"<head>"...)
	for _, name := range variables {
		dst = append(dst, `<variable name="`+name+`"/>`...)
	}
	return append(dst, "</head>\n<results>\n"...)
}

// Row implements Encoder.
func (x *XML) Row(dst []byte, row []rdf.Term) []byte {
	dst = append(dst, "<result>"...)
	for i, t := range row {
		if t != "" {
			dst = append(appendElement(append(dst, `<binding name="`+x.variables[i]+`">`...), t), "</binding>"...)
		}
	}
	return append(dst, "</result>\n"...)
}

func appendElement(dst []byte, t rdf.Term) []byte {
	dst = append(append(dst, '<'), kindNames[t.Kind()]...)
	if name, text, direction := annotation(t); name != "" {
		// The namespace is declared where it is used, so that results without directions stay those of 1.1.
		if dst = append(appendText(append(dst, " "+name+`="`...), text), '"'); direction != "" {
			dst = append(dst, ` xmlns:its="http://www.w3.org/2005/11/its" its:version="2.0" its:dir="`+direction+`"`...)
		}
	}
	if dst = append(dst, '>'); t.Kind() == rdf.KindTriple {
		for i, part := range parts(t) {
			dst = append(appendElement(append(dst, "<"+placeNames[i]+">"...), part), "</"+placeNames[i]+">"...)
		}
	} else {
		dst = appendText(dst, t.Value())
	}
	return append(dst, "</"+kindNames[t.Kind()]+">"...)
}

// End implements Encoder.
func (*XML) End(dst []byte) []byte { return append(dst, "</results>\n</sparql>\n"...) }
