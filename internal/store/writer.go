package store

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/ostrichgo/ostrichgo/btree"
	"github.com/ostrichgo/ostrichgo/delta"
	"github.com/ostrichgo/ostrichgo/internal/backend"
	"github.com/ostrichgo/ostrichgo/internal/errs"
	"github.com/ostrichgo/ostrichgo/internal/runfile"
	"github.com/ostrichgo/ostrichgo/internal/spill"
	"github.com/ostrichgo/ostrichgo/internal/stage"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// Writer adds any number of versions, and makes them durable together. It is
// for one goroutine. A version that is refused leaves the Writer as it was. A
// failure to write breaks it, and Commit then reports that failure.
type Writer struct {
	catalog
	generation *generation
	release    func(tidy bool) error
	space      *spill.Space
	stage      *stage.Stage
	terms      termTable

	// The span that is being extended, if there are versions.
	span     *span
	index    *runfile.File
	snapshot runfile.Cursor // of index in SPO order
	chain    *delta.Writer
	latest   backend.Entry

	edits    map[string]btree.Op // to the catalog
	newFiles bool
	broken   error
}

// Writer starts the write transaction. End it with Commit or Close.
func (s *Store) Writer() (*Writer, error) {
	g, err := s.claim()
	if err != nil {
		return nil, err
	}
	return newWriter(g, s.memory, s.release)
}

func newWriter(g *generation, memory int64, release func(tidy bool) error) (*Writer, error) {
	tx, err := g.db.BeginWrite()
	if err != nil {
		return nil, errors.Join(err, release(false))
	}
	if !g.users.Acquire() {
		return nil, errors.Join(errs.ErrClosed, tx.Close(), release(false))
	}
	w := &Writer{generation: g, release: release, edits: map[string]btree.Op{}, space: spill.New(g.folder.fsys, g.folder.dir, memory)}
	w.stage = stage.New(w.space)
	if err = w.open(tx); err == nil && w.head.versions > 0 {
		err = w.guard(w.resume)
	}
	if err != nil {
		return nil, errors.Join(err, w.Close())
	}
	return w, nil
}

func (w *Writer) resume() error {
	s, _, err := w.readSpan(w.head.versions - 1)
	if err != nil {
		return err
	}
	if w.latest, err = w.Entry(w.head.versions - 1); err != nil {
		return err
	}
	if err := w.terms.open(w.generation, w.tx, &w.head, w.space); err != nil {
		return err
	}
	return w.enter(s)
}

// enter makes s the span that is being extended.
func (w *Writer) enter(s *span) (err error) {
	if w.index, err = w.generation.index(s.snapshot); err != nil {
		return err
	}
	w.snapshot.Reset(&w.index.Lists[delta.SPO])
	w.span, w.chain = s, delta.NewWriter(w.tx, s.forward, delta.WriteOptions{Space: w.space})
	return nil
}

// guard runs a step that may leave the transaction half changed if it fails.
func (w *Writer) guard(step func() error) error {
	if w.broken == nil {
		w.broken = catching(step)
	}
	return w.broken
}

// change is guard for a step that stores something.
func (w *Writer) change(step func() error) error {
	return w.guard(func() error {
		if err := w.generation.upgrade(); err != nil {
			return err
		}
		return step()
	})
}

// beginFiles comes before each new snapshot.
func (w *Writer) beginFiles() error {
	g := w.generation
	if err := g.checkInPlace(); err != nil || w.newFiles {
		return err
	}
	if w.newFiles = true; g.draft {
		return nil
	}
	return g.folder.markUnfinished()
}

func catching(step func() error) (err error) {
	defer vfs.Catch(vfs.Arm(), &err)
	return step()
}

// Err returns what broke the Writer, if anything has.
func (w *Writer) Err() error { return w.broken }

// Len returns the number of versions, committed or not.
func (w *Writer) Len() int { return w.head.versions }

// LatestTime returns the time of the last version.
func (w *Writer) LatestTime() time.Time { return w.latest.Time }

// Strategy returns the strategy that the archive remembers, or "".
func (w *Writer) Strategy() string { return w.head.strategy }

// SetStrategy sets the strategy to remember.
func (w *Writer) SetStrategy(name string) { w.head.strategy = name }

// SetFlags sets the options to remember.
func (w *Writer) SetFlags(flags backend.Flags) { w.head.flags = flags }

func (w *Writer) put(key, value []byte) { w.edits[string(key)] = btree.Op{Key: key, Value: value} }

// Tagged returns the version with a name, or -1.
func (w *Writer) Tagged(name string) (version int, err error) {
	if op, ok := w.edits[string(keyOf(tagKeys))+name]; ok {
		if op.Delete {
			return -1, nil
		}
		v, _ := vsi.Uint(op.Value)
		return int(v), nil
	}
	err = w.guard(func() (err error) {
		version, err = w.catalog.Tagged(name)
		return err
	})
	return version, err
}

// SetTag gives a name to a version, or to none for -1.
func (w *Writer) SetTag(name string, version int) error {
	old, err := w.Tagged(name)
	if err != nil {
		return err
	}
	tag := append(keyOf(tagKeys), name...)
	if old >= 0 {
		for _, key := range [][]byte{tag, append(versionKey(nameKeys, old), name...)} {
			w.edits[string(key)] = btree.Op{Key: key, Delete: true}
		}
	}
	if version >= 0 {
		w.put(tag, vsi.AppendUint(nil, uint64(version)))
		w.put(append(versionKey(nameKeys, version), name...), nil)
	}
	return nil
}

// Commit makes everything durable, and ends the Writer.
func (w *Writer) Commit(ctx context.Context) error {
	if err := w.change(func() error { return w.flush(ctx) }); err != nil {
		return errors.Join(err, w.Close())
	}
	w.generation.written = true
	err := w.guard(w.forest.Commit)
	w.generation.undecided = err != nil
	return errors.Join(err, w.Close())
}

func (w *Writer) flush(ctx context.Context) (err error) {
	if w.span != nil {
		if w.head.dictionary, err = w.terms.writer.Finish(ctx); err != nil {
			return err
		}
		if err := w.storeSpan(ctx, false); err != nil {
			return err
		}
	}
	w.put(keyOf(headKeys), w.head.encode())
	err = w.tree.Merge(func(yield func(btree.Op) bool) {
		for _, key := range slices.Sorted(maps.Keys(w.edits)) {
			if !yield(w.edits[key]) {
				return
			}
		}
	})
	if err == nil {
		err = w.generation.checkInPlace()
	}
	if err == nil && w.newFiles {
		err = w.generation.folder.fsys.SyncDir(w.generation.folder.dir)
	}
	return err
}

func (w *Writer) storeSpan(ctx context.Context, final bool) (err error) {
	w.span.forward, err = w.chain.Finish(ctx, final)
	w.put(versionKey(spanKeys, w.span.first()), w.span.encode())
	return err
}

// Close ends the Writer, and drops what was not committed. It can be repeated.
func (w *Writer) Close() error {
	if w.release == nil {
		return nil
	}
	w.stage.Reset()
	err := errors.Join(w.space.Close(), w.tx.Close())
	w.generation.users.Release()
	err = errors.Join(err, w.release(w.newFiles))
	w.release, w.broken = nil, fmt.Errorf("the batch is %w", errs.ErrClosed)
	return err
}
