package catalog

import (
	"time"

	"github.com/ostrichgo/ostrichgo/delta"
)

// Growth is what the forward chain has come to, for snapshot strategies.
type Growth struct {
	Added, Deleted int64 // from the snapshot to the newest version. Undoing what a line inherited makes them negative
	Entries        int64 // changes that were not local
	ChangeRatio    float64
	FirstDuration  time.Duration
}

// Progress describes a chain that has just been given a version.
type Progress struct {
	Growth
	Version, Snapshot        int
	Triples, SnapshotTriples int64
	Duration                 time.Duration
}

// Count accounts for one change.
func (g *Growth) Count(e delta.Event) {
	n := &g.Added
	if e.Kind() == delta.Deletion {
		n = &g.Deleted
	}
	if e.Local() {
		*n--
	} else {
		*n++
		g.Entries++
	}
}

// EndStep accounts for a step whose events have been counted.
func (g *Growth) EndStep(snapshotTriples int64) {
	if union := snapshotTriples + g.Added; union > 0 {
		g.ChangeRatio += float64(max(g.Added+g.Deleted, 0)) / float64(union)
	}
}
