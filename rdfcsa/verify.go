package rdfcsa

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Verify implements history.History.
func (f *file) Verify(ctx context.Context) error {
	if err := f.sealed.Verify(ctx); err != nil {
		return err
	}
	s := f.newSession()
	kinds := s.verifyTerms(ctx)
	changes := make([][2]int64, f.versions) // added and deleted
	for order := range rows.ByGraph {
		s.ask(history.Query{Keys: rows.All(order)})
		s.verifySection(ctx, order, kinds, changes)
	}
	if err := cmp.Or(s.err, ctx.Err()); err != nil {
		return err
	}
	if err := s.verifyLog(changes); err != nil {
		return err
	}
	for line := range f.lines.Tree {
		h, err := f.Line(line)
		if err == nil {
			err = history.VerifyGraphs(ctx, h, func(reason string) error { return f.sealed.Corrupt(f.indexes[rows.States].states[0].at, reason) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// verifyTerms returns the kind of each term.
func (s *session) verifyTerms(ctx context.Context) []rdf.Kind {
	kinds := make([]rdf.Kind, s.termCount+1)
	var last []byte
	for id := int64(1); id <= s.termCount && cmp.Or(s.err, ctx.Err()) == nil; id++ {
		stored := s.term(id)
		kinds[id] = rdf.Term(stored).Kind()
		s.require(bytes.Compare(last, stored) < 0 && storedterm.Valid(stored), s.dictionary.at, "a term is not valid, or is out of order")
		last = append(last[:0], stored...)
	}
	return kinds
}

// verifySection checks that the keys ascend and that Ψ comes back in three steps,
// which together mean that all sections have the same triples.
func (s *session) verifySection(ctx context.Context, order rows.Order, kinds []rdf.Kind, changes [][2]int64) {
	var last rows.Key
	var flips []uint32
	var marked []rows.Row
	count := func(version int, present bool) {
		if present {
			changes[version][0]++
		} else {
			changes[version][1]++
		}
	}
	t := &s.sections[order].tally
	digests := make([]uint64, len(t.levels))
	for position := int64(0); position < s.triples && cmp.Or(s.err, ctx.Err()) == nil; position++ {
		key := s.triple(order, position)
		s.require(last.Less(key) && key.A == s.first(order, position), s.sections[order].starts, "the section that starts here is out of order")
		last = key
		flips = s.appendFlips(flips[:0], s.home(order, position))
		for level := range digests {
			for i, flip := range flips {
				digests[level] += stepHash(2*(position>>t.shift(level))+int64(i%2), uint64(flip))
			}
		}
		if order != rows.SPO && order != rows.SPOG || s.err != nil {
			continue
		}
		back := s.home(next(order), s.follow(order, position))
		isNode := func(id uint32) bool { return kinds[id] == rdf.KindIRI || kinds[id] == rdf.KindBlank }
		s.require(back == position && isNode(key.A) && kinds[key.B] == rdf.KindIRI && (key.D == 0 || isNode(key.D)),
			s.sections[order].psi.blocks.at, "the index does not spell valid triples")
		marked = marked[:0]
		for _, flip := range flips {
			marked = append(marked, rows.Row{Mark: flip})
		}
		s.lines.Changes(marked, count)
	}
	for level, want := range digests {
		if got := s.verifyLevel(ctx, t, level); ctx.Err() == nil {
			s.require(got == want, t.levels[level].frames.at, "the tally that starts here does not agree with the versions of the triples")
		}
	}
}

var stepSeed = maphash.MakeSeed()

// stepHash is what a flip adds to the digest of a level, in which the counter is numbered.
func stepHash(counter int64, version uint64) uint64 {
	return maphash.Comparable(stepSeed, [2]uint64{uint64(counter), version})
}

// verifyLevel checks that the frames of each node follow on from each other, and
// returns the digest of their steps.
func (s *session) verifyLevel(ctx context.Context, t *tally, level int) (digest uint64) {
	l, versions := &t.levels[level], int64(s.versions)
	var totals, before []int64
	node, reached := int64(-1), int64(-1) // the key of the last frame or step
	for number := int64(0); number < l.keys.count && cmp.Or(s.err, ctx.Err()) == nil; number++ {
		key := s.get(&l.keys, number)
		if key == (node+1)*versions && node+1 < t.children(level+1) {
			node++
			totals, before = make([]int64, t.counters(level, node)), make([]int64, t.counters(level, node))
		}
		if !s.require(reached < key && key < (node+1)*versions, l.keys.at, malformedTally) {
			break
		}
		f := s.openFrame(l, number, key-node*versions, before)
		ok := slices.Equal(before, totals)
		for ok && f.step() {
			totals[f.counter] += int64(f.amount)
			digest += f.amount * stepHash(2*node<<t.fanShift+int64(f.counter), f.version)
			ok = f.version < uint64(versions) && f.amount <= uint64(s.triples)
		}
		s.require(ok && f.within(), l.frames.at, malformedTally)
		reached = node*versions + int64(f.version)
	}
	return digest
}

func (s *session) verifyLog(changes [][2]int64) error {
	var tags int64
	for version, want := range changes {
		e, names, err := s.logRecord(version)
		var last history.Entry
		if version > 0 && err == nil {
			last, err = s.Entry(s.lines.Before(version))
		}
		ok := (e.Merged == "" || s.lines.Has(e.From)) && want == [2]int64{e.Added, e.Deleted} && e.Triples == last.Triples+e.Added-e.Deleted && (version == 0 || !e.Time.Before(last.Time))
		for i := 0; i < len(names) && err == nil; i++ {
			var tagged history.Ref
			tagged, err = s.TagRef(names[i])
			ok = ok && tagged == s.lines.Ref(version) && (i == 0 || names[i-1] < names[i])
		}
		if err != nil {
			return err
		}
		if !ok {
			return s.sealed.Corrupt(s.log.at, fmt.Sprintf("the log entry of version %d does not agree with its changes or its tags", version))
		}
		tags += int64(len(names))
	}
	s.require(tags == s.tags.count(), s.tags.at, "a tag is not listed with its version")
	return s.err
}
