package delta

import (
	"cmp"
	"slices"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/pager"
)

// Move is btree.Tree.Move for all of the chain, which must then be stored again.
func (c *Chain) Move(tx *pager.Tx) error {
	c.segments = slices.Clone(c.segments)
	for i := range c.segments {
		for _, ix := range c.segments[i].all() {
			if err := moveTrees(tx, &ix.runs, &ix.positions); err != nil {
				return err
			}
		}
	}
	return nil
}

// Move is btree.Tree.Move for all of the dictionary, which must then be stored again.
func (d *Dictionary) Move(tx *pager.Tx) error {
	d.hashes, d.tables = slices.Clone(d.hashes), slices.Clone(d.tables)
	err := moveTrees(tx, &d.terms)
	for i := 0; i < len(d.hashes) && err == nil; i++ {
		err = moveTrees(tx, &d.hashes[i].runs, &d.hashes[i].positions)
	}
	w := tx.NewWriter()
	for i := 0; i < 2*len(d.tables) && err == nil; i++ {
		if ref := &d.tables[i/2][i%2]; tx.Misplaced(*ref) {
			old := *ref
			var stored []byte
			if stored, err = tx.Read(old); err == nil {
				*ref, err = w.Write(stored)
				err = cmp.Or(err, tx.Free(old))
			}
		}
	}
	return cmp.Or(err, w.Flush())
}

func moveTrees(tx *pager.Tx, roots ...*pager.Ref) error {
	for _, root := range roots {
		tree := btree.Open(tx, *root)
		if err := tree.Move(); err != nil {
			return err
		}
		*root = tree.Root()
	}
	return nil
}
