package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io/fs"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/backend"
	"github.com/ostrichgo/ostrichgo/internal/wire"
	"github.com/ostrichgo/ostrichgo/pager"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// wreck is the trees of a damaged generation. It finds catalogs in them without the
// root records: any block that reads as a part of one counts. It changes nothing.
type wreck struct {
	folder folder
	number uint64
	hdts   []int // the versions that have an HDT file

	recorded *pager.Tx // the commit of the root records, if any. It keeps a writer off its pages
	pages    *pager.Tx // has all the pages, if there are trees
	limit    int       // no version is as high, since each takes some bytes
}

// records is what was found of one catalog.
type records struct {
	whole    bool // it was read from end to end, and there is no sign of a later one
	versions int  // one more than the highest version of which it has a trace
	head     *head
	spans    map[int]*span // by first version
	entries  map[int]backend.Entry
	tags     map[string]int
}

func newRecords() *records {
	return &records{spans: map[int]*span{}, entries: map[int]backend.Entry{}, tags: map[string]int{}}
}

func (w *wreck) begin(opts pager.Options) (*pager.Tx, error) {
	opts.FS = w.folder.fsys
	db, err := pager.Open(w.folder.path(treesName(w.number)), opts)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	return db.Begin()
}

func (w *wreck) close() {
	for _, tx := range []*pager.Tx{w.recorded, w.pages} {
		if tx != nil {
			_ = tx.Close() // it was only read
		}
	}
}

// catalogs returns the catalog of the root records, pieced together if it is
// damaged, and before it that of a later commit, if one is whole.
func (w *wreck) catalogs(ctx context.Context) (found []*records, err error) {
	var root pager.Ref
	var last uint64
	if w.recorded, err = w.begin(pager.Options{}); err == nil {
		var c catalog
		if last = w.recorded.Number(); c.open(w.recorded) == nil || c.tree != nil {
			root = c.tree.Root()
		}
	}
	if w.pages, err = w.begin(pager.Options{Salvage: true}); errors.Is(err, fs.ErrNotExist) {
		return []*records{newRecords()}, nil
	} else if err != nil {
		return nil, err
	}
	type piece struct {
		*records
		commit uint64
	}
	var refs []pager.Ref
	var commits []uint64
	err = w.pages.Remains(func(ref pager.Ref, commit uint64, _ []byte) error {
		refs, commits = append(refs, ref), append(commits, commit)
		return ctx.Err()
	})
	w.limit = min(len(refs)*pager.PageSize, backend.MaxVersions)
	recorded := w.walk(root)
	pieces := []piece{{recorded, last}}
	for i, ref := range refs {
		if commits[i] > last || !recorded.whole {
			if r := w.walk(ref); r.versions > 0 {
				pieces = append(pieces, piece{r, commits[i]})
			}
		}
	}
	slices.SortStableFunc(pieces, func(a, b piece) int { return cmp.Compare(b.commit, a.commit) })
	joined, newest := newRecords(), slices.Max(append(commits, last))
	for _, p := range pieces {
		complete := p.whole
		// A block of the commit after the recorded one is only the sign of a crash.
		p.whole = complete && (p.commit == newest || p.commit == last && newest == last+1 && p.records == recorded)
		if complete && p.commit > last && last > 0 && len(found) == 0 {
			found = append(found, p.records)
		}
		// A commit after the recorded one may have been cut off, so it must not hide that one.
		if p.commit <= last || last == 0 {
			if joined.join(p.records); complete {
				break
			}
		}
	}
	return append(found, joined), err
}

// join adds the records of an older piece, where r has none.
func (r *records) join(older *records) {
	r.whole, r.versions, r.head = older.whole, max(r.versions, older.versions), cmp.Or(r.head, older.head)
	underlay(r.spans, older.spans)
	underlay(r.entries, older.entries)
	underlay(r.tags, older.tags)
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
func (w *wreck) walk(root pager.Ref) *records {
	r, tree := newRecords(), btree.Open(w.pages, root)
	cursor, unbroken := tree.Cursor(), true
	var last []byte
	for ok := cursor.First(); ok || cursor.Err() != nil; {
		if ok {
			if !r.note(cursor.Key(), cursor.Value()) || r.versions > w.limit {
				return newRecords()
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
	r.whole = unbroken && r.head != nil && (r.spans[0] != nil || r.head.versions == 0)
	return r
}

// note takes a record, and reports whether it is one of a catalog.
func (r *records) note(key, value []byte) bool {
	if len(key) < 2 || key[0] != mainHistory {
		return false
	}
	number, size := vsi.Key(key[2:])
	version, in := int(min(number, backend.MaxVersions-1)), wire.NewReader(value)
	var ok bool
	switch letter := key[1]; letter {
	case headKeys:
		r.head = new(head)
		ok = len(key) == 2 && r.head.decode(value)
		version = r.head.versions - 1
	case spanKeys:
		s := new(span)
		ok = s.decode(value) && bytes.Equal(key, versionKey(letter, s.first()))
		r.spans[version], version = s, s.last()
	case logKeys:
		var e backend.Entry
		e.Read(&in)
		ok, r.entries[version] = in.Done() && bytes.Equal(key, versionKey(letter, version)), e
	case nameKeys:
		ok, r.tags[string(key[2+size:])] = size > 0 && len(value) == 0, version
	case tagKeys:
		version = int(in.UintMax(backend.MaxVersions - 1))
		ok, r.tags[string(key[2:])] = in.Done(), version
	}
	r.versions = max(r.versions, version+1)
	return ok
}
