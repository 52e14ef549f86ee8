package history

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
)

// Main is the branch that every archive has.
const Main = "main"

// ErrUnknownBranch reports a name that no branch has.
var ErrUnknownBranch = errors.New("unknown branch")

// UnknownBranch returns that error for a name.
func UnknownBranch(name string) error { return fmt.Errorf("%w %q", ErrUnknownBranch, name) }

// MaxLines is the most lines that an archive can have.
const MaxLines = 1 << 24

// Line is a stretch of versions that follow each other. The lines of an archive are a
// tree: each but line 0 goes on from a version of an earlier one. A branch is a name for a
// line, with all that leads to it. Names move, and lines never do.
//
// It is encoded as three varints, and then the name after its length.
type Line struct {
	Parent     int // has version First-1
	First, End int
	Name       string // or "" if no branch ends here
}

// Append appends the encoding of l.
func (l *Line) Append(dst []byte) []byte {
	return wire.AppendBytes(wire.AppendUints(dst, uint64(l.Parent), uint64(l.First), uint64(l.End)), l.Name)
}

// Read sets l from the record of the line with a number.
func (l *Line) Read(r *wire.Reader, number int) {
	l.Parent, l.First, l.End = int(r.UintMax(uint64(max(number-1, 0)))), int(r.UintMax(MaxVersions)), int(r.UintMax(MaxVersions))
	l.Name = string(r.Bytes())
	r.Require(l.First <= l.End && (l.First == 0) == (number == 0))
}

// Follows reports whether l can go on from its parent.
func (l *Line) Follows(parent *Line) bool { return parent.First < l.First && l.First <= parent.End }

// Ref names a version by the line that has it. Compaction numbers the lines anew.
type Ref struct{ Line, Version int }

// Piece is the versions [First, End) of a line.
type Piece struct{ Line, First, End int }

// Path is all the versions of a branch, oldest first. Only its last piece can be empty.
type Path []Piece

// Line returns the one that p ends in.
func (p Path) Line() int { return p[len(p)-1].Line }

// Len returns the number of versions.
func (p Path) Len() int { return p[len(p)-1].End }

// Ref returns that of a version of p.
func (p Path) Ref(version int) Ref {
	i := len(p) - 1
	for i > 0 && p[i].First > version {
		i--
	}
	return Ref{p[i].Line, version}
}

// Has reports whether a version is one of p.
func (p Path) Has(r Ref) bool { return r.Version >= 0 && r.Version < p.Len() && p.Ref(r.Version) == r }

// Shared returns how many versions two paths have in common.
func (p Path) Shared(other Path) (versions int) {
	for i := 0; i < min(len(p), len(other)) && p[i].Line == other[i].Line; i++ {
		if versions = min(p[i].End, other[i].End); p[i].End != other[i].End {
			break
		}
	}
	return versions
}

// Tree is all lines, by number.
//
// Whole-archive jobs lay them end to end, as if they were one history. Call that flat.
// Flips, which are the versions at which a key appears and disappears in turn, then serve for all lines.
type Tree []Line

// Path returns the versions that lead to the end of a line.
func (t Tree) Path(line int) Path {
	path := Path{{line, t[line].First, t[line].End}}
	for ; line > 0; line = t[line].Parent {
		parent := t[line].Parent
		path = append(path, Piece{parent, t[parent].First, t[line].First})
	}
	slices.Reverse(path)
	return path
}

// Named returns the line of a branch, or -1.
func (t Tree) Named(branch string) int {
	return slices.IndexFunc(t, func(l Line) bool { return l.Name == branch && branch != "" })
}

// Valid reports whether the lines fit together, and no two have one name.
func (t Tree) Valid() bool {
	names, versions := map[string]bool{}, 0
	for i := range t {
		l := &t[i]
		if versions += l.End - l.First; i > 0 && !l.Follows(&t[l.Parent]) || names[l.Name] || versions > MaxVersions {
			return false
		}
		names[l.Name] = l.Name != ""
	}
	return names[Main]
}

// Has reports whether a version exists.
func (t Tree) Has(r Ref) bool {
	return uint(r.Line) < uint(len(t)) && t[r.Line].First <= r.Version && r.Version < t[r.Line].End
}

// Merge is a version that has a second parent.
type Merge struct {
	Version int
	From    Ref
}

// Ancestry is some versions with all that they descend from. It has how far each line belongs to it.
type Ancestry map[int]int

// Has reports whether a version is in a.
func (a Ancestry) Has(r Ref) bool { return r.Version < a[r.Line] }

// Ancestry returns that of some versions. Merges gives those of a line, in order.
func (t Tree) Ancestry(merges func(line int) ([]Merge, error), versions ...Ref) (Ancestry, error) {
	a, left := Ancestry{}, map[int][]Merge{}
	for todo := slices.Clone(versions); len(todo) > 0; {
		r := todo[len(todo)-1]
		if todo = todo[:len(todo)-1]; !t.Has(r) || a.Has(r) {
			continue
		}
		if l := &t[r.Line]; a[r.Line] == 0 {
			all, err := merges(r.Line)
			if err != nil {
				return nil, err
			}
			left[r.Line], todo = all, append(todo, Ref{l.Parent, l.First - 1})
		}
		a[r.Line] = r.Version + 1
		for m := left[r.Line]; len(m) > 0 && m[0].Version <= r.Version; m = m[1:] {
			todo, left[r.Line] = append(todo, m[0].From), m[1:]
		}
	}
	return a, nil
}

// Latest returns the last version of a line that is not empty, or of the nearest before it.
func (t Tree) Latest(line int) Ref {
	if l := &t[line]; l.First == l.End && line > 0 {
		return Ref{l.Parent, l.End - 1}
	}
	return Ref{line, t[line].End - 1}
}

// Bases returns the latest versions that both some and others descend from: those
// from which no other such version does.
func (t Tree) Bases(merges func(line int) ([]Merge, error), some, others []Ref) (bases []Ref, err error) {
	read := map[int][]Merge{}
	once := func(line int) (_ []Merge, err error) {
		if _, done := read[line]; !done {
			read[line], err = merges(line)
		}
		return read[line], err
	}
	a, err := t.Ancestry(once, some...)
	b, failed := t.Ancestry(once, others...)
	if err = cmp.Or(err, failed); err != nil {
		return nil, err
	}
	var parents []Ref
	for line := range t {
		last := min(a[line], b[line]) - 1
		if last < 0 {
			continue
		}
		bases, parents = append(bases, Ref{line, last}), append(parents, Ref{line, last - 1}, Ref{t[line].Parent, t[line].First - 1})
		for _, m := range read[line] {
			if m.Version == last {
				parents = append(parents, m.From)
			}
		}
	}
	earlier, err := t.Ancestry(once, parents...)
	return slices.DeleteFunc(bases, earlier.Has), err
}
