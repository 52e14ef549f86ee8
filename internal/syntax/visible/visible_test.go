package visible_test

import (
	"io"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/syntax/visible"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
)

func TestLine(t *testing.T) {
	for text, want := range map[string]string{
		"":                               "",
		"\x1b[2Ja\r\n\tb\x7f":            `\u001B[2Ja\u000D\u000A\u0009b\u007F`,
		"\u0080\u0085\u009b\u009f":       `\u0080\u0085\u009B\u009F`,
		"a\u202etxt.\u202cb":             `a\u202Etxt.\u202Cb`,
		"\u061c\u200e\u200f\u2066\u2069": `\u061C\u200E\u200F\u2066\u2069`,
		"\u2028\u2029":                   `\u2028\u2029`,
		"caf\xe9\x9b.nt":                 `caf\xE9\x9B.nt`,
	} {
		must.Equal(t, visible.Line(text), want)
	}
	const ordinary = "C:\\café\u00a0שלום 日本 می\u200cخواهم 👩\u200d🔬 \ufffd"
	must.Equal(t, visible.Line(ordinary), ordinary)
}

func TestWriterKeepsLinesAndTabs(t *testing.T) {
	const text = "a\tb\r\nc\u009b\n"
	var out strings.Builder
	must.Equal(t, must.Get(io.WriteString(visible.Writer(&out), text))(t), len(text))
	must.Equal(t, out.String(), "a\tb\\u000D\nc\\u009B\n")
}
