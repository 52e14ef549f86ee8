package input_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/internal/input"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

const (
	spo            = "<ex:s> <ex:p> <ex:o> "
	added, deleted = "A " + spo + ".", "D " + spo + "."
)

// in returns the rest of a row or a quad, with the one triple in some graph.
func in(graph int) string { return fmt.Sprintf(" %s<ex:g%d> .\n", spo, graph) }

func TestChangesKeepToTheGraphOfTheInputsBefore(t *testing.T) {
	for _, files := range [][]string{
		{"1.rdfp", "A" + in(1), "2.rdfp", "D" + in(2)},
		{"1.nq", in(1), "2.rdfp", "D" + in(2)},
		{"1.rdfp", "A" + in(1), "empty.rdfp", "TX . TC .", "2.rdfp", deleted},
	} {
		o := read(t, input.Options{}, write(t, files...), nil)
		must.Fail(t, o.err, nil, "2.rdfp", "several graphs", "<ex:g1>", "--graph")
		must.Equal(t, len(o.versions), len(files)/2-1)
	}
	o := read(t, input.Options{}, write(t, "1.rdfp", "A"+in(1), "2.nq", in(2), "3.rdfp", "D"+in(2), "4.nt", spo+".", "5.rdfp", "D"+in(3)), nil)
	must.Equal(t, o.versions, []string{added, added, deleted, added, deleted})
}

func TestATripleLeavesTheUnionWithItsLastGraph(t *testing.T) {
	union := input.Options{Graph: input.Union}
	o := read(t, union, write(t,
		"1.nq", in(1)+in(2),
		"2.rdfp", "TX . D"+in(1)+"D"+in(1)+"D"+in(3)+"TC .",
		"3.rdfp", "TX . A"+in(1)+"TA . TX . D"+in(2)+"TA . TX . TC .",
		"4.rdfp", "D"+in(2)), nil)
	must.OK(t, o.err)
	must.Equal(t, o.versions, []string{added + "|" + added, "", "", deleted})
}

func TestTheUnionRefusesADeletionItCannotJudge(t *testing.T) {
	stored := input.Options{Graph: input.Union, Stored: func(rdf.Quad) (bool, error) { return true, nil }}
	var many strings.Builder
	for graph := range 140_000 {
		many.WriteString(in(graph))
	}
	for name, c := range map[string]struct {
		opts  input.Options
		files []string
	}{
		"stored before":      {stored, []string{"d.rdfp", "A" + in(1) + "D" + in(1)}},
		"from plain triples": {input.Options{Graph: input.Union}, []string{"1.nt", spo + ".", "d.rdfp", "D" + in(1)}},
		"over the memory":    {input.Options{Graph: input.Union, Memory: 1}, []string{"1.nq", many.String(), "d.rdfp", "D" + in(1)}},
	} {
		t.Run(name, func(t *testing.T) {
			must.Fail(t, read(t, c.opts, write(t, c.files...), nil).err, nil, "d.rdfp", "another graph may still hold it")
		})
	}
	// Changes that name no graph are meant for the union itself.
	must.Equal(t, read(t, stored, write(t, "d.rdfp", deleted), nil).versions, []string{deleted})
}
