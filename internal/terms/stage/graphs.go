package stage

import (
	"context"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// AddQuad is Add for a quad. One that stands for its graph becomes a row with only a
// B, and so comes before all others. Rows of named graphs have marks for Split.
func (s *Stage) AddQuad(ctx context.Context, c *rdf.QuadChange) error {
	var mark, epoch uint32
	if c.IsGraph() && c.Deleted {
		s.drops++
	}
	if c.Graph != "" {
		epoch = s.drops
	}
	if mark = rows.Plus + epoch; c.Deleted {
		mark = rows.Minus - epoch
	}
	if c.Graph == "" {
		return s.add(ctx, &c.Triple, 0, mark)
	} else if kind := c.Graph.Kind(); kind != rdf.KindIRI && kind != rdf.KindBlank {
		return c.Validate()
	}
	graph, err := s.table.intern(c.Graph, !c.Deleted)
	if s.graphs = true; err != nil {
		return err
	} else if c.IsGraph() {
		return s.put(rows.Row{Key: rows.Key{B: graph}, Mark: mark})
	}
	return s.add(ctx, &c.Triple, graph, mark)
}

// HasGraphs reports whether AddQuad was given a named graph.
func (s *Stage) HasGraphs() bool { return s.graphs }

// Split returns rows.Plus or rows.Minus for the mark of a row of a named graph, and how
// many graphs had been dropped by then. Sorting loses the sequence of rows with different
// keys, and this tells whether one came before its graph was dropped.
func Split(mark uint32) (sign, drops uint32) {
	if int32(mark) > 0 {
		return rows.Plus, mark - rows.Plus
	}
	return rows.Minus, rows.Minus - mark
}
