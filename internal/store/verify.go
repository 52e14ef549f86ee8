package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/backend"
	"github.com/ostrichgo/ostrichgo/internal/parallel"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/runfile"
	"github.com/ostrichgo/ostrichgo/internal/stage"
	"github.com/ostrichgo/ostrichgo/pager"
)

// Verify implements backend.History.
func (r *Reader) Verify(ctx context.Context) error {
	if err := r.Complete(); err != nil {
		return err
	}
	return r.tx.Verify(func(claim func(pager.Ref) error) error { return r.verifyContent(ctx, claim) })
}

// verifyContent checks the trees, whose blocks it passes to claim, and the history.
func (r *Reader) verifyContent(ctx context.Context, claim func(pager.Ref) error) error {
	return parallel.Do(2, true, func(i int) (err error) {
		v := &verifier{Reader: r}
		if v.all, err = r.allSpans(); err != nil {
			return err
		}
		if err := v.terms.open(r.generation, r.tx, &r.head); err != nil {
			return err
		}
		if i == 0 {
			return v.trees(ctx, claim)
		}
		return v.history(ctx)
	})
}

// verifyBlocks checks that every block is the one that its tree expects.
func (r *Reader) verifyBlocks() error {
	return r.tx.Verify(func(claim func(pager.Ref) error) error {
		spans, err := r.allSpans()
		for i := 0; i < len(spans) && err == nil; i++ {
			err = cmp.Or(spans[i].reverse.Blocks(r.tx, claim), spans[i].forward.Blocks(r.tx, claim))
		}
		return cmp.Or(err, r.forest.Verify(claim), r.head.dictionary.Blocks(r.tx, claim))
	})
}

func (v *verifier) history(ctx context.Context) error {
	if err := v.tags(); err != nil {
		return err
	}
	for i, s := range v.all {
		if err := v.span(ctx, i, s); err != nil {
			return err
		}
	}
	return v.log()
}

type verifier struct {
	*Reader
	all   []*span
	terms dictionary
	// What the chains say: the changes that lead to each version, and the
	// triples of the last version checked.
	added, deleted []int64
	triples        rows.Digest
}

// allSpans returns the spans in order.
func (c *catalog) allSpans() (all []*span, err error) {
	for version, final := 0, c.head.versions == 0; !final; version = all[len(all)-1].last() {
		var s *span
		if s, final, err = c.readSpan(version); err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, nil
}

func (v *verifier) trees(ctx context.Context, claim func(pager.Ref) error) error {
	if err := v.forest.Verify(claim); err != nil {
		return err
	}
	for _, s := range v.all {
		if err := s.reverse.Verify(ctx, v.tx, claim); err != nil {
			return err
		}
		if err := s.forward.Verify(ctx, v.tx, claim); err != nil {
			return err
		}
	}
	return v.head.dictionary.Verify(ctx, v.tx, claim, func(id uint32, term []byte) error {
		found, err := v.terms.Find(term)
		if err == nil && (found != id || !stage.ValidStored(term)) {
			err = v.corrupt(fmt.Sprintf("term %d is not valid, or is in the dictionary twice", id))
		}
		return err
	})
}

// tags checks the two lists of tags against each other, and counts the records.
func (v *verifier) tags() error {
	counts := map[byte]int{}
	cursor := v.tree.Cursor()
	for ok := cursor.First(); ok; ok = cursor.Next() {
		key := cursor.Key()
		if len(key) < 2 || key[0] != mainHistory {
			return cursor.Corrupt("the catalog has an unknown record")
		}
		if counts[key[1]]++; !bytes.HasPrefix(key, keyOf(tagKeys)) {
			continue
		}
		name := string(key[2:])
		version, err := v.Tagged(name)
		if err != nil {
			return err
		}
		if _, found, err := v.tree.Get(append(versionKey(nameKeys, version), name...)); !found {
			return errors.Join(err, cursor.Corrupt("a tag is not listed with its version"))
		}
	}
	if err := cursor.Err(); err != nil {
		return err
	}
	if counts[tagKeys] != counts[nameKeys] || counts[logKeys] != v.head.versions || counts[spanKeys] != len(v.all) {
		return v.corrupt("the catalog has records that nothing accounts for")
	}
	v.added, v.deleted = make([]int64, v.head.versions), make([]int64, v.head.versions)
	return nil
}

// span checks a snapshot, its chains, and that it follows on from the span before.
func (v *verifier) span(ctx context.Context, i int, s *span) (err error) {
	index, triples, err := v.snapshot(ctx, s.snapshot)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, index.Close()) }()
	first, _, err := v.chain(ctx, s, &s.reverse, index, triples)
	if err != nil {
		return err
	}
	if i == 0 {
		v.added[0] = first.Count
	} else if first != v.triples {
		return index.Corrupt(0, fmt.Sprintf("the snapshot does not agree with the changes that lead to version %d", s.first()))
	}
	var growth Growth
	v.triples, growth, err = v.chain(ctx, s, &s.forward, index, triples)
	if g := s.growth; err == nil && (g.Added != growth.Added || g.Deleted != growth.Deleted || g.Entries != growth.Entries) {
		err = v.corrupt("a chain has the wrong counts of additions and deletions")
	}
	return err
}

// chain replays every entry against the snapshot, and returns the triples at its end.
func (v *verifier) chain(ctx context.Context, s *span, chain *delta.Chain, index *runfile.File, triples rows.Digest) (rows.Digest, Growth, error) {
	var (
		scanner  delta.Scanner
		events   rows.Merge
		snapshot runfile.Cursor
		growth   Growth
	)
	scanner.Reset(v.tx)
	snapshot.Reset(&index.Lists[rows.SPO])
	for _, kind := range bothKinds {
		if err := addAll(&events, scanner.Events(chain, kind, rows.All(rows.SPO))); err != nil {
			return triples, growth, err
		}
	}
	err := rows.EachGroup(ctx, &events, func(group []rows.Row) error {
		key := group[0].Key
		inSnapshot, err := snapshot.Contains(key)
		if err != nil {
			return err
		}
		present := inSnapshot
		for _, r := range group {
			e := delta.Event(r.Mark)
			if present = !present; e != delta.NewEvent(e.Step(), inSnapshot, present) || !v.named(key) {
				return v.corrupt(fmt.Sprintf("the chain of snapshot %d has an impossible change at step %d", s.snapshot.version, e.Step()))
			}
			growth.count(e)
			version, added := s.snapshot.version+int(e.Step()), present
			if chain == &s.reverse {
				version, added = s.snapshot.version-int(e.Step())+1, !present
			}
			if uint(version) >= uint(len(v.added)) {
				return v.corrupt("a chain has a change to a version that does not exist")
			}
			if added {
				v.added[version]++
			} else {
				v.deleted[version]++
			}
		}
		if present && !inSnapshot {
			triples.Add(key, 0)
		} else if inSnapshot && !present {
			triples.Remove(key, 0)
		}
		return nil
	})
	return triples, growth, err
}

// named reports whether the dictionary has the terms of a triple.
func (v *verifier) named(k rows.Key) bool {
	return min(k.A, k.B, k.C) > 0 && max(k.A, k.B, k.C) <= v.LastID()
}

func (v *verifier) log() error {
	var last backend.Entry
	snapshots := v.all
	for version := range v.head.versions {
		e, err := v.Entry(version)
		if err != nil {
			return err
		}
		isSnapshot := len(snapshots) > 0 && snapshots[0].snapshot.version == version
		if isSnapshot {
			if base := v.head.base; base.version == version && base != snapshots[0].snapshot {
				return v.corrupt("the dictionary does not start from a snapshot")
			}
			snapshots = snapshots[1:]
		}
		if e.Added != v.added[version] || e.Deleted != v.deleted[version] || e.Triples != last.Triples+e.Added-e.Deleted ||
			e.Snapshot != isSnapshot || version == v.head.base.version && !isSnapshot || version > 0 && e.Time.Before(last.Time) {
			return v.corrupt(fmt.Sprintf("the log entry of version %d does not agree with its changes", version))
		}
		last = e
	}
	return nil
}
