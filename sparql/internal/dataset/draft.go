package dataset

import (
	"context"

	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// drafted reads a history whose last version is not committed. Only a query at that
// very version sees it.
type drafted struct {
	history.Direct
	committed history.Direct
	version   int
}

// source returns what answers a query, or nil if the pattern has a term that it lacks.
func (d drafted) source(q history.Query, pattern rows.Key) history.Direct {
	switch {
	case q.Kind == history.At && q.To == d.version:
		return d.Direct
	case d.version == 0 || max(pattern.A, pattern.B, pattern.C, pattern.D) > d.committed.LastID():
		return nil
	}
	return d.committed
}

func (d drafted) Match(ctx context.Context, q history.Query, pattern rows.Key, offset int64, use func([]rows.Row) bool) error {
	if source := d.source(q, pattern); source != nil {
		return source.Match(ctx, q, pattern, offset, use)
	}
	return nil
}

func (d drafted) Bound(q history.Query, pattern rows.Key) (int64, error) {
	if source := d.source(q, pattern); source != nil {
		return source.Bound(q, pattern)
	}
	return 0, nil
}

func (d drafted) Graphs(ctx context.Context, q history.Query, graph uint32, use func([]rows.Row) bool) error {
	if source := d.source(q, rows.Key{D: graph}); source != nil {
		return source.Graphs(ctx, q, graph, use)
	}
	return nil
}

// countAt counts matches in the default graph of a version, which may be the draft.
func (d *Data) countAt(ctx context.Context, version int, pattern Triple) (int64, error) {
	view := d.view
	if draft, ok := d.direct.(drafted); ok && version != draft.version {
		if view = d.versions; draft.source(d.version(version).query(), pattern.key(0)) == nil {
			return 0, nil
		}
	}
	return view.AtIDs(version, pattern.stored()).Count(ctx)
}
