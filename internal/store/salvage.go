package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"github.com/ostrichgo/ostrichgo/internal/errs"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/snapshot"
	"github.com/ostrichgo/ostrichgo/internal/stage"
	"github.com/ostrichgo/ostrichgo/internal/termcache"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// Salvaged is what became of a damaged history.
type Salvaged struct {
	// Kept has an entry for each version of the new history.
	Kept []KeptVersion
	// Lost has the versions that were left out, in order.
	Lost []LostVersions
	// PiecedTogether says that the list of versions was itself damaged. Tags and
	// the newest versions may then be missing without a trace.
	PiecedTogether bool
}

// KeptVersion describes a version that was salvaged.
type KeptVersion struct {
	// Was is the number that it had.
	Was int
	// Missing counts the triples that it lacks, because a term was lost.
	Missing int64
	// LogLost says that its message is gone, and its time is that of a neighbour.
	LogLost bool
}

// LostVersions is a stretch of versions that could not be read.
type LostVersions struct {
	First, Last int
	// Tags has their names, sorted.
	Tags  []string
	Cause error
}

// Salvage reads a damaged folder. It changes nothing there.
type Salvage struct {
	wrecks   []*wreck // by generation
	best     *rescue
	keep     []int // the versions that best can give
	versions int   // of which any catalog has a trace
	partial  bool
}

// OpenSalvage finds the files of an archive. It needs no manifest.
func OpenSalvage(fsys vfs.FS, dir string) (*Salvage, error) {
	f := folder{fsys: vfs.Or(fsys), dir: filepath.Clean(dir)}
	if _, err := f.readManifest(); err != nil && !errors.Is(err, errs.ErrCorrupt) {
		return nil, err
	}
	names, err := f.fsys.List(f.dir)
	found := map[uint64]*wreck{}
	for _, name := range names {
		if number, version, ours := parseName(name); ours {
			w := cmp.Or(found[number], &wreck{folder: f, number: number})
			if found[number] = w; filepath.Ext(name) == ".hdt" {
				w.hdts = append(w.hdts, version)
			}
		}
	}
	s := new(Salvage)
	for _, number := range slices.Sorted(maps.Keys(found)) {
		s.wrecks = append(s.wrecks, found[number])
	}
	if err == nil && len(found) == 0 {
		err = errs.Corrupt(f.path(treesName(firstGeneration)), "the file is missing, and so is every snapshot")
	}
	return s, err
}

// Close ends the use of s.
func (s *Salvage) Close() {
	if s.best != nil {
		s.best.close()
	}
	for _, w := range s.wrecks {
		w.close()
	}
}

// Survey picks, of all the catalogs in the folder, the one that gives the most
// versions, and makes w remember what that one did. With partial, versions
// that lack some terms count.
func (s *Salvage) Survey(ctx context.Context, w *Writer, partial bool) error {
	s.partial = partial
	for _, wreck := range slices.Backward(s.wrecks) {
		var found []*records
		err := catching(func() (err error) {
			found, err = wreck.catalogs(ctx)
			return err
		})
		for i := 0; i < len(found) && err == nil; i++ {
			err = s.consider(ctx, &rescue{wreck: wreck, records: found[i], space: w.space})
		}
		if err != nil {
			return err
		}
	}
	if h := s.best.head; h != nil {
		w.SetStrategy(h.strategy)
		w.SetFlags(h.flags)
	}
	return nil
}

func (s *Salvage) consider(ctx context.Context, r *rescue) error {
	defer func() {
		if r != nil {
			r.close()
		}
	}()
	if err := r.survey(ctx); err != nil {
		return err
	}
	left, err := r.folder.leftovers(r.number, r.versions)
	if err != nil {
		return err
	}
	versions, hdts := r.versions, map[int]bool{}
	for _, version := range r.hdts {
		// A snapshot that is marked as unfinished belongs to no commit.
		if version >= r.versions && left.unfinished && r.whole {
			continue
		}
		if versions = max(versions, version+1); version < r.versions && r.loss(version, false) == nil {
			continue
		}
		if layout, err := r.wholeHDT(version); err == nil {
			hdts[version], _ = true, layout.Region.Close()
		} else if !errors.Is(err, errs.ErrCorrupt) {
			return err
		}
	}
	keep := slices.Collect(maps.Keys(hdts))
	for version := range r.versions {
		if !hdts[version] && r.loss(version, s.partial) == nil {
			keep = append(keep, version)
		}
	}
	slices.Sort(keep)
	s.versions = max(s.versions, versions)
	if s.best == nil || len(keep) > len(s.keep) || len(keep) == len(s.keep) && r.whole && !s.best.whole {
		r.fromHDT = hdts
		s.best, s.keep, r = r, keep, s.best
	}
	return nil
}

// Write gives a Writer with no versions those that the survey found.
func (s *Salvage) Write(ctx context.Context, w *Writer, snapshot func(Progress) bool) (out Salvaged, err error) {
	r, tags := s.best, map[int][]string{}
	for _, name := range slices.Sorted(maps.Keys(r.tags)) {
		tags[r.tags[name]] = append(tags[r.tags[name]], name)
	}
	out.PiecedTogether = !r.whole || s.versions > r.versions
	at, changes, next := time.Now().UTC(), rowQueue{source: r.changes.Reader()}, 0
	if len(r.entries) > 0 {
		at = r.entries[slices.Min(slices.Collect(maps.Keys(r.entries)))].Time
	}
	for _, version := range s.keep {
		out.Lost = s.appendLost(out.Lost, next, version, tags)
		e, logged := r.entries[version]
		if logged && e.Time.After(at) {
			at = e.Time
		}
		kept, in := KeptVersion{Was: version, LogLost: !logged}, Input{Time: at, Message: e.Message, Snapshot: snapshot}
		if r.fromHDT[version] {
			in.Dump, in.Fill = true, func(to *stage.Stage) error { return r.stageHDT(ctx, to, version) }
		} else {
			in.Dump = version == 0 || version > next || r.fromHDT[version-1] || r.states[version].broken != nil
			in.Fill = func(to *stage.Stage) error { return r.stageIDs(ctx, to, version, in.Dump, &changes) }
			kept.Missing = r.states[version].missing
		}
		err = catching(func() error {
			_, err := w.Append(ctx, in)
			return err
		})
		for i := 0; i < len(tags[version]) && err == nil; i++ {
			err = w.SetTag(tags[version][i], w.Len()-1)
		}
		if errors.Is(err, rdf.ErrInvalid) {
			return Salvaged{}, fmt.Errorf("%w: version %d: %w", errs.ErrCorrupt, version, err)
		} else if err != nil {
			return Salvaged{}, err
		}
		out.Kept, next = append(out.Kept, kept), version+1
	}
	out.Lost = s.appendLost(out.Lost, next, s.versions, tags)
	return out, nil
}

// appendLost adds the versions [from, to), in stretches that have one cause.
func (s *Salvage) appendLost(lost []LostVersions, from, to int, tags map[int][]string) []LostVersions {
	r := s.best
	for version := from; version < min(to, r.versions); version++ {
		cause := r.loss(version, s.partial)
		if version == from || lost[len(lost)-1].Cause.Error() != cause.Error() {
			lost = append(lost, LostVersions{First: version, Cause: cause})
		}
		l := &lost[len(lost)-1]
		l.Last, l.Tags = version, append(l.Tags, tags[version]...)
		slices.Sort(l.Tags)
	}
	if from = max(from, r.versions); from < to {
		cause := errs.Corrupt(r.folder.path(treesName(r.number)), "the catalog: it ends before the versions do")
		lost = append(lost, LostVersions{First: from, Last: to - 1, Cause: cause})
	}
	return lost
}

// stageIDs stages a version, whole or as its changes, less the triples that lack a term.
func (r *rescue) stageIDs(ctx context.Context, to *stage.Stage, version int, whole bool, changes *rowQueue) error {
	terms := termcache.NewTriples(&r.terms)
	add := func(k rows.Key, mark uint32) error {
		var t rdf.Triple
		if r.lacksTerm(k) {
			return nil
		} else if err := terms.Decode(&t, &k); err != nil {
			return err
		}
		return to.Add(ctx, t, mark)
	}
	if whole {
		return r.triplesOf(ctx, version, func(k rows.Key) error { return add(k, rows.Plus) })
	}
	var failed error
	err := changes.through(ctx, changeRow(version, true, rows.Key{}).A, func(row rows.Row) {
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
	source := dictionary{reserved: rows.MaxID}
	source.base.Reset(layout)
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
