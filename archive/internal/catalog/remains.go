package catalog

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// Remains is what was found of one catalog.
type Remains struct {
	Whole    bool // it was read from end to end, and there is no sign of a later one
	Versions int  // one more than the highest version of which it has a trace
	// Bytes is the size of the blocks that were whole. Any count of things stored is near it or below.
	Bytes   int
	Head    *Head
	Spans   map[int]*Span // by first version
	Entries map[int]history.Entry
	Tags    map[string]int
}

// NewRemains returns a catalog of which nothing was found.
func NewRemains() *Remains {
	return &Remains{Spans: map[int]*Span{}, Entries: map[int]history.Entry{}, Tags: map[string]int{}}
}

// Find looks for catalogs in damaged trees: any block that reads as a part of one
// counts. Pages is the file under pager.Options.Salvage, and recorded is the commit
// of its root records, or nil. It returns the catalog of that commit, pieced
// together if it is damaged, and before it that of a later commit, if one is whole.
func Find(ctx context.Context, pages, recorded *pager.Tx) (found []*Remains, err error) {
	var root pager.Ref
	var last uint64
	if recorded != nil {
		var c Catalog
		if last = recorded.Number(); c.Open(recorded) == nil || c.tree != nil {
			root = c.tree.Root()
		}
	}
	type piece struct {
		*Remains
		commit uint64
	}
	var refs []pager.Ref
	var commits []uint64
	err = pages.Remains(func(ref pager.Ref, commit uint64, _ []byte) error {
		refs, commits = append(refs, ref), append(commits, commit)
		return ctx.Err()
	})
	limit := min(len(refs)*pager.PageSize, history.MaxVersions) // each version takes some bytes
	first := walk(pages, root, limit)
	pieces := []piece{{first, last}}
	for i, ref := range refs {
		if commits[i] > last || !first.Whole {
			if r := walk(pages, ref, limit); r.Versions > 0 {
				pieces = append(pieces, piece{r, commits[i]})
			}
		}
	}
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(b.commit, a.commit) })
	joined, newest := NewRemains(), slices.Max(append(commits, last))
	for _, p := range pieces {
		complete := p.Whole
		// A block of the commit after the recorded one is only the sign of a crash.
		p.Whole = complete && (p.commit == newest || p.commit == last && newest == last+1 && p.Remains == first)
		if complete && p.commit > last && last > 0 && len(found) == 0 {
			found = append(found, p.Remains)
		}
		// A commit after the recorded one may have been cut off, so it must not hide that one.
		if p.commit <= last || last == 0 {
			if joined.join(p.Remains); complete {
				break
			}
		}
	}
	for _, r := range append(found, joined) {
		r.Bytes = limit
	}
	return append(found, joined), err
}

// join adds the records of an older piece, where r has none.
func (r *Remains) join(older *Remains) {
	r.Whole, r.Versions, r.Head = older.Whole, max(r.Versions, older.Versions), cmp.Or(r.Head, older.Head)
	underlay(r.Spans, older.Spans)
	underlay(r.Entries, older.Entries)
	underlay(r.Tags, older.Tags)
}

func underlay[K comparable, V comparable](newer, older map[K]V) {
	for key := range maps.Keys(older) {
		if _, ok := newer[key]; !ok {
			newer[key] = older[key]
		}
	}
}

// walk reads the records below a block, up to the first damaged node. The nodes
// after that are pieces of their own. It returns none if they are not a catalog's.
func walk(pages *pager.Tx, root pager.Ref, limit int) *Remains {
	r, tree := NewRemains(), btree.Open(pages, root)
	cursor, unbroken := tree.Cursor(), true
	var last []byte
	for ok := cursor.First(); ok || cursor.Err() != nil; {
		if ok {
			key, spare := bytes.CutPrefix(cursor.Key(), []byte{spareKeys})
			if unbroken = unbroken && !spare; !r.note(key, cursor.Value()) || r.Versions > limit {
				return NewRemains()
			}
			last, ok = append(last[:0], cursor.Key()...), cursor.Next()
			continue
		}
		// If the cursor got to a new key, only the block of its value is damaged.
		if unbroken = false; bytes.Compare(cursor.Key(), last) <= 0 {
			break
		}
		last = append(append(last[:0], cursor.Key()...), 0)
		cursor = tree.Cursor()
		ok = cursor.Seek(last)
	}
	// The first span is the first record, and the head is the last.
	r.Whole = unbroken && r.Head != nil && (r.Spans[0] != nil || r.Head.Versions == 0)
	return r
}

// note takes a record, and reports whether it is one of a catalog.
func (r *Remains) note(key, value []byte) bool {
	if len(key) < 2 || key[0] != mainHistory {
		return false
	}
	number, size := vsi.Key(key[2:])
	version, in := int(min(number, history.MaxVersions-1)), wire.NewReader(value)
	var ok bool
	switch letter := key[1]; letter {
	case headKeys:
		r.Head = new(Head)
		ok = len(key) == 2 && r.Head.decode(value)
		version = r.Head.Versions - 1
	case spanKeys:
		s := new(Span)
		ok = s.decode(value) && bytes.Equal(key, versionKey(letter, s.First()))
		r.Spans[version], version = s, s.Last()
	case logKeys:
		var e history.Entry
		e.Read(&in)
		ok, r.Entries[version] = in.Done() && bytes.Equal(key, versionKey(letter, version)), e
	case nameKeys:
		ok, r.Tags[string(key[2+size:])] = size > 0 && len(value) == 0, version
	case tagKeys:
		version = int(in.UintMax(history.MaxVersions - 1))
		ok, r.Tags[string(key[2:])] = in.Done(), version
	}
	r.Versions = max(r.Versions, version+1)
	return ok
}
