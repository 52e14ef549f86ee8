package results

import (
	"strings"
	"unicode/utf8"

	"github.com/ostrichgo/ostrichgo/internal/syntax/lex"
	"github.com/ostrichgo/ostrichgo/internal/syntax/visible"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Table has aligned columns. It takes their widths from the first rows, and
// streams the rest.
type Table struct {
	plain
	held   [][]string
	widths []int
	size   int // of what is held
	shown  bool
}

const (
	rowsHeld  = 200
	bytesHeld = 1 << 20
	widest    = 80
)

// Head implements Encoder.
func (t *Table) Head(dst []byte, variables []string) []byte {
	t.widths = make([]int, len(variables))
	return t.Row(dst, asVariables(variables))
}

// Row implements Encoder.
func (t *Table) Row(dst []byte, row []rdf.Term) []byte {
	cells := make([]string, len(row))
	for i, term := range row {
		if bare, _ := lex.BareLiteral(term.Value()); bare == term {
			cells[i] = term.Value()
		} else {
			cells[i] = visible.Line(term.String())
		}
		t.size += len(cells[i])
	}
	if t.shown {
		return t.line(dst, cells)
	}
	if t.held = append(t.held, cells); len(t.held) > rowsHeld || t.size > bytesHeld {
		return t.End(dst)
	}
	return dst
}

// End implements Encoder.
func (t *Table) End(dst []byte) []byte {
	rule := make([]string, len(t.widths))
	for _, cells := range t.held {
		for i, cell := range cells {
			t.widths[i] = max(t.widths[i], min(utf8.RuneCountInString(cell), widest))
			rule[i] = strings.Repeat("-", t.widths[i])
		}
	}
	for i, cells := range t.held {
		if dst = t.line(dst, cells); i == 0 {
			dst = t.line(dst, rule)
		}
	}
	t.held, t.shown = nil, true
	return dst
}

func (t *Table) line(dst []byte, cells []string) []byte {
	for i, cell := range cells {
		if dst = append(dst, cell...); i+1 < len(cells) {
			dst = append(dst, strings.Repeat(" ", 2+max(t.widths[i]-utf8.RuneCountInString(cell), 0))...)
		}
	}
	return append(dst, '\n')
}
