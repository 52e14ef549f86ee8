package snapshot

import (
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// sections is the order in which an HDT dictionary's sections are given IDs.
// Predicates come first because small IDs pack well.
var sections = [...]int{hdtfile.Predicates, hdtfile.Shared, hdtfile.Subjects, hdtfile.Objects}

// Terms reads an HDT dictionary as one list of IDs from 1. A term that is both a
// predicate and something else has the predicate's ID, and its other is unused.
type Terms struct {
	layout  *hdtfile.Layout
	cursors [len(sections)]hdtfile.TermCursor
	before  [len(sections) + 1]int64
}

// Reset points t at a file.
func (t *Terms) Reset(l *hdtfile.Layout) {
	t.layout = l
	for i, section := range sections {
		t.cursors[i].Reset(&l.Sections[section])
		t.before[i+1] = t.before[i] + l.Sections[section].Len
	}
}

// Len returns the highest ID.
func (t *Terms) Len() int64 { return t.before[len(sections)] }

// locate returns the section of an ID and its number there, or nil.
func (t *Terms) locate(id uint32) (*hdtfile.TermCursor, int64) {
	for i := range t.cursors {
		if n := int64(id); n > t.before[i] && n <= t.before[i+1] {
			return &t.cursors[i], n - t.before[i] - 1
		}
	}
	return nil, 0
}

// Term returns a term in stored form, valid until the next call.
func (t *Terms) Term(id uint32) ([]byte, error) {
	if c, n := t.locate(id); c != nil {
		return c.Term(n)
	}
	return nil, t.layout.Region.Corrupt(0, "a triple names a term that the dictionary lacks")
}

// Touch implements termcache.Toucher.
func (t *Terms) Touch(id uint32, round int) byte {
	if c, n := t.locate(id); c != nil {
		return c.Section().Touch(n, round)
	}
	return 0
}

// Find returns the ID of a term in stored form, or 0.
func (t *Terms) Find(term []byte) (uint32, error) {
	if len(term) > 0 && term[0] == '"' {
		return t.findFrom(len(sections)-1, term)
	}
	return t.findFrom(0, term)
}

func (t *Terms) findFrom(first int, term []byte) (uint32, error) {
	for i := first; i < len(sections); i++ {
		if n, err := t.cursors[i].Find(term); n >= 0 || err != nil {
			return uint32(t.before[i] + n + 1), err
		}
	}
	return 0, nil
}

// Translation returns what turns a triple of the file's own IDs into those of Terms.
func Translation(l *hdtfile.Layout) (func(rows.Key) rows.Key, error) {
	translate, _, err := translation(l)
	return translate, err
}

// translation keeps the order of the triples unless a predicate is also a subject or an object.
func translation(l *hdtfile.Layout) (_ func(rows.Key) rows.Key, keepsOrder bool, _ error) {
	var t Terms
	t.Reset(l)
	predicates, shared, subjects := uint32(t.before[1]), uint32(t.before[2]), uint32(t.before[3])
	twice := map[uint32]uint32{}
	for id := uint32(1); id <= predicates; id++ {
		term, err := t.Term(id)
		if err != nil {
			return nil, false, err
		}
		if other, err := t.findFrom(1, term); err != nil {
			return nil, false, err
		} else if other != 0 {
			twice[other] = id
		}
	}
	canonical := func(id uint32) uint32 {
		if predicate, ok := twice[id]; ok {
			return predicate
		}
		return id
	}
	return func(k rows.Key) rows.Key {
		if k.A, k.C = k.A+predicates, k.C+predicates; k.C > shared {
			k.C += subjects - shared
		}
		return rows.Key{A: canonical(k.A), B: k.B, C: canonical(k.C)}
	}, len(twice) == 0, nil
}
