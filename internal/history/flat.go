package history

import (
	"sort"

	"github.com/ostrichgo/ostrichgo/internal/rows"
)

// Flat numbers the versions of all the lines of a tree, one line after another.
type Flat struct {
	Tree
	starts []int // of each line, and where the last ends
}

// Flatten returns the numbering of a tree.
func Flatten(t Tree) Flat {
	f := Flat{t, make([]int, len(t)+1)}
	for i, l := range t {
		f.starts[i+1] = f.starts[i] + l.End - l.First
	}
	return f
}

// Len returns the number of versions in all lines.
func (f Flat) Len() int { return f.starts[len(f.Tree)] }

// Number returns the flat number of a version.
func (f Flat) Number(r Ref) int { return f.starts[r.Line] + r.Version - f.Tree[r.Line].First }

// Ref undoes Number.
func (f Flat) Ref(number int) Ref {
	line := sort.SearchInts(f.starts, number+1) - 1
	return Ref{line, number - f.starts[line] + f.Tree[line].First}
}

// Before returns the number of the version that one follows, or -1.
func (f Flat) Before(number int) int {
	if r := f.Ref(number); r.Line > 0 && r.Version == f.Tree[r.Line].First {
		return f.Number(Ref{f.Tree[r.Line].Parent, r.Version - 1})
	}
	return number - 1
}

// passed counts the flips up to a version. The key is present if that is odd.
func passed(flips []rows.Row, version int) int {
	return sort.Search(len(flips), func(i int) bool { return int(flips[i].Mark) > version })
}

// steady reports whether a key is in every version.
func steady(flips []rows.Row) bool { return len(flips) == 1 && flips[0].Mark == 0 }

// Project appends the flips that a key has in another history: that of some pieces, of
// which the first starts with version 0, one after another.
func (f Flat) Project(dst, flips []rows.Row, pieces []Piece) []rows.Row {
	if steady(flips) {
		return append(dst, flips[0])
	}
	first, at := len(dst), 0
	for _, p := range pieces {
		if p.First == p.End {
			continue
		}
		start := f.Number(Ref{p.Line, p.First})
		n := passed(flips, start)
		if n%2 != (len(dst)-first)%2 {
			dst = append(dst, rows.Row{Key: flips[0].Key, Mark: uint32(at)})
		}
		for ; n < len(flips) && int(flips[n].Mark) < start+p.End-p.First; n++ {
			dst = append(dst, rows.Row{Key: flips[0].Key, Mark: uint32(at + int(flips[n].Mark) - start)})
		}
		at += p.End - p.First
	}
	return dst
}

// Flips appends the flips of a key, given the sorted versions that change it.
func (f Flat) Flips(dst, changes []rows.Row) []rows.Row {
	if steady(changes) {
		return append(dst, changes[0])
	}
	first, key := len(dst), changes[0].Key
	for line, start := range f.starts[:len(f.Tree)] {
		if line > 0 && start < f.starts[line+1] {
			present := passed(dst[first:], f.Before(start))
			if len(changes) > 0 && int(changes[0].Mark) == start {
				present, changes = present+1, changes[1:]
			}
			if present%2 != (len(dst)-first)%2 {
				dst = append(dst, rows.Row{Key: key, Mark: uint32(start)})
			}
		}
		n := passed(changes, f.starts[line+1]-1)
		dst, changes = append(dst, changes[:n]...), changes[n:]
	}
	return dst
}

// Changes undoes Flips: it passes use each version that differs from the one that it
// follows, and whether it has the key.
func (f Flat) Changes(flips []rows.Row, use func(number int, present bool)) {
	n := 0
	for line, start := range f.starts[:len(f.Tree)] {
		if line > 0 && start < f.starts[line+1] && !steady(flips) {
			if n = passed(flips, start); n%2 != passed(flips, f.Before(start))%2 {
				use(start, n%2 == 1)
			}
		}
		for ; n < len(flips) && int(flips[n].Mark) < f.starts[line+1]; n++ {
			use(int(flips[n].Mark), n%2 == 0)
		}
	}
}
