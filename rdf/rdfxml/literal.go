package rdfxml

import (
	"cmp"
	"encoding/xml"
	"maps"
	"slices"
	"strings"

	"github.com/ostrichgo/ostrichgo/rdf"
)

var (
	escapeText      = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")
	escapeAttribute = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;")
)

// literal writes the content of the current element as exclusive canonical XML
// with comments. Rendered has the namespaces that the output has in scope.
func (d *document) literal(b *strings.Builder, rendered map[string]string) {
	for {
		if b.Len() > rdf.MaxTermSize {
			d.fail("this XML literal is over the limit for a term")
		}
		switch t := d.token().(type) {
		case nil, xml.EndElement:
			return
		case xml.CharData:
			b.WriteString(escapeText.Replace(string(t)))
		case xml.Comment:
			b.WriteString("<!--" + string(t) + "-->")
		case xml.ProcInst:
			b.WriteString("<?" + strings.TrimSuffix(t.Target+" "+string(t.Inst), " ") + "?>")
		case *element:
			d.literalElement(b, t, rendered)
		}
	}
}

func (d *document) literalElement(b *strings.Builder, e *element, rendered map[string]string) {
	used := map[string]string{e.name.Space: e.namespace}
	for _, a := range e.attributes {
		if a.Name.Space != "" {
			used[a.Name.Space] = a.namespace
		}
	}
	b.WriteString("<" + written(e.name))
	for _, prefix := range slices.Sorted(maps.Keys(used)) {
		if outer := rendered[prefix]; prefix != "xml" && outer != used[prefix] {
			b.WriteString(" " + strings.TrimSuffix("xmlns:"+prefix, ":") + `="` + escapeAttribute.Replace(used[prefix]) + `"`)
			rendered[prefix], used[prefix] = used[prefix], outer
		}
	}
	slices.SortFunc(e.attributes, func(x, y attribute) int {
		return cmp.Or(cmp.Compare(x.namespace, y.namespace), cmp.Compare(x.Name.Local, y.Name.Local))
	})
	for _, a := range e.attributes {
		b.WriteString(" " + written(a.Name) + `="` + escapeAttribute.Replace(a.Value) + `"`)
	}
	b.WriteString(">")
	d.literal(b, rendered)
	b.WriteString("</" + written(e.name) + ">")
	maps.Copy(rendered, used)
}
