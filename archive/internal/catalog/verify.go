package catalog

import (
	"bytes"
	"cmp"
	"errors"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/pager"
)

// Blocks passes claim each block of the catalog, as pager.Tx.Verify needs.
func (c *Catalog) Blocks(claim func(pager.Ref) error) error {
	forest, err := btree.OpenForest(c.Tx)
	if err != nil {
		return err
	}
	return forest.Verify(claim)
}

// Verify checks the two lists of tags against each other, and counts the records.
func (c *Catalog) Verify() error {
	spans, err := c.Spans()
	if err != nil {
		return err
	}
	counts := map[byte]int{}
	cursor := c.tree.Cursor()
	for ok := cursor.First(); ok; ok = cursor.Next() {
		key := cursor.Key()
		if len(key) < 2 || key[0] != mainHistory {
			return cursor.Corrupt("the catalog has an unknown record")
		}
		if counts[key[1]]++; !bytes.HasPrefix(key, keyOf(tagKeys)) {
			continue
		}
		name := string(key[2:])
		version, err := c.Tagged(name)
		if err != nil {
			return err
		}
		if _, found, err := c.tree.Get(append(versionKey(nameKeys, version), name...)); !found {
			return errors.Join(err, cursor.Corrupt("a tag is not listed with its version"))
		}
	}
	if err := cursor.Err(); err != nil {
		return err
	}
	if counts[tagKeys] != counts[nameKeys] || counts[logKeys] != c.Head.Versions || counts[spanKeys] != len(spans) {
		return c.Corrupt("the catalog has records that nothing accounts for")
	}
	return c.verifySpare()
}

func (c *Catalog) verifySpare() error {
	forest, err := btree.OpenForest(c.Tx)
	if err != nil {
		return err
	}
	spare, err := forest.Tree(spareTree)
	if err != nil {
		return err
	}
	cursor := spare.Cursor()
	for ok := cursor.First(); ok; ok = cursor.Next() {
		key, marked := bytes.CutPrefix(cursor.Key(), []byte{spareKeys})
		if value, found, err := c.tree.Get(key); !marked || !found || !bytes.Equal(value, cursor.Value()) {
			return cmp.Or(err, cursor.Corrupt("the spare copy of the catalog differs"))
		}
	}
	return cursor.Err()
}

// EndsCommit reports whether a block is the one that names the catalog, which is
// the last that a commit writes.
func EndsCommit(payload []byte) bool {
	const longest = 32
	return len(payload) <= longest && bytes.Contains(payload, []byte(catalogTree))
}
