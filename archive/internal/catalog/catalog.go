package catalog

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/pager"
)

// Catalog reads the catalog of one transaction. It is safe for concurrent use.
type Catalog struct {
	Tx     *pager.Tx
	Head   Head
	forest *btree.Forest // nil after Reuse
	tree   *btree.Tree
}

// ErrInconsistent reports changes that contradict the log.
var ErrInconsistent = fmt.Errorf("%w: the changes do not agree with the log; verify says where", errs.ErrCorrupt)

// Open reads the head. A new file has a catalog with no versions.
func (c *Catalog) Open(tx *pager.Tx) (err error) {
	c.Tx = tx
	defer errs.Catch(errs.Arm(), &err)
	if c.forest, err = btree.OpenForest(tx); err != nil {
		return err
	}
	if c.tree, err = c.forest.Tree(catalogTree); err != nil {
		return err
	}
	b, _, err := c.tree.Get(keyOf(headKeys))
	if c.tree.Root() == 0 {
		c.Head.Flags = history.OneHDT
	} else if err == nil && !c.Head.decode(b) {
		err = c.Corrupt("the head of the history is malformed")
	}
	return err
}

// Reuse is Open for a reading transaction of the commit that another catalog is of.
func (c *Catalog) Reuse(tx *pager.Tx, same *Catalog) {
	tree := btree.Open(tx, same.tree.Root())
	*c = Catalog{Tx: tx, Head: same.Head, tree: &tree}
}

// Corrupt returns the error for a catalog that makes no sense.
func (c *Catalog) Corrupt(reason string) error { return c.Tx.Corrupt(c.tree.Root(), reason) }

// Span returns the span that answers for a version, and whether it is the last.
func (c *Catalog) Span(version int) (s *Span, final bool, err error) {
	cursor, s := c.tree.Cursor(), new(Span)
	// The head comes after all spans, so there is always a key to step back from.
	ok := cursor.Seek(versionKey(spanKeys, version+1))
	next := string(cursor.Key())
	final = !strings.HasPrefix(next, string(keyOf(spanKeys)))
	ok = ok && cursor.Prev() && s.decode(cursor.Value()) && string(cursor.Key()) == string(versionKey(spanKeys, s.First())) &&
		s.First() <= version && version <= s.Last() && s.Last() < c.Head.Versions
	if final {
		ok = ok && s.Last() == c.Head.Versions-1
	} else {
		ok = ok && version < s.Last() && next == string(versionKey(spanKeys, s.Last()))
	}
	if !ok {
		return nil, false, cmp.Or(cursor.Err(), cursor.Corrupt("the catalog has no valid chain for a version"))
	}
	return s, final, nil
}

// Flags implements history.History.
func (c *Catalog) Flags() history.Flags { return c.Head.Flags }

// Entry implements history.History.
func (c *Catalog) Entry(version int) (e history.Entry, err error) {
	b, _, err := c.tree.Get(versionKey(logKeys, version))
	r := wire.NewReader(b)
	if e.Read(&r); err == nil && !r.Done() {
		err = c.Corrupt("the log has no valid entry for a version")
	}
	return e, err
}

// Tags implements history.History.
func (c *Catalog) Tags(version int) (names []string, err error) {
	cursor, start := c.tree.Cursor(), versionKey(nameKeys, version)
	for ok := cursor.Seek(start); ok && bytes.HasPrefix(cursor.Key(), start); ok = cursor.Next() {
		names = append(names, string(cursor.Key()[len(start):]))
	}
	return names, cursor.Err()
}

// Tagged implements history.History.
func (c *Catalog) Tagged(name string) (int, error) {
	b, found, err := c.tree.Get(append(keyOf(tagKeys), name...))
	if !found {
		return -1, err
	}
	r := wire.NewReader(b)
	if version := r.Uint(); r.Done() && version < uint64(c.Head.Versions) {
		return int(version), nil
	}
	return -1, c.Corrupt("a tag names a version that does not exist")
}

// Spans returns the spans in order.
func (c *Catalog) Spans() (all []*Span, err error) {
	for version, final := 0, c.Head.Versions == 0; !final; version = all[len(all)-1].Last() {
		var s *Span
		if s, final, err = c.Span(version); err != nil {
			return nil, err
		}
		all = append(all, s)
	}
	return all, nil
}
