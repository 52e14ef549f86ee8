package stage

import (
	"cmp"
	"context"
	"iter"
	"unsafe"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Stage holds one input at a time. Rows are marked rows.Plus or rows.Minus.
type Stage struct {
	space  *spill.Space
	limit  int
	table  *table
	chunks []*chunk
	sealed chan *table // gives back the table that is being sealed, if one is
	sorter *spill.Sorter
	ids    []uint32
	block  block
	count  int64
	graphs bool   // it has a row of a named graph
	drops  uint32 // of graphs, so far

	last       rdf.Term // the subject of the last triple, its number and mark
	lastNumber uint32
	lastMark   uint32
}

// New returns an empty stage. Call Reset before its space is closed.
func New(space *spill.Space) *Stage {
	// Larger tables miss the cache more than merging their terms costs.
	const most = 48 << 20
	return &Stage{space: space, limit: max(space.Share(16, most), 4<<10), table: new(table), sorter: space.Sorter()}
}

// Reset empties the stage.
func (s *Stage) Reset() {
	s.wait()
	for _, c := range s.chunks {
		c.free()
	}
	s.table.reset()
	s.sorter.Free()
	s.chunks, s.last, s.count, s.graphs, s.drops = nil, "", 0, false, 0
}

// Len returns the number of triples added, repeats included.
func (s *Stage) Len() int64 { return s.count }

// AddAll adds a stream of triples, which may be nil.
func (s *Stage) AddAll(ctx context.Context, triples iter.Seq2[rdf.Triple, error], mark uint32) error {
	if triples == nil {
		return nil
	}
	for t, err := range triples {
		if err == nil {
			err = s.Add(ctx, t, mark)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Add adds a triple, or says why it is not valid.
func (s *Stage) Add(ctx context.Context, t rdf.Triple, mark uint32) error {
	return s.add(ctx, &t, 0, mark)
}

// add takes the graph as a number of the current table.
func (s *Stage) add(ctx context.Context, t *rdf.Triple, graph, mark uint32) (err error) {
	if s.count++; s.count%1024 == 0 && ctx.Err() != nil {
		return ctx.Err()
	}
	if kind := t.Subject.Kind(); kind != rdf.KindIRI && kind != rdf.KindBlank || t.Predicate.Kind() != rdf.KindIRI {
		return t.Validate()
	}
	added, row := int32(mark) > 0, rows.Row{Key: rows.Key{D: graph}, Mark: mark}
	if t.Subject != s.last || mark != s.lastMark {
		if s.lastNumber, err = s.table.intern(t.Subject, added); err != nil {
			return err
		}
		s.last, s.lastMark = t.Subject, mark
	}
	row.A = s.lastNumber
	if row.B, err = s.table.intern(t.Predicate, added); err != nil {
		return err
	}
	if row.C, err = s.table.intern(t.Object, added); err != nil {
		return err
	}
	return s.put(row)
}

// AddTerm adds a lone term in stored form, as a triple that has it in every place.
// Its mark may be any number.
func (s *Stage) AddTerm(ctx context.Context, stored []byte, mark uint32) error {
	if s.count++; s.count%1024 == 0 && ctx.Err() != nil {
		return ctx.Err()
	}
	term := storedterm.Compact(stored)
	n, err := s.table.intern(rdf.Term(unsafe.String(unsafe.SliceData(term), len(term))), true) // which copies it
	if err != nil {
		return err
	}
	return s.put(rows.Row{Key: rows.Key{A: n, B: n, C: n}, Mark: mark})
}

func (s *Stage) put(row rows.Row) error {
	if s.table.rows = append(basics.Grow(s.table.rows, 1), row); s.table.size() > s.limit {
		return s.seal()
	}
	return nil
}

// seal turns the table into a chunk in the background, and goes on in another.
func (s *Stage) seal() error {
	full, next := s.table, s.wait()
	if next == nil {
		next = new(table)
	}
	c := &chunk{terms: s.space.Buffer(), rows: s.space.Buffer(), ids: s.space.Buffer()}
	var err error
	if len(s.chunks) > 0 {
		err = s.chunks[len(s.chunks)-1].err()
	}
	sealed := make(chan *table, 1)
	s.table, s.chunks, s.sealed, s.last = next, append(s.chunks, c), sealed, ""
	go func() {
		c.fill(full)
		full.reset()
		sealed <- full
	}()
	return err
}

func (s *Stage) wait() (t *table) {
	if s.sealed != nil {
		t, s.sealed = <-s.sealed, nil
	}
	return t
}

// EachTerm passes use every term in stored form, in any order, and some several times.
func (s *Stage) EachTerm(ctx context.Context, use func(term []byte) error) error {
	s.wait()
	for _, c := range s.chunks {
		for c.reader = c.terms.Reader(); c.advance(); {
			if err := use(c.term); err != nil {
				return err
			}
		}
		if err := cmp.Or(c.reader.Err(), ctx.Err()); err != nil {
			return err
		}
	}
	for n := range s.table.ends {
		if err := use(s.table.term(uint32(n))); err != nil {
			return err
		}
	}
	return nil
}
