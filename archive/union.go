package archive

import (
	"cmp"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// union turns the sorted results of all graphs into those of their union. The graph is
// the last field of their keys, so the rows of a triple come together.
type union struct {
	history history.History
	query   *history.Query
	source  rows.Stream
	counter history.Session // for a diff
	ended   bool

	last    rows.Key   // of the source
	present bool       // after its last row
	held    []rows.Row // of the triple in hand: versions in A, with what they do to its number of graphs
	batch   []rows.Row
}

// Next implements rows.Stream.
func (u *union) Next() ([]rows.Row, error) {
	for u.batch = u.batch[:0]; len(u.batch) == 0 && !u.ended; {
		batch, err := u.source.Next()
		if u.ended = len(batch) == 0; u.ended && err == nil {
			err = u.endTriple()
		}
		for i := 0; i < len(batch) && err == nil; i++ {
			err = u.take(batch[i])
		}
		if err != nil {
			return nil, err
		}
	}
	return u.batch, nil
}

func (u *union) take(r rows.Row) (err error) {
	if r.A != u.last.A || r.B != u.last.B || r.C != u.last.C {
		err = u.endTriple()
	}
	change := rows.Row{Mark: r.Mark}
	if u.query.Kind == history.Across {
		change = rows.Row{Key: rows.Key{A: r.Mark}, Mark: rows.Minus}
		if u.present = r.Key != u.last || !u.present; u.present {
			change.Mark = rows.Plus
		}
	}
	u.last, u.held = r.Key, append(u.held, change)
	return err
}

func (u *union) endTriple() (err error) {
	changes, triple := u.held, rows.Key{A: u.last.A, B: u.last.B, C: u.last.C}
	if u.held = u.held[:0]; len(changes) == 0 {
		return nil
	} else if u.query.Kind == history.At {
		u.batch = append(u.batch, rows.Row{Key: triple, Mark: rows.Plus})
		return nil
	}
	var graphs int64 // that have the triple
	if u.query.Kind == history.Diff {
		graphs, err = u.holders(triple)
	}
	slices.SortFunc(changes, func(a, b rows.Row) int { return cmp.Compare(a.A, b.A) })
	for len(changes) > 0 {
		was, version := graphs > 0, changes[0].A
		for ; len(changes) > 0 && changes[0].A == version; changes = changes[1:] {
			graphs += int64(int32(changes[0].Mark))
		}
		switch {
		case was == (graphs > 0):
		case u.query.Kind == history.Across:
			u.batch = append(u.batch, rows.Row{Key: triple, Mark: version})
		case was:
			u.batch = append(u.batch, rows.Row{Key: triple, Mark: rows.Minus})
		default:
			u.batch = append(u.batch, rows.Row{Key: triple, Mark: rows.Plus})
		}
	}
	return err
}

// holders counts the graphs that have a triple in the version that a diff starts from.
func (u *union) holders(triple rows.Key) (n int64, err error) {
	if u.counter == nil {
		if u.counter, err = u.history.NewSession(); err != nil {
			return 0, err
		}
	}
	keys := rows.Matching(triple).In(u.query.Keys.Order)
	n, _, err = u.counter.Bound(history.Query{Kind: history.At, Keys: keys, To: u.query.From, Scope: history.AllGraphs})
	return n, err
}
