package bench

import (
	"slices"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/vmeta"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// BenchmarkCodec sizes the metadata of a history's deletions in SPO order, as each
// idea is added. It starts from OSTRICH's: for each deleted triple and version, a
// version number, a flag and seven positions, in 8-byte numbers.
func BenchmarkCodec(b *testing.B) {
	eachHistory(b, "daily", func(b *testing.B, h history) {
		v := openView(b, h.ingest(b, archive.Options{Strategy: archive.Never()}))
		// The triples of version 0 come first, in SPO order.
		deleted := slices.DeleteFunc(must.All(b, v.HistoryIDs(archive.IDTriple{}).All(b.Context())), func(t archive.IDVersions) bool {
			return !t.Versions.Contains(0) || t.Versions.Len() == v.Len()
		})
		var s codecSizes
		for b.Loop() {
			s = codecSizes{}
			s.perTriple(deleted, v.Len())
			s.perRun(deleted, v.Len())
		}
		for name, size := range map[string]int{
			"1-plain-KB":           s.plainVersions + s.plainPositions,
			"2-intervals-KB":       s.intervals + s.plainPositions,
			"3-position-deltas-KB": s.intervals + s.deltas,
			"4-varints-KB":         s.shortIntervals + s.shortDeltas,
			"5-vectors-at-runs-KB": s.shortIntervals + s.runDeltas,
		} {
			b.ReportMetric(float64(size)/1e3, name)
		}
	})
}

type codecSizes struct {
	plainVersions, intervals, shortIntervals       int
	plainPositions, deltas, shortDeltas, runDeltas int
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

// perRun keeps a vector for each group of seven runs, and of seven groups, as package delta does.
func (s *codecSizes) perRun(deleted []archive.IDVersions, versions int) {
	for member := rows.RunLen; member < len(deleted); member *= vmeta.Width {
		for group := range slices.Chunk(deleted, member*vmeta.Width) {
			var updates []vmeta.Update
			var last vmeta.Vector
			for version := 1; version < versions; version++ {
				var counts vmeta.Vector
				for i, t := range group {
					if !t.Versions.Contains(version) {
						counts[i/member]++
					}
				}
				if u := vmeta.Diff(uint32(version), last, counts); u.Mask != 0 {
					updates, last = append(updates, u), counts
				}
			}
			for end, chunk := range vmeta.Chunks(0, updates) {
				s.runDeltas += len(chunk) + len(vsi.AppendKey(nil, uint64(end)))
			}
		}
	}
}
