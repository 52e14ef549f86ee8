package results

import (
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/rdf"
)

// Encoder appends either a Boolean, or a Head, rows and an End.
type Encoder interface {
	Boolean(dst []byte, b bool) []byte
	Head(dst []byte, variables []string) []byte
	Row(dst []byte, row []rdf.Term) []byte
	End(dst []byte) []byte
}

// Picky is an Encoder whose format cannot hold every term.
type Picky interface {
	// Check must pass a row before Row is given it.
	Check(row []rdf.Term) error
}

// plain has what the formats of lines share.
type plain struct{}

func (plain) Boolean(dst []byte, b bool) []byte { return append(strconv.AppendBool(dst, b), '\n') }
func (plain) End(dst []byte) []byte             { return dst }

// TSV has each term as in N-Triples.
type TSV struct{ plain }

// Head implements Encoder.
func (t TSV) Head(dst []byte, variables []string) []byte { return t.Row(dst, asVariables(variables)) }

func asVariables(names []string) []rdf.Term {
	row := make([]rdf.Term, len(names))
	for i, name := range names {
		row[i] = rdf.Var(name)
	}
	return row
}

// Row implements Encoder.
func (TSV) Row(dst []byte, row []rdf.Term) []byte {
	for i, t := range row {
		if i > 0 {
			dst = append(dst, '\t')
		}
		if t != "" {
			dst = t.Append(dst)
		}
	}
	return append(dst, '\n')
}

// CSV has only the text of each term.
type CSV struct{ plain }

// Head implements Encoder.
func (c CSV) Head(dst []byte, variables []string) []byte { return c.Row(dst, asVariables(variables)) }

// Row implements Encoder.
func (CSV) Row(dst []byte, row []rdf.Term) []byte {
	for i, t := range row {
		if i > 0 {
			dst = append(dst, ',')
		}
		text := csvText(t)
		// A line with nothing on it would be passed over by readers.
		if needsQuotes(text) || text == "" && len(row) == 1 {
			text = quoted(text)
		}
		dst = append(dst, text...)
	}
	return append(dst, "\r\n"...)
}

func csvText(t rdf.Term) string {
	switch t.Kind() {
	case rdf.KindBlank:
		return string(t)
	case rdf.KindTriple:
		inner, _ := t.Triple()
		object := csvText(inner.Object)
		if inner.Object.Kind() == rdf.KindLiteral {
			object = quoted(object)
		}
		return "<<( " + csvText(inner.Subject) + " " + csvText(inner.Predicate) + " " + object + " )>>"
	default:
		return t.Value()
	}
}

func quoted(text string) string { return `"` + strings.ReplaceAll(text, `"`, `""`) + `"` }

func needsQuotes(text string) bool {
	has := func(c byte) bool { return strings.IndexByte(text, c) >= 0 }
	return has(',') || has('"') || has('\n') || has('\r')
}

// Escapes counts the bytes of a term that some format may write as several.
func Escapes(t rdf.Term) (n int) {
	for _, c := range []byte(t) {
		if c < ' ' || c == 0x7F || c == 0xEF || strings.IndexByte(`"\<>&`, c) >= 0 {
			n++
		}
	}
	return n
}
