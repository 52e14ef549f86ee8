package catalog

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// ReadLine returns the line with a number.
func (c *Catalog) ReadLine(number int) (l history.Line, err error) {
	switch {
	case uint(number) > uint(c.Head.LastLine):
		return l, history.ErrNoLine
	case c.Head.LastLine == 0:
		return history.Line{End: c.Head.Versions, Name: history.Main}, nil
	}
	b, _, err := c.tree.Get(keyOf(number, lineKeys))
	r := wire.NewReader(b)
	if l.Read(&r, number); err == nil && !r.Done() {
		err = c.Corrupt("the catalog has no valid record of a branch")
	}
	if number == 0 {
		l.End = c.Head.Versions
	}
	return l, err
}

// Enter makes c read another line.
func (c *Catalog) Enter(number int) error {
	own, err := c.ReadLine(number)
	var above history.Path
	for l, n := own, number; n > 0 && err == nil; {
		var parent history.Line
		if parent, err = c.ReadLine(l.Parent); err == nil && !l.Follows(&parent) {
			err = c.Corrupt("a branch starts at a version that does not exist")
		}
		above, n, l = append(above, history.Piece{Line: l.Parent, First: parent.First, End: l.First}), l.Parent, parent
	}
	if err == nil {
		slices.Reverse(above)
		c.Number, c.own, c.above = number, own, above
	}
	return err
}

// Len implements history.History.
func (c *Catalog) Len() int {
	if c.Number == 0 {
		return c.Head.Versions
	}
	return c.own.End
}

// Path implements history.History.
func (c *Catalog) Path() history.Path {
	return append(slices.Clip(c.above), history.Piece{Line: c.Number, First: c.own.First, End: c.Len()})
}

// Ref returns that of one of its versions.
func (c *Catalog) Ref(version int) history.Ref {
	if version >= c.own.First || len(c.above) == 0 {
		return history.Ref{Line: c.Number, Version: version}
	}
	return c.above.Ref(version)
}

// Named implements history.History.
func (c *Catalog) Named(branch string) (int, error) {
	if c.Head.LastLine == 0 {
		return history.Tree{{Name: history.Main}}.Named(branch), nil
	}
	b, found, err := c.tree.Get(append(keyOf(0, branchKeys), branch...))
	if !found && (err != nil || branch != history.Main) {
		return -1, err
	}
	r := wire.NewReader(b)
	if line := int(r.UintMax(uint64(c.Head.LastLine))); r.Done() {
		return line, nil
	}
	return -1, c.Corrupt("a branch names a line that does not exist")
}

// Tree implements history.History.
func (c *Catalog) Tree() (tree history.Tree, err error) {
	for line := 0; line <= c.Head.LastLine && err == nil; line++ {
		var l history.Line
		l, err = c.ReadLine(line)
		tree = append(tree, l)
	}
	if err == nil && !tree.Valid() {
		err = c.Corrupt("the branches do not fit together")
	}
	return tree, err
}

// each passes use the version and the rest of each key of a line with a letter.
func (c *Catalog) each(line int, letter byte, use func(version int, rest []byte) error) (err error) {
	cursor, start := c.tree.Cursor(), keyOf(line, letter)
	for ok := cursor.Seek(start); ok && err == nil && bytes.HasPrefix(cursor.Key(), start); ok = cursor.Next() {
		version, size := vsi.Key(cursor.Key()[len(start):])
		if size <= 0 || version >= history.MaxVersions {
			return cursor.Corrupt("the catalog has an unknown record")
		}
		err = use(int(version), cursor.Key()[len(start)+size:])
	}
	return cmp.Or(err, cursor.Err())
}

// Merges returns those of a line, in order.
func (c *Catalog) Merges(line int) (all []history.Merge, err error) {
	err = c.each(line, mergeKeys, func(version int, _ []byte) error {
		e, err := c.entry(history.Ref{Line: line, Version: version})
		all = append(all, history.Merge{Version: version, From: e.From})
		return err
	})
	return all, err
}

// TagsOf returns the tags of some versions.
func (c *Catalog) TagsOf(p history.Piece) (names []string, err error) {
	err = c.each(p.Line, nameKeys, func(version int, name []byte) error {
		if p.First <= version && version < p.End {
			names = append(names, string(name))
		}
		return nil
	})
	return names, err
}
