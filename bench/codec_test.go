package bench

import (
	"errors"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vmeta"
)

// BenchmarkCodec sizes the metadata of a history's deletions in SPO order, as each
// idea is added. It starts from OSTRICH's: for each deleted triple and version, a
// version number, a flag and seven positions, in 8-byte numbers. Those first
// rows are computed, and leave out the triples. The last is measured in the trees
// that package delta writes, where triples and metadata are packed together, so
// what the same triples take without a history is given beside it.
func BenchmarkCodec(b *testing.B) {
	eachHistory(b, "daily", func(b *testing.B, h history) {
		v := openView(b, h.ingest(b, archive.Options{Strategy: archive.Never()}))
		// The triples of version 0 come first, in SPO order.
		deleted := slices.DeleteFunc(must.All(b, v.HistoryIDs(archive.IDTriple{}).All(b.Context())), func(t archive.IDVersions) bool {
			return !t.Versions.Contains(0) || t.Versions.Len() == v.Len()
		})
		var atOnce []rows.Row
		for _, t := range deleted {
			atOnce = append(atOnce, deletionRow(t, 1, false))
		}
		var s codecSizes
		var records, pages, bare int
		for b.Loop() {
			s = codecSizes{}
			s.perTriple(deleted, v.Len())
			records, pages = stored(b, deletionSteps(deleted, v.Len())...)
			bare, _ = stored(b, atOnce)
		}
		for name, size := range map[string]int{
			"1-plain-KB":                s.plainVersions + s.plainPositions,
			"2-intervals-KB":            s.intervals + s.plainPositions,
			"3-position-deltas-KB":      s.intervals + s.deltas,
			"4-varints-KB":              s.shortIntervals + s.shortDeltas,
			"5-stored-with-triples-KB":  records,
			"stored-in-pages-KB":        pages,
			"stored-without-history-KB": bare,
		} {
			b.ReportMetric(float64(size)/1e3, name)
		}
	})
}

type codecSizes struct {
	plainVersions, intervals, shortIntervals int
	plainPositions, deltas, shortDeltas      int
}

func (s *codecSizes) perTriple(deleted []archive.IDVersions, versions int) {
	last, lastVersion := make([]vmeta.Vector, len(deleted)), make([]uint32, len(deleted))
	for version := 1; version < versions; version++ {
		counts := map[archive.IDTriple]int64{}
		for i, t := range deleted {
			if t.Versions.Contains(version) {
				continue
			}
			var positions vmeta.Vector
			sub, p, o := t.Subject, t.Predicate, t.Object
			for j, pattern := range [][3]archive.ID{{sub, p, 0}, {sub, 0, o}, {sub, 0, 0}, {0, p, o}, {0, p, 0}, {0, 0, o}, {}} {
				key := archive.IDTriple{Subject: pattern[0], Predicate: pattern[1], Object: pattern[2]}
				positions[j] = counts[key]
				counts[key]++
			}
			s.plainVersions, s.plainPositions = s.plainVersions+8+1, s.plainPositions+8*vmeta.Width
			if u := vmeta.Diff(uint32(version), last[i], positions); u.Mask != 0 {
				s.deltas += 8 + 1 + 8*len(slices.DeleteFunc(slices.Clone(u.Delta[:]), func(d int64) bool { return d == 0 }))
				s.shortDeltas += len(u.Append(nil, lastVersion[i]))
				last[i], lastVersion[i] = positions, u.Version
			}
		}
	}
	for _, t := range deleted {
		var iv vmeta.Intervals
		for first, last := range t.Versions.Ranges() {
			iv.Bounds = append(iv.Bounds, uint32(first), uint32(last+1))
		}
		iv.Bounds = slices.DeleteFunc(iv.Bounds, func(v uint32) bool { return v == 0 || int(v) == versions })
		s.intervals, s.shortIntervals = s.intervals+1+8*len(iv.Bounds), s.shortIntervals+len(iv.Append(nil, 0))
	}
}

// deletionSteps returns the changes to the triples, for each version after the first.
func deletionSteps(deleted []archive.IDVersions, versions int) [][]rows.Row {
	steps := make([][]rows.Row, versions-1)
	for _, t := range deleted {
		for version := 1; version < versions; version++ {
			if present := t.Versions.Contains(version); present != t.Versions.Contains(version-1) {
				steps[version-1] = append(steps[version-1], deletionRow(t, version, present))
			}
		}
	}
	return steps
}

func deletionRow(t archive.IDVersions, step int, present bool) rows.Row {
	return rows.Row{
		Key:  rows.Key{A: uint32(t.Subject), B: uint32(t.Predicate), C: uint32(t.Object)},
		Mark: uint32(delta.NewEvent(uint32(step), true, present)),
	}
}

// stored writes the steps as a chain of one segment. It returns the bytes of all keys
// and values in its trees, and of the pages that hold them, as means of the orders.
func stored(b *testing.B, steps ...[]rows.Row) (records, pages int) {
	db := must.Get(pager.Open(filepath.Join(scratch(b), "chain.db"), pager.Options{Create: true}))(b)
	defer db.Close()
	tx := must.Get(db.BeginWrite())(b)
	defer tx.Close()
	w := delta.NewRowWriter(tx, delta.Chain{}, delta.WriteOptions{})
	for _, step := range steps {
		must.OK(b, w.Append(b.Context(), int64(len(step)), func() rows.Stream {
			s := rows.Slice(slices.Clone(step))
			return &s
		}))
	}
	chain := must.Get(w.Finish(b.Context(), true))(b)

	// A tree's root comes before its other blocks, so a block not yet seen is a root.
	seen := map[pager.Ref]bool{}
	must.OK(b, chain.Verify(b.Context(), tx, func(root pager.Ref) error {
		if seen[root] {
			return nil
		}
		tree := btree.Open(tx, root)
		c := tree.Cursor()
		for ok := c.First(); ok; ok = c.Next() {
			records += len(c.Key()) + len(c.Value())
		}
		return errors.Join(c.Err(), tree.Verify(func(ref pager.Ref) error {
			seen[ref] = true
			payload, err := tx.Read(ref)
			pages += (len(payload) + pager.Overhead + pager.PageSize - 1) / pager.PageSize
			return err
		}))
	}))
	return records / rows.Orders, pages * pager.PageSize / rows.Orders
}
