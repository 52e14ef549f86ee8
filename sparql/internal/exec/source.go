package exec

import (
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/sparql/internal/cache"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
	"github.com/ostrichgo/ostrichgo/sparql/internal/table"
)

// The columns of matches: the three places, the graph as a fourth if there are several, and in
// the history a stretch of versions. A triple that comes and goes is a match for each stretch.
const (
	graphColumn = 3 + iota
	fromColumn
	toColumn
	matchColumns
)

// shape is a triple pattern, with a bit for each place that is bound when it is looked
// up, and one for each that must equal the place after it.
type shape struct {
	constants   dataset.Triple
	bound, same uint8
}

// source gives the matches of a shape in a graph: from the archive, or from a table of all.
type source struct {
	shape
	graph    dataset.Graph
	quads    dataset.Quads // the graph, if it is several
	key      cache.Key
	table    *table.Table
	estimate int64 // of all matches, or -1
	refused  bool  // there is no room for a table
}

// sources is the part of a Run that keeps them.
type sources struct {
	byShape          map[sourceKey]*source
	tableRoom, inUse int64 // bytes
	openLookups      int
}

type sourceKey struct {
	graph dataset.Graph
	shape
}

func (r *Run) source(s shape) *source {
	const mostKept = 1 << 12
	found := r.byShape[sourceKey{r.active, s}]
	if found == nil {
		if r.byShape == nil || len(r.byShape) == mostKept {
			r.dropTables(func(*source) bool { return true })
			r.byShape = map[sourceKey]*source{}
		}
		found = &source{shape: s, graph: r.active, key: cache.Key{Graph: r.active.Key(), Pattern: s.constants, Bound: s.bound, Same: s.same}, estimate: -1}
		found.quads, _ = r.active.(dataset.Quads)
		r.byShape[sourceKey{r.active, s}] = found
	}
	return found
}

func (r *Run) dropTables(which func(*source) bool) {
	for _, s := range r.byShape {
		if s.table != nil && which(s) {
			r.inUse, s.table = r.inUse-int64(s.table.Size()), nil
		}
	}
}

// A lookup in the archive costs about twice what this many rows of a table do.
const rowsPerLookup = 64

// tableFor returns the table of a source, if the lookups so far and these would pay for it.
// For a shape with nothing bound, they count the times that it has been read whole.
func (r *Run) tableFor(s *source, lookups int) *table.Table {
	// The archive orders the triples of one predicate otherwise than a table of all would.
	const predicateOnly = 2
	if s.table != nil || s.refused || s.constants == (dataset.Triple{}) && s.bound&^(1<<graphColumn) == predicateOnly && lookups < mostLookups {
		return s.table
	}
	t, total := r.data.Cache.Table(s.key, int64(lookups))
	if t == nil && total > 0 {
		if s.estimate < 0 {
			var err error
			s.estimate, err = s.graph.Estimate(s.constants)
			r.Check(err)
		}
		if s.bound == 0 || total > 1 && total*rowsPerLookup >= s.estimate {
			t = r.load(s)
		}
	}
	if s.refused = s.refused || t != nil && !r.roomFor(t.Size()); t != nil && !s.refused {
		s.table, r.inUse = t, r.inUse+int64(t.Size())
	}
	return s.table
}

// mostLookups is enough to pay for any table.
const mostLookups = 1 << 30

func (r *Run) roomFor(size int) bool {
	if r.inUse+int64(size) > r.tableRoom {
		r.dropTables(func(s *source) bool { return s.graph != r.active })
	}
	return r.inUse+int64(size) <= r.tableRoom
}

// load reads all matches into a table, unless they take too much room.
func (r *Run) load(s *source) *table.Table {
	var key []int
	all, width, n := r.newMatches(s), 0, 0
	for c, column := range all {
		if column != nil {
			width++
		}
		if s.bound>>c&1 == 1 {
			key = append(key, c)
		}
	}
	// While it is built, a table may also use the room that the query itself has.
	fits := func(n int) bool {
		return r.roomFor(4*width*n) && r.inUse+r.Used()+int64(4*width*n+table.BuildingSize(n, width)) <= 2*r.tableRoom
	}
	if s.graph.Tight() {
		if s.refused = !fits(int(s.estimate)); s.refused {
			return nil
		}
		r.data.Cache.Trim(r.tableRoom - 4*int64(width)*s.estimate)
		for c := range all {
			if all[c] != nil {
				all[c] = make([]cell, 0, s.estimate+s.estimate/32)
			}
		}
	}
	whole := r.Check(s.graph.Match(r.Context(), s.constants, 0, func(batch []rows.Row) bool {
		n += r.appendMatches(s, &all, batch)
		s.refused = !fits(n)
		return !s.refused
	}))
	if !whole || s.refused {
		return nil
	}
	t := table.New(all[:], n, key, r.OK)
	if t != nil {
		r.data.Cache.Trim(r.tableRoom - int64(t.Size()))
		r.data.Cache.Put(s.key, t)
	}
	return t
}

// matches is columns of matches. Those of constants are nil.
type matches [matchColumns][]cell

func (r *Run) newMatches(s *source) (m matches) {
	timed := s.graph.Timed()
	for c := range m {
		if c < graphColumn && s.constants[c] == 0 || c == graphColumn && s.quads != nil || c >= fromColumn && timed {
			m[c] = []cell{}
		}
	}
	return m
}

// in returns the graph of a name, or for 0 all that the source has.
func (s *source) in(name cell) dataset.Graph {
	if name == 0 {
		return s.graph
	}
	return s.quads.In(name)
}

// appendMatches returns how many it has appended. It may change the batch.
func (r *Run) appendMatches(s *source, m *matches, batch []rows.Row) int {
	if s.same != 0 {
		batch = slices.DeleteFunc(batch, func(t rows.Row) bool {
			return s.same&1 != 0 && t.A != t.B || s.same&2 != 0 && t.B != t.C || s.same&4 != 0 && t.C != t.A
		})
	}
	if m[fromColumn] != nil {
		from, to, kept := basics.Grow(m[fromColumn], len(batch)), basics.Grow(m[toColumn], len(batch)), 0
		for i, end := 0, cell(r.data.Versions().Len()); i < len(batch); i, kept = i+1, kept+1 {
			batch[kept], from, to = batch[i], append(from, batch[i].Mark), append(to, end)
			if i+1 < len(batch) && batch[i+1].Key == batch[kept].Key {
				i++
				to[len(to)-1] = batch[i].Mark
			}
		}
		m[fromColumn], m[toColumn], batch = from, to, batch[:kept]
	}
	for c, column := range m[:fromColumn] {
		if column == nil {
			continue
		}
		m[c] = basics.Grow(column, len(batch))[:len(column)+len(batch)]
		added := m[c][len(column):]
		for i := range batch {
			added[i] = [...]cell{batch[i].A, batch[i].B, batch[i].C, batch[i].D}[c]
		}
	}
	return len(batch)
}

// lookUp passes use the matches of a pattern in the archive, some at a time, in a buffer. A
// name other than 0 chooses one of the graphs of the source.
func (r *Run) lookUp(s *source, pattern dataset.Triple, name cell, offset int64, buffer *matches, use func(n int) bool) bool {
	// Each lookup that waits for others keeps cursors and decoded runs.
	const few, perLookup = 8, 256 << 10
	if r.openLookups++; r.openLookups > few {
		defer r.Refund(perLookup)
		r.Charge(perLookup)
	}
	more := r.OK()
	wanted := r.newMatches(s)
	r.Check(s.in(name).Match(r.Context(), pattern, offset, func(batch []rows.Row) bool {
		for c := range buffer {
			if wanted[c] == nil || buffer[c] == nil {
				buffer[c] = wanted[c]
			}
			buffer[c] = buffer[c][:0]
		}
		more = more && use(r.appendMatches(s, buffer, batch))
		return more
	}))
	r.openLookups--
	return more && r.Err() == nil
}
