package history

import (
	"cmp"
	"context"
	"fmt"

	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// Readable is the part of a History that gives its keys.
type Readable interface {
	Len() int
	LastID() uint32
	Flags() Flags
	NewSession() (Session, error)
}

// VerifyGraphs checks that the states of the named graphs follow from their quads. It
// reads all quads once, and holds one graph's log at a time.
func VerifyGraphs(ctx context.Context, h Readable, corrupt func(string) error) error {
	quads, err := h.NewSession()
	states, failed := h.NewSession()
	if err = cmp.Or(err, failed); err != nil || h.Len() == 0 {
		return err
	}
	all, _, err := quads.Open(Query{Kind: Across, Keys: rows.All(rows.GSPO), Sorted: true}, 0)
	if err != nil {
		return err
	}
	var (
		queue = rows.Queue{Source: all}
		tally = Tally{}
		last  rows.State
		ended uint32 // the version at which last did, or 0
		ok    = true
	)
	wrong := func() error {
		return corrupt(fmt.Sprintf("the revisions of graph %d do not agree with its changes", last.Graph))
	}
	revisions, err := Sorted(states, rows.States)
	if err != nil {
		return err
	}
	err = rows.EachGroup(ctx, revisions, func(flips []rows.Row) error {
		if err := checkFlips(flips, rows.States, h.LastID(), h.Len()); err != nil {
			return err
		}
		s, version := flips[0].State(), flips[0].Mark
		if s.Graph != last.Graph {
			if ended > 0 || len(tally) > 0 {
				return wrong()
			}
			last, ended = rows.State{Graph: s.Graph, Revision: -1}, version
			counter := tally.Counter()
			err := queue.Through(ctx, s.Graph, func(flip rows.Row) {
				ok = ok && flip.A == s.Graph
				counter(flip)
			})
			if err != nil {
				return err
			}
		}
		change := tally[int(version)]
		ok = ok && h.Flags()&Dataset != 0 && len(flips) <= 2 && s.Revision == last.Revision+1 && version == ended && (version > 0 || s.Revision == 0) &&
			s.Triples == last.Triples+change.Added-change.Deleted
		delete(tally, int(version))
		if last, ended = s, 0; len(flips) > 1 {
			ended = flips[1].Mark
		}
		if !ok {
			return wrong()
		}
		return nil
	})
	if err != nil {
		return err
	}
	if rest, err := queue.Next(); err != nil || ended == 0 && len(tally)+len(rest) == 0 {
		return err
	}
	return wrong()
}

// Tally counts changes by version.
type Tally map[int]struct{ Added, Deleted int64 }

// Counter returns what takes the rows of Across, one by one.
func (t Tally) Counter() func(flip rows.Row) {
	var key rows.Key
	var present bool
	return func(flip rows.Row) {
		n := t[int(flip.Mark)]
		if present = flip.Key != key || !present; present {
			n.Added++
		} else {
			n.Deleted++
		}
		t[int(flip.Mark)], key = n, flip.Key
	}
}
