package rdfcsa

import (
	"bytes"
	"cmp"
	"context"
	"fmt"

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
	for order := range rows.Order(rows.Orders) {
		s.verifySection(ctx, order, kinds, changes)
	}
	if err := cmp.Or(s.err, ctx.Err()); err != nil {
		return err
	}
	return s.verifyLog(changes)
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
	for position := int64(0); position < s.triples && cmp.Or(s.err, ctx.Err()) == nil; position++ {
		key := s.triple(order, position)
		ok := s.require(last.Less(key), s.sections[order].starts, "the section that starts here is out of order")
		if last = key; !ok || order != rows.SPO {
			continue
		}
		back := s.follow(rows.OSP, s.follow(rows.POS, s.follow(rows.SPO, position)))
		s.require(back == position && (kinds[key.A] == rdf.KindIRI || kinds[key.A] == rdf.KindBlank) && kinds[key.B] == rdf.KindIRI,
			s.sections[order].psi.blocks.at, "the index does not spell valid triples")
		flips = s.appendFlips(flips[:0], position)
		for i := 0; i < len(flips) && s.err == nil; i++ {
			changes[flips[i]][i%2]++
		}
	}
}

func (s *session) verifyLog(changes [][2]int64) error {
	var last history.Entry
	var tags int64
	for version, want := range changes {
		e, names, err := s.logRecord(version)
		ok := want == [2]int64{e.Added, e.Deleted} && e.Triples == last.Triples+e.Added-e.Deleted && (version == 0 || !e.Time.Before(last.Time))
		for i := 0; i < len(names) && err == nil; i++ {
			var tagged int
			tagged, err = s.Tagged(names[i])
			ok = ok && tagged == version && (i == 0 || names[i-1] < names[i])
		}
		if err != nil {
			return err
		}
		if !ok {
			return s.sealed.Corrupt(s.log.at, fmt.Sprintf("the log entry of version %d does not agree with its changes or its tags", version))
		}
		last, tags = e, tags+int64(len(names))
	}
	s.require(tags == s.tags.count(), s.tags.at, "a tag is not listed with its version")
	return s.err
}
