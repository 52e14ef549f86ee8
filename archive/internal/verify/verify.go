package verify

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/dictionary"
	"github.com/ostrichgo/ostrichgo/archive/internal/scan"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
	"github.com/ostrichgo/ostrichgo/pager"
)

// All is Content, and also checks that every page is accounted for.
func All(ctx context.Context, r *scan.Reader) error {
	return r.Tx.Verify(func(claim func(pager.Ref) error) error { return Content(ctx, r, claim) })
}

// Content checks the trees, whose blocks it passes to claim, and the history.
func Content(ctx context.Context, r *scan.Reader, claim func(pager.Ref) error) error {
	return basics.Parallel(2, true, func(i int) (err error) {
		v := &verifier{Reader: r}
		if err := v.terms.Open(r.Generation, r.Tx, &r.Head); err != nil {
			return err
		}
		if i == 0 {
			return v.trees(ctx, claim)
		}
		err = v.Verify()
		for line := 0; line <= r.Head.LastLine && err == nil; line++ {
			if v.Reader, err = r.On(line); err == nil {
				err = v.history(ctx)
			}
		}
		return err
	})
}

// Blocks checks that every block is the one that its tree expects.
func Blocks(r *scan.Reader) error {
	return r.Tx.Verify(func(claim func(pager.Ref) error) error {
		err := r.EachSpan(func(_ int, s *catalog.Span) error {
			return cmp.Or(s.Reverse.Blocks(r.Tx, claim), s.Forward.Blocks(r.Tx, claim))
		})
		return cmp.Or(err, r.Blocks(claim), r.Head.Dictionary.Blocks(r.Tx, claim))
	})
}

// history checks the versions of one line.
func (v *verifier) history(ctx context.Context) (err error) {
	if v.all, err = v.Spans(v.Number); err != nil || v.Number > 0 && v.all[0].First() == v.Len()-1 {
		return err
	}
	v.added, v.deleted = make([]int64, v.Len()), make([]int64, v.Len())
	for i, s := range v.all {
		if err := v.span(ctx, i, s); err != nil {
			return err
		}
	}
	if err := v.log(); err != nil {
		return err
	}
	return history.VerifyGraphs(ctx, v.Reader, v.Corrupt)
}

type verifier struct {
	*scan.Reader
	all    []*catalog.Span
	terms  dictionary.Reader
	before *delta.RowWriter // has the changes that a span inherits, if it does
	// What the chains say: the changes that lead to each version, and the
	// triples of the last version checked.
	added, deleted []int64
	triples        rows.Digest
	states         int64 // of graphs, among the keys at the end of a reverse chain
}

func (v *verifier) trees(ctx context.Context, claim func(pager.Ref) error) error {
	if err := v.Blocks(claim); err != nil {
		return err
	}
	err := v.EachSpan(func(_ int, s *catalog.Span) error {
		if err := s.Reverse.Verify(ctx, v.Tx, claim); err != nil {
			return err
		}
		return s.Forward.Verify(ctx, v.Tx, claim)
	})
	if err != nil {
		return err
	}
	return v.Head.Dictionary.Verify(ctx, v.Tx, claim, func(id uint32, term []byte) error {
		found, err := v.terms.Find(term)
		if err == nil && (found != id || !storedterm.Valid(term)) {
			err = v.Corrupt(fmt.Sprintf("term %d is not valid, or is in the dictionary twice", id))
		}
		return err
	})
}

// span checks a snapshot, its chains, and that it follows on from the span before.
func (v *verifier) span(ctx context.Context, i int, s *catalog.Span) (err error) {
	if s.Inherits() {
		return v.inherited(ctx, s)
	}
	index, triples, err := v.snapshot(ctx, s.Snapshot)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, index.Close()) }()
	v.states = index.Lists[rows.ByGraph].Len
	first, _, err := v.chain(ctx, s, &s.Reverse, index, triples)
	if err != nil {
		return err
	}
	if i == 0 {
		v.added[0] = first.Count - v.states
	} else if first != v.triples {
		return index.Corrupt(0, fmt.Sprintf("the snapshot does not agree with the changes that lead to version %d", s.First()))
	}
	return v.forward(ctx, s, index, triples)
}

// inherited checks the first span of a line. What it starts from has been checked.
func (v *verifier) inherited(ctx context.Context, s *catalog.Span) error {
	start, err := v.Version(s.First())
	var triples rows.Digest
	for class := rows.Triples; class < rows.Classes && len(v.all) > 1 && err == nil; class++ {
		var keys rows.Stream
		if keys, err = start.Sorted(class.Orders()[0]); err == nil {
			err = rows.EachRow(ctx, keys, func(r rows.Row) error {
				triples.Add(r.Key, 0)
				return nil
			})
		}
	}
	if err != nil {
		return err
	}
	v.before = delta.NewRowWriter(v.Tx, delta.Chain{}, delta.WriteOptions{}) // which only reads
	v.before.Inherited = start.Inherited
	defer func() { v.before = nil }()
	return v.forward(ctx, s, start.Index, triples)
}

func (v *verifier) forward(ctx context.Context, s *catalog.Span, index *runfile.File, triples rows.Digest) (err error) {
	var growth catalog.Growth
	v.triples, growth, err = v.chain(ctx, s, &s.Forward, index, triples)
	if g := s.Growth; err == nil && (g.Added != growth.Added || g.Deleted != growth.Deleted || g.Entries != growth.Entries) {
		err = v.Corrupt("a chain has the wrong counts of additions and deletions")
	}
	return err
}

// chain replays every entry against the snapshot, and returns the triples at its end.
func (v *verifier) chain(ctx context.Context, s *catalog.Span, chain *delta.Chain, index *runfile.File, triples rows.Digest) (rows.Digest, catalog.Growth, error) {
	var (
		scanner  delta.RowScanner
		events   rows.Merge
		snapshot [rows.Classes]runfile.Cursor
		growth   catalog.Growth
	)
	scanner.Reset(v.Tx)
	for class := range rows.Class(rows.Classes) {
		order := class.Orders()[0]
		snapshot[class].Reset(&index.Lists[order])
		for _, kind := range scan.BothKinds {
			if err := scan.AddAll(&events, scanner.Events(chain, kind, rows.All(order))); err != nil {
				return triples, growth, err
			}
		}
	}
	err := rows.EachGroup(ctx, &events, func(group []rows.Row) error {
		key := group[0].Key
		inSnapshot, err := snapshot[key.Class()].Contains(key)
		var changed bool
		if err == nil && v.before != nil {
			changed, err = v.before.Holds(delta.NewEvent(0, inSnapshot, true).Kind(), key)
		}
		if err != nil {
			return err
		}
		was := inSnapshot != changed
		present := was
		for _, r := range group {
			e := delta.Event(r.Mark)
			if present = !present; e != delta.NewEvent(e.Step(), inSnapshot, present) || !key.Within(1, v.LastID()) {
				return v.Corrupt(fmt.Sprintf("the chain of snapshot %d has an impossible change at step %d", s.Snapshot.Version, e.Step()))
			}
			switch version := s.VersionOf(chain, e.Step()); {
			case uint(version) >= uint(len(v.added)):
				return v.Corrupt("a chain has a change to a version that does not exist")
			case key.Class() == rows.States && present:
				v.states++
			case key.Class() == rows.States:
				v.states--
			case present != (chain == &s.Reverse):
				growth.Count(e)
				v.added[version]++
			default:
				growth.Count(e)
				v.deleted[version]++
			}
		}
		if present && !was {
			triples.Add(key, 0)
		} else if was && !present {
			triples.Remove(key, 0)
		}
		return nil
	})
	return triples, growth, err
}

func (v *verifier) log() (err error) {
	var last history.Entry
	snapshots, first, base := v.all, 0, v.Head.Base
	if v.Number > 0 {
		if last, err = v.Entry(snapshots[0].First()); err != nil {
			return err
		}
		snapshots, first, base.Version = snapshots[1:], snapshots[0].First()+1, -1
	}
	for version := first; version < v.Len(); version++ {
		e, err := v.Entry(version)
		if err != nil {
			return err
		}
		isSnapshot := len(snapshots) > 0 && snapshots[0].Snapshot.Version == version
		if isSnapshot {
			if base.Version == version && base != snapshots[0].Snapshot {
				return v.Corrupt("the dictionary does not start from a snapshot")
			}
			snapshots = snapshots[1:]
		}
		if e.Added != v.added[version] || e.Deleted != v.deleted[version] || e.Triples != last.Triples+e.Added-e.Deleted ||
			e.Snapshot != isSnapshot || version == base.Version && !isSnapshot || version > 0 && e.Time.Before(last.Time) {
			return v.Corrupt(fmt.Sprintf("the log entry of version %d does not agree with its changes", version))
		}
		last = e
	}
	return nil
}
