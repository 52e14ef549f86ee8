package history

import (
	"context"
	"fmt"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// ErrInconsistent reports changes that contradict the log.
var ErrInconsistent = fmt.Errorf("%w: the changes do not agree with the log; verify says where", errs.ErrCorrupt)

// Copy reads all branches of a history, for a job that writes them anew. Its lines are
// new: main is line 0, and versions from which no branch descends are left out. Versions
// have their flat numbers.
type Copy struct {
	Flat
	Source History // of main

	old     Flat
	lines   []History // of the source
	pieces  []Piece   // of the old lines, in the new flat order
	owners  []int     // the new line of each piece
	starts  []int     // and its first flat number
	session Session
	erasure *erasure
	changes [][2]int64 // added and deleted, once Read has ended
	sizes   []int64
}

// NewCopy returns a copy that lacks the triples and quads that erase picks, unless that is nil.
func NewCopy(h History, erase func(rows.Key) bool) (*Copy, error) {
	tree, err := h.Tree()
	if err != nil {
		return nil, err
	}
	c := &Copy{old: Flatten(tree), lines: make([]History, len(tree))}
	for line := range tree {
		if c.lines[line], err = h.Line(line); err != nil {
			return nil, err
		}
	}
	if erase != nil {
		c.erasure = &erasure{picks: erase, graphs: map[uint32]Tally{}}
	}
	c.Source = c.lines[tree.Named(Main)]
	if c.session, err = c.Source.NewSession(); err != nil {
		return nil, err
	}
	return c, c.arrange(tree)
}

func (c *Copy) merges(line int) (all []Merge, err error) {
	for v := c.old.Tree[line].First; v < c.old.Tree[line].End && len(c.lines) > 1 && err == nil; v++ {
		var e Entry
		if e, err = c.lines[line].Entry(v); e.Merged != "" {
			all = append(all, Merge{v, e.From})
		}
	}
	return all, err
}

// arrange gives each branch a line of all that the ones before it lack, and then does so
// for what only merges lead to.
func (c *Copy) arrange(old Tree) error {
	order, tips := []int{old.Named(Main)}, []Ref{}
	for line, l := range old {
		if l.Name != "" {
			if tips = append(tips, old.Latest(line)); l.Name != Main {
				order = append(order, line)
			}
		}
	}
	kept, err := old.Ancestry(c.merges, tips...)
	var tree Tree
	placed, at := Ancestry{}, 0
	add := func(name string, path Path) {
		l := Line{First: path.Len(), End: path.Len(), Name: name}
		for _, p := range path {
			if p.First = max(p.First, placed[p.Line]); p.First < p.End {
				c.pieces, c.owners, c.starts = append(c.pieces, p), append(c.owners, len(tree)), append(c.starts, at)
				placed[p.Line], l.First, at = p.End, min(l.First, p.First), at+p.End-p.First
			}
		}
		if len(tree) > 0 {
			l.Parent = c.moved(path.Ref(l.First - 1)).Line
		}
		tree = append(tree, l)
	}
	for _, line := range order {
		add(old[line].Name, old.Path(line))
	}
	for line := range slices.Backward(old) {
		if path := old.Path(line); kept[line] > placed[line] {
			path[len(path)-1].End = kept[line]
			add("", path)
		}
	}
	c.Flat = Flatten(tree)
	return err
}

// moved returns the new Ref of a version that is kept.
func (c *Copy) moved(r Ref) Ref {
	i := slices.IndexFunc(c.pieces, func(p Piece) bool { return p.Line == r.Line && p.First <= r.Version && r.Version < p.End })
	if i < 0 {
		return Ref{} // a merge from nowhere, which only damage gives
	}
	return Ref{c.owners[i], r.Version}
}

func (c *Copy) origin(number int) (History, int) {
	i, found := slices.BinarySearch(c.starts, number)
	if !found {
		i--
	}
	return c.lines[c.pieces[i].Line], c.pieces[i].First + number - c.starts[i]
}

// Tags returns the names of a version.
func (c *Copy) Tags(number int) ([]string, error) {
	h, version := c.origin(number)
	return h.Tags(version)
}

// Entry returns the log entry of a version. Its counts allow for what is erased once Read has ended.
func (c *Copy) Entry(number int) (Entry, error) {
	h, version := c.origin(number)
	e, err := h.Entry(version)
	if e.Merged != "" {
		e.From = c.moved(e.From)
	}
	if c.sizes != nil {
		e.Triples, e.Added, e.Deleted = c.sizes[number], c.changes[number][0], c.changes[number][1]
	}
	return e, err
}

// Read passes use the flips of every key: the triples, then the quads, then the states. The
// copy may replace the only other one, so it fails unless the changes agree with the log.
func (c *Copy) Read(ctx context.Context, use func(flips []rows.Row) error) (err error) {
	if c.Len() == 0 {
		return nil
	}
	kept, erased := make([][2]int64, c.Len()), [][2]int64(nil)
	if c.erasure != nil {
		erased = make([][2]int64, c.Len())
	}
	counter := func(counts [][2]int64) func(int, bool) {
		return func(number int, present bool) {
			if present {
				counts[number][0]++
			} else {
				counts[number][1]++
			}
		}
	}
	keep, erase := counter(kept), counter(erased)
	for class := rows.Triples; class < rows.Classes && err == nil; class++ {
		err = c.each(ctx, class, func(flips []rows.Row) error {
			switch {
			case class == rows.States && c.erasure != nil:
				return c.erasure.restate(flips, use)
			case class == rows.States:
			case c.erasure != nil && c.erasure.take(flips):
				c.Changes(flips, erase)
				return nil
			default:
				c.Changes(flips, keep)
			}
			return use(flips)
		})
	}
	if err == nil && c.erasure != nil {
		err = c.erasure.endGraph(use)
	}
	sizes := make([]int64, c.Len())
	for number := 0; number < c.Len() && err == nil; number++ {
		var e Entry
		all := kept[number]
		if erased != nil {
			all = [2]int64{all[0] + erased[number][0], all[1] + erased[number][1]}
		}
		if e, err = c.Entry(number); err == nil && all != [2]int64{e.Added, e.Deleted} {
			err = ErrInconsistent
		}
		sizes[number] = sizes[max(c.Before(number), 0)] + kept[number][0] - kept[number][1]
	}
	c.changes, c.sizes = kept, sizes
	return err
}

func (c *Copy) each(ctx context.Context, class rows.Class, use func(flips []rows.Row) error) error {
	all, err := c.Source.AllKeys(class)
	if err != nil {
		return err
	}
	var flips []rows.Row
	return rows.EachGroup(ctx, all, func(group []rows.Row) error {
		if err := checkFlips(group, class, c.Source.LastID(), c.old.Len()); err != nil {
			return err
		}
		if len(c.lines) > 1 {
			flips = c.old.Project(flips[:0], group, c.pieces)
			if group = flips; len(flips) == 0 {
				return nil
			}
		}
		return use(group)
	})
}

// Stored returns a term, as a Session does.
func (c *Copy) Stored(id uint32) ([]byte, error) { return c.session.Stored(id) }

// At streams the keys of a class in a version of main, once Read has ended.
func (c *Copy) At(version int, class rows.Class) (rows.Stream, error) {
	keys, _, err := c.session.Open(Query{Kind: At, Keys: rows.All(class.Orders()[0]), To: version}, 0)
	if c.erasure == nil {
		return keys, err
	}
	return &rows.Filter{Source: keys, Keep: func(r *rows.Row) bool {
		if class == rows.States {
			r.Key = c.erasure.shrunk(r.Key, version)
			return true
		}
		return !c.erasure.picks(r.Key)
	}}, err
}
