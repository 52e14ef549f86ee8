package hdt

import (
	"fmt"
	"strings"

	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/syntax/ntterm"
	"github.com/ostrichgo/ostrichgo/internal/terms/storedterm"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// ID is the number of a term in one role, from 1. A term that is both a subject
// and an object has one ID for both. No term has the ID 0.
type ID uint64

// Role is a place in a triple.
type Role uint8

// The roles.
const (
	Subject Role = iota
	Predicate
	Object
	roleCount
)

// Terms returns the number of terms in a role, which is their highest ID.
func (f *File) Terms(role Role) ID {
	s, p, o := f.layout.Counts()
	if role >= roleCount {
		return 0
	}
	return ID([...]int64{s, p, o}[role])
}

// ID returns the ID of a term in a role, or 0 if it never has that role.
func (f *File) ID(role Role, term rdf.Term) (id ID, err error) {
	if role >= roleCount {
		return 0, nil
	}
	err = f.with(func(r *reader) error {
		found, err := r.roles[role].find(term)
		id = ID(found)
		return err
	})
	return id, err
}

// Term returns the term with an ID in a role.
func (f *File) Term(role Role, id ID) (term rdf.Term, err error) {
	if id == 0 || id > f.Terms(role) {
		return "", fmt.Errorf("%s has no term with ID %d in that role", f.layout.Region.Name(), id)
	}
	err = f.with(func(r *reader) (err error) {
		term, err = r.cache(role).Term(uint32(id))
		return err
	})
	return term, err
}

// roleTerms reads the terms of one role: the shared ones, and then its own.
type roleTerms struct {
	layout      *hdtfile.Layout
	shared, own hdtfile.TermCursor
	split, last int64
	scratch     []byte
}

func (t *roleTerms) reset(l *hdtfile.Layout, role Role) {
	own := &l.Sections[[...]int{hdtfile.Subjects, hdtfile.Predicates, hdtfile.Objects}[role]]
	if role != Predicate {
		t.split = l.Sections[hdtfile.Shared].Len
	}
	t.layout, t.last = l, t.split+own.Len
	t.shared.Reset(&l.Sections[hdtfile.Shared])
	t.own.Reset(own)
}

const stringSuffix = "^^<" + ntterm.XSDString + ">"

// Stored implements termcache.Source.
func (t *roleTerms) Stored(id uint32) (term []byte, err error) {
	switch n := int64(id) - 1; {
	case n < 0 || n >= t.last:
		return nil, t.layout.Region.Corrupt(0, "the index names a term that the dictionary lacks")
	case n < t.split:
		term, err = t.shared.Term(n)
	default:
		term, err = t.own.Term(n - t.split)
	}
	if err != nil || len(term) == 0 || term[0] != '"' {
		return term, err
	}
	// Other tools keep literals as they were written.
	if cut := len(term) - len(stringSuffix); cut > 0 && string(term[cut:]) == stringSuffix {
		return term[:cut], nil
	}
	for i := len(term) - 1; term[i] != '"' && term[len(term)-1] != '>'; i-- {
		if c := term[i]; 'A' <= c && c <= 'Z' {
			t.scratch = append(t.scratch[:0], term...)
			term, t.scratch[i] = t.scratch, c|0x20
		}
	}
	return term, nil
}

// Touch implements termcache.Toucher.
func (t *roleTerms) Touch(id uint32, round int) byte {
	switch n := int64(id) - 1; {
	case n < 0 || n >= t.last:
		return 0
	case n < t.split:
		return t.shared.Section().Touch(n, round)
	default:
		return t.own.Section().Touch(n-t.split, round)
	}
}

func (t *roleTerms) find(term rdf.Term) (uint32, error) {
	t.scratch = storedterm.Append(t.scratch[:0], term)
	if t.split > 0 && term.Kind() != rdf.KindLiteral {
		if n, err := t.shared.Find(t.scratch); n >= 0 || err != nil {
			return uint32(n + 1), err
		}
	}
	n, err := t.own.Find(t.scratch)
	if n < 0 && err == nil && strings.HasSuffix(string(term), `"`) {
		n, err = t.own.Find(append(t.scratch, stringSuffix...))
	}
	if n < 0 {
		return 0, err
	}
	return uint32(t.split + n + 1), nil
}
