package pager

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
)

// state is one commit as this process knows it.
type state struct {
	record
	image   []byte         // the root pages that say so
	holder  int            // a root page that has the record
	damage  []error        // of the root pages
	checked *basics.Bitset // first pages of the blocks whose checksum was right
	fits    bool           // the file was seen to be long enough
}

// doubt returns the damage, if any, that may have cost a commit.
func (s *state) doubt() error {
	for _, err := range s.damage {
		if errors.Is(err, ErrPossibleLoss) {
			return err
		}
	}
	return nil
}

// settled reports whether both root pages hold the record and nothing else.
func (s *state) settled() bool { return bytes.Equal(s.image, s.bothPages()) }

func (r *record) bothPages() []byte { return bytes.Repeat(r.page(), rootPages) }

// rootRecords is the whole records of each root page.
type rootRecords [rootPages][]record

func (db *DB) readRoots() ([]byte, error) {
	image := make([]byte, rootPages*PageSize)
	_, err := db.file.ReadAt(image, 0)
	if errors.Is(err, io.EOF) {
		err = errs.Corrupt(db.path, "pages 0 and 1: the file ends before its root records do")
	}
	return image, err
}

// stateOf returns the newest commit that the root pages name, and that arrived whole.
func (db *DB) stateOf(image []byte) (*state, error) {
	var roots rootRecords
	for at := 0; at < len(image); at += secondCopy {
		if r := parseRecord(image[at:]); r.format > formatVersion {
			return nil, errs.NewerFormat(db.path, uint64(r.format), formatVersion)
		} else if r.format > 0 {
			roots[at/PageSize] = append(roots[at/PageSize], r)
		}
	}
	r, err := db.choose(roots)
	if err != nil {
		return nil, err
	}
	s := &state{record: r, image: image, damage: roots.damage(db.path, r), checked: new(basics.Bitset)}
	if !slices.Contains(roots[0], r) {
		s.holder = 1
	}
	return s, nil
}

func (db *DB) choose(roots rootRecords) (record, error) {
	all := slices.Concat(roots[:]...)
	if len(all) == 0 {
		return record{}, errs.Corrupt(db.path, "pages 0 and 1: no root record is whole")
	}
	slices.SortStableFunc(all, func(a, b record) int {
		return cmp.Or(cmp.Compare(b.format, a.format), cmp.Compare(b.commit, a.commit))
	})
	all = slices.Compact(all)
	for _, r := range all {
		// A record reaches the second page only when its blocks are durable.
		if len(all) == 1 || slices.Contains(roots[0], r) && slices.Contains(roots[1], r) {
			return r, nil
		}
		if proven, err := r.proven(db.file); proven || err != nil {
			return r, err
		}
	}
	return all[0], nil // reading will tell which blocks are damaged
}

// damage reports each root page that is not as a writer of r leaves it.
func (roots rootRecords) damage(file string, r record) (damage []error) {
	for page, whole := range roots {
		var what string
		switch {
		case len(whole) == 0:
			what = "its root record is unreadable"
		case !slices.ContainsFunc(whole, func(x record) bool { return x.commit+1 >= r.commit && x.commit <= r.commit+1 }):
			what = fmt.Sprintf("it holds the root record of commit %d, and the other page that of commit %d", whole[0].commit, r.commit)
		case len(whole) == 1:
			damage = append(damage, errs.Corrupt(file, fmt.Sprintf("page %d: one of the two copies of its root record is unreadable; using the other", page)))
			fallthrough
		default:
			continue
		}
		if what = fmt.Sprintf("page %d: %s", page, what); r.format == 1 {
			damage = append(damage, errs.PossibleLoss(file, what+"; it may have been the newer one"))
		} else {
			damage = append(damage, errs.Corrupt(file, what+"; using the copy in the other page"))
		}
	}
	return damage
}

// unchanged compares the root pages in the mapping, if there is one, which spares a call to the system.
func (db *DB) unchanged() (same bool) {
	var cutShort error // which reading them will report
	defer errs.Catch(errs.Arm(), &cutShort)
	return db.mapping != nil && bytes.HasPrefix(db.mapping.Direct(), db.state.image)
}

// refresh brings db.state up to the newest commit in the file.
func (db *DB) refresh() error {
	const patience = 3
	for attempt := 0; ; attempt++ {
		if db.unchanged() {
			return nil
		}
		image, err := db.readRoots()
		if err != nil || db.state != nil && bytes.Equal(image, db.state.image) {
			return err
		}
		s, err := db.stateOf(image)
		if err != nil {
			return err
		}
		// A record looks damaged for the instant in which it is being written.
		if s.damage != nil && !db.writable && attempt < patience {
			time.Sleep(time.Millisecond)
			continue
		}
		if db.state != nil && db.state.record == s.record {
			s.checked = db.state.checked
		}
		db.state = s
		return nil
	}
}
