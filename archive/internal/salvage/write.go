package salvage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/ostrichgo/ostrichgo/archive/internal/catalog"
	"github.com/ostrichgo/ostrichgo/archive/internal/commit"
	"github.com/ostrichgo/ostrichgo/archive/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/terms/stage"
	"github.com/ostrichgo/ostrichgo/internal/terms/termcache"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Write gives a Writer with no versions those that the survey found. Snapshot is
// the strategy.
func (s *Salvage) Write(ctx context.Context, w *commit.Writer, snapshot func(catalog.Progress) bool) (out Report, err error) {
	r, tags := s.best, map[int][]string{}
	for _, name := range slices.Sorted(maps.Keys(r.Tags)) {
		tags[r.Tags[name]] = append(tags[r.Tags[name]], name)
	}
	out.PiecedTogether = !r.Whole || s.versions > r.Versions
	at, changes, next := time.Now().UTC(), rows.Queue{Source: r.changes.Reader()}, 0
	if len(r.Entries) > 0 {
		at = r.Entries[slices.Min(slices.Collect(maps.Keys(r.Entries)))].Time
	}
	for _, version := range s.keep {
		out.Lost = s.appendLost(out.Lost, next, version, tags)
		e, logged := r.Entries[version]
		if logged && e.Time.After(at) {
			at = e.Time
		}
		kept, in := KeptVersion{Was: version, LogLost: !logged, Unconfirmed: logged && version >= s.recorded}, commit.Version{Time: at, Message: e.Message, Dump: true, AllGraphs: true}
		if !r.fromHDT[version] {
			in.Dump = version == 0 || version > next || r.fromHDT[version-1] || r.states[version].broken != nil
			kept.Missing = r.states[version].missing
		}
		if kept.Missing > 0 {
			in.Message = strings.TrimSpace(fmt.Sprintf("[salvaged without %d of its %d triples] %s", kept.Missing, r.states[version].triples, in.Message))
		}
		started := time.Now()
		err := errs.Catching(func() error { return r.stage(ctx, w, version, in.Dump, &changes) })
		if err == nil {
			_, err = w.Append(ctx, in)
		}
		if err == nil && w.Len() > 1 && snapshot(w.Progress(time.Since(started))) {
			err = w.Snapshot(ctx)
		}
		for i := 0; i < len(tags[version]) && err == nil; i++ {
			err = w.SetTag(tags[version][i], w.Len()-1)
		}
		if err != nil {
			return Report{}, err
		}
		out.Kept, next = append(out.Kept, kept), version+1
	}
	out.Lost = s.appendLost(out.Lost, next, s.versions, tags)
	return out, nil
}

// appendLost adds the versions [from, to), in stretches that have one cause.
func (s *Salvage) appendLost(lost []LostVersions, from, to int, tags map[int][]string) []LostVersions {
	r := s.best
	for version := from; version < min(to, r.Versions); version++ {
		cause, inPart := r.loss(version, s.partial), r.loss(version, true) == nil
		if version == from || lost[len(lost)-1].InPart != inPart || lost[len(lost)-1].Cause.Error() != cause.Error() {
			lost = append(lost, LostVersions{First: version, Cause: cause, InPart: inPart})
		}
		l := &lost[len(lost)-1]
		l.Last, l.Tags = version, append(l.Tags, tags[version]...)
		slices.Sort(l.Tags)
	}
	if from = max(from, r.Versions); from < to {
		cause := errs.Corrupt(r.folder.Trees(r.number), "the catalog: it ends before the versions do")
		lost = append(lost, LostVersions{First: from, Last: to - 1, Cause: cause})
	}
	return lost
}

func (r *rescue) stage(ctx context.Context, w *commit.Writer, version int, whole bool, changes *rows.Queue) error {
	to, err := w.Stage()
	switch {
	case err != nil:
	case r.fromHDT[version]:
		err = r.stageHDT(ctx, to, version)
	default:
		err = r.stageIDs(ctx, to, version, whole, changes)
	}
	if errors.Is(err, rdf.ErrInvalid) {
		return fmt.Errorf("%w: version %d: %w", errs.ErrCorrupt, version, err)
	}
	return err
}

// stageIDs stages a version, whole or as its changes, less the triples that lack a term.
func (r *rescue) stageIDs(ctx context.Context, to *stage.Stage, version int, whole bool, changes *rows.Queue) error {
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
		if v, deleted, key := splitChange(row); v == version && deleted {
			failed = cmp.Or(failed, add(key, rows.Minus))
		} else if v == version {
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
