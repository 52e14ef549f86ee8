package salvage

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
)

// start returns the version that a line goes on from. Without a record, that is a guess.
func (c *copier) start(line int) (_ history.Ref, known bool) {
	l := c.best.Lines[line]
	switch {
	case line == 0 || l == nil:
		return history.Nowhere, false
	case l.Record != nil:
		return history.Ref{Line: l.Record.Parent, Version: l.Record.First - 1}, true
	}
	first := slices.Min(append(slices.Collect(maps.Keys(l.Entries)), l.Versions))
	return history.Ref{Version: first - 1}, false
}

// nearest returns where the latest version landed that is kept, of those that lead to one.
func (c *copier) nearest(r history.Ref) history.Ref {
	for ; r != history.Nowhere; r, _ = c.start(r.Line) {
		if l := c.lines[r.Line]; l != nil {
			if n, _ := slices.BinarySearchFunc(l.Kept, r.Version+1, func(k KeptVersion, v int) int { return cmp.Compare(k.Was, v) }); n > 0 {
				return c.landed[history.Ref{Line: r.Line, Version: l.Kept[n-1].Was}].Ref
			}
		}
	}
	return r
}

// writeBranches adds the lines other than 0, and then mends what refers to lines.
func (c *copier) writeBranches(ctx context.Context) error {
	for _, line := range slices.Sorted(maps.Keys(c.best.Lines))[1:] {
		if err := c.writeBranch(ctx, line); err != nil {
			return err
		}
	}
	for at, origin := range c.merges {
		if origin.From = c.nearest(origin.From); origin.From != history.Nowhere {
			if err := c.w.SetOrigin(at, origin); err != nil {
				return err
			}
		}
	}
	return c.name()
}

func (c *copier) writeBranch(ctx context.Context, line int) error {
	r := &rescue{wreck: c.best.wreck, Remains: c.best.Remains, LineRemains: c.best.Lines[line], lexicon: c.best.lexicon, line: line, space: c.best.space}
	from, known := c.start(line)
	start, ok := c.landed[from]
	if !ok || !known {
		start.loss = fmt.Errorf("%w: version %d, from which the branch starts, is lost", errs.ErrCorrupt, from.Version)
	}
	err := r.survey(ctx, &start)
	defer r.changes.Free()
	var keep []int
	for version := from.Version + 1; version < r.Versions && err == nil; version++ {
		if r.loss(version, c.partial) == nil {
			keep = append(keep, version)
		}
	}
	out, after := &copied{line: -1}, c.nearest(from)
	switch c.lines[line] = out; {
	case err != nil || after == history.Nowhere && len(keep) == 0:
	case c.w.Len() == 0:
		out.line = 0
	default:
		after.Version = max(after.Version, 0) // any start will do for a dump
		err = c.w.Continue(ctx, after)
		out.line = c.w.Line()
	}
	if err != nil {
		return err
	}
	recorded := 0
	if l := r.onRecord.Lines[line]; l != nil {
		recorded = l.Versions
	}
	return c.writeLine(ctx, r, keep, from.Version+1, r.Versions, recorded)
}

// name gives the new lines the names of the old. If records may be missing, a line without
// a name gets one, since nothing else leads to it.
func (c *copier) name() error {
	names, taken := map[int]string{}, map[string]bool{"": true}
	for _, line := range slices.Backward(slices.Sorted(maps.Keys(c.lines))) {
		out := c.lines[line]
		if l := c.best.Lines[line].Record; l != nil && !taken[l.Name] {
			out.Name = l.Name
		} else if !c.best.Whole && len(out.Kept) > 0 && len(c.lines) > 1 && (line > 0 || taken[history.Main]) {
			out.Name = fmt.Sprint("salvaged-", line)
		}
		if out.line >= 0 && names[out.line] == "" && !taken[out.Name] {
			names[out.line], taken[out.Name] = out.Name, true
		}
	}
	if !taken[history.Main] {
		names[0] = history.Main
	}
	for line := 0; line <= c.w.Line() && c.w.Line() > 0; line++ {
		if err := c.w.Rename(line, names[line]); err != nil {
			return err
		}
	}
	return nil
}

// report moves to the front what became of the versions of main.
func (c *copier) report() Report {
	out, end := Report{PiecedTogether: !c.best.Whole || c.versions > c.best.Versions}, history.Ref{Version: history.MaxVersions}
	for line, l := range c.lines {
		if l.Name == history.Main {
			end.Line = line
		}
	}
	for ; end != history.Nowhere; end, _ = c.start(end.Line) {
		l := c.lines[end.Line]
		if l == nil {
			continue
		}
		var kept, lost int
		for kept < len(l.Kept) && l.Kept[kept].Was <= end.Version {
			kept++
		}
		for lost < len(l.Lost) && l.Lost[lost].First <= end.Version {
			lost++
		}
		out.Kept, out.Lost = slices.Concat(l.Kept[:kept], out.Kept), slices.Concat(l.Lost[:lost], out.Lost)
		if lost > 0 && l.Lost[lost-1].Last > end.Version { // main leaves the line within that stretch
			lost--
			out.Lost[lost].Last, l.Lost[lost].First = end.Version, end.Version+1
		}
		l.Kept, l.Lost, l.First = l.Kept[kept:], l.Lost[lost:], l.First+kept
	}
	for _, line := range slices.Sorted(maps.Keys(c.lines)) {
		if l := c.lines[line]; len(l.Kept)+len(l.Lost) > 0 {
			out.Branches = append(out.Branches, l.Branch)
		}
	}
	return out
}
