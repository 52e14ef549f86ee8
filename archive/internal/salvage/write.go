package salvage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/commit"
	"github.com/ostrichgo/ostrichgo/archive/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/history"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/internal/terms/termcache"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// copier writes the lines of one catalog, one after another.
type copier struct {
	*Salvage
	w        *commit.Writer
	snapshot func(catalog.Progress) bool
	tags     map[history.Ref][]string
	landed   map[history.Ref]landing // the versions that are kept
	lines    map[int]*copied
	merges   map[history.Ref]history.Origin // by where they landed
}

// landing says what became of a version.
type landing struct {
	history.Ref
	triples, missing int64
	loss             error
}

// copied is what became of a line.
type copied struct {
	Branch
	line int // in the new archive, or -1
}

// Write gives a Writer with no versions those that the survey found. Snapshot is
// the strategy.
func (s *Salvage) Write(ctx context.Context, w *commit.Writer, snapshot func(catalog.Progress) bool) (Report, error) {
	r := s.best
	c := copier{s, w, snapshot, map[history.Ref][]string{}, map[history.Ref]landing{}, map[int]*copied{0: {}}, map[history.Ref]history.Origin{}}
	for _, name := range slices.Sorted(maps.Keys(r.Tags)) {
		c.tags[r.Tags[name]] = append(c.tags[r.Tags[name]], name)
	}
	if err := c.writeLine(ctx, r, s.keep, 0, s.versions, s.recorded); err != nil {
		return Report{}, err
	}
	if err := c.writeBranches(ctx); err != nil {
		return Report{}, err
	}
	return c.report(), nil
}

// writeLine adds those versions from first to end that are to be kept.
func (c *copier) writeLine(ctx context.Context, r *rescue, keep []int, first, end, recorded int) error {
	out, w := c.lines[r.line], c.w
	at, changes, next := time.Now().UTC(), rows.Queue{Source: r.changes.Reader()}, first
	if out.First = w.Len(); w.Len() > 0 {
		at = w.Latest().Time
	} else if len(r.Entries) > 0 {
		at = r.Entries[slices.Min(slices.Collect(maps.Keys(r.Entries)))].Time
	}
	for _, version := range keep {
		out.Lost = c.appendLost(r, out.Lost, next, version)
		e, logged := r.Entries[version]
		if logged && e.Time.After(at) {
			at = e.Time
		}
		kept := KeptVersion{Was: version, LogLost: !logged, Unconfirmed: logged && version >= recorded}
		in := commit.Version{Time: at, Message: e.Message, Origin: history.Origin{Author: e.Author, Source: e.Source}, Dump: true, AllGraphs: true}
		if !r.fromHDT[version] {
			s := &r.states[version]
			in.Dump = s.anchor.Form != snapshot.Inherited && (version == first || version > next || r.fromHDT[version-1] || s.broken != nil)
			kept.Missing = s.missing
		}
		if kept.Missing > 0 {
			in.Message = strings.TrimSpace(fmt.Sprintf("[salvaged without %d of its %d triples] %s", kept.Missing, r.states[version].triples, in.Message))
		}
		var result commit.Result
		started := time.Now()
		err := errs.Catching(func() error { return r.stage(ctx, w, next, version, in.Dump, &changes) })
		if err == nil {
			result, err = w.Append(ctx, in)
		}
		if err == nil && w.Len() > 1 && c.snapshot(w.Progress(time.Since(started))) {
			err = w.Snapshot(ctx)
		}
		old, now := history.Ref{Line: r.line, Version: version}, w.Ref(w.Len()-1)
		for i := 0; i < len(c.tags[old]) && err == nil; i++ {
			err = w.SetTag(c.tags[old][i], now)
		}
		if err != nil {
			return err
		}
		if c.landed[old] = (landing{now, result.Triples + kept.Missing, kept.Missing, nil}); e.Merged != "" {
			c.merges[now] = e.Origin
		}
		out.Kept, next = append(out.Kept, kept), version+1
	}
	out.Lost = c.appendLost(r, out.Lost, next, end)
	return nil
}

// appendLost adds the versions [from, to), in stretches that have one cause.
func (c *copier) appendLost(r *rescue, lost []LostVersions, from, to int) []LostVersions {
	for version := from; version < min(to, r.Versions); version++ {
		cause, inPart := r.loss(version, c.partial), r.loss(version, true) == nil
		if version == from || lost[len(lost)-1].InPart != inPart || lost[len(lost)-1].Cause.Error() != cause.Error() {
			lost = append(lost, LostVersions{First: version, Cause: cause, InPart: inPart})
		}
		l := &lost[len(lost)-1]
		l.Last, l.Tags = version, append(l.Tags, c.tags[history.Ref{Line: r.line, Version: version}]...)
		slices.Sort(l.Tags)
	}
	if from = max(from, r.Versions); from < to {
		cause := errs.Corrupt(r.folder.Trees(r.number), "the catalog: it ends before the versions do")
		if r.pages == nil {
			cause = errs.Missing(r.folder.Trees(r.number), fs.ErrNotExist)
		}
		lost = append(lost, LostVersions{First: from, Last: to - 1, Cause: cause})
	}
	return lost
}

func (r *rescue) stage(ctx context.Context, w *commit.Writer, next, version int, whole bool, changes *rows.Queue) error {
	to, err := w.Stage()
	switch {
	case err != nil:
	case r.fromHDT[version]:
		err = r.stageHDT(ctx, to, version)
	default:
		err = r.stageIDs(ctx, to, next, version, whole, changes)
	}
	if errors.Is(err, rdf.ErrInvalid) {
		return fmt.Errorf("%w: version %d: %w", errs.ErrCorrupt, version, err)
	}
	return err
}

// stageIDs stages a version, whole or as the changes from next on, less the triples that lack a term.
func (r *rescue) stageIDs(ctx context.Context, to *stage.Stage, next, version int, whole bool, changes *rows.Queue) error {
	terms := termcache.NewTriples(&r.terms)
	add := func(k rows.Key, mark uint32) (err error) {
		c := rdf.QuadChange{Deleted: mark == rows.Minus}
		switch {
		case r.lacksTerm(k):
			return nil
		case k.Class() != rows.States:
			err = terms.DecodeQuad(&c.Quad, &k)
		case c.Deleted || k.State().Triples > 0 || whole && !k.State().Exists:
			return nil // the next state, or the quads, say it all
		default:
			c.Graph, err = terms.Graphs.Term(k.B)
			c.Deleted = !k.State().Exists
		}
		if err != nil {
			return err
		}
		return to.AddQuad(ctx, &c)
	}
	if whole {
		return r.triplesOf(ctx, version, func(k rows.Key) error { return add(k, rows.Plus) })
	}
	var failed error
	err := changes.Through(ctx, changeRow(version, true, rows.Key{}).A, func(row rows.Row) {
		if v, deleted, key := splitChange(row); v >= next && deleted {
			failed = cmp.Or(failed, add(key, rows.Minus))
		} else if v >= next {
			failed = cmp.Or(failed, add(key, rows.Plus))
		}
	})
	return cmp.Or(err, failed)
}

func (r *rescue) stageHDT(ctx context.Context, to *stage.Stage, version int) error {
	layout, err := r.wholeHDT(version)
	if err != nil {
		return err
	}
	defer layout.Region.Close()
	translate, err := snapshot.Translation(layout)
	if err != nil {
		return err
	}
	var source baseTerms
	source.Reset(layout)
	terms := termcache.NewTriples(&source)
	return rows.EachRow(ctx, layout.Triples(), func(row rows.Row) error {
		var t rdf.Triple
		key := translate(row.Key)
		if err := terms.Decode(&t, &key); err != nil {
			return err
		}
		return to.Add(ctx, t, rows.Plus)
	})
}

type baseTerms struct{ snapshot.Terms }

func (t *baseTerms) Stored(id uint32) ([]byte, error) { return t.Term(id) }
