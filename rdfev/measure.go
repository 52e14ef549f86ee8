package rdfev

import (
	"context"
	"errors"
	"iter"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
)

// Options tunes a measurement.
type Options struct {
	// Memory is about how many bytes changes are sorted in; the default is 1 GiB.
	// More changes are sorted in TempDir, by default the system's. Beside that,
	// each term of the archive takes 24 bytes.
	Memory  int64
	TempDir string
}

// measurement sorts changes by step, subject and predicate, and tallies them.
type measurement struct {
	tally
	space  *spill.Space
	sorter *spill.Sorter
	batch  []rows.Row
	// observe, if set, is told of every change.
	observe func(triple archive.IDTriple, side int)
}

func newMeasurement(opts Options) *measurement {
	space := spill.New(nil, opts.TempDir, opts.Memory)
	return &measurement{space: space, sorter: space.Sorter()}
}

func (m *measurement) close() error {
	m.sorter.Free()
	return m.space.Close()
}

// add packs the step (30 bits), subject, predicate (32 each) and side into a key.
func (m *measurement) add(step int, t archive.IDTriple, side int) (err error) {
	if m.observe != nil {
		m.observe(t, side)
	}
	s, p := uint32(t.Subject), uint32(t.Predicate)
	key := rows.Key{A: uint32(step)<<1 | s>>31, B: s<<1 | p>>31, C: p<<1 | uint32(side)}
	if m.batch = append(m.batch, rows.Row{Key: key, Mark: uint32(t.Object)}); len(m.batch) == 1024 {
		err, m.batch = m.sorter.Add(m.batch), m.batch[:0]
	}
	return err
}

// play tallies what was added, and calls end after each of so many steps.
func (m *measurement) play(ctx context.Context, steps int, end func(step int) error) error {
	if err := m.sorter.Add(m.batch); err != nil {
		return err
	}
	sorted, err := m.sorter.Sorted()
	if err != nil {
		return err
	}
	ended := 0
	reach := func(step int) (err error) {
		for ; ended < step && err == nil; ended++ {
			err = end(ended)
		}
		return err
	}
	err = rows.EachRow(ctx, sorted, func(r rows.Row) error {
		err := reach(int(r.A >> 1))
		m.change(archive.IDTriple{Subject: archive.ID(r.A<<31 | r.B>>1), Predicate: archive.ID(r.B<<31 | r.C>>1), Object: archive.ID(r.Mark)}, int(r.C&1))
		return err
	})
	if err != nil {
		return err
	}
	return reach(steps)
}

var errStop = errors.New("the caller wants no more")

// steps measures the neighbours among the versions first to last.
func (m *measurement) steps(ctx context.Context, view *archive.View, first, last int, yield func(Metrics) bool) error {
	for t, err := range view.HistoryIDs(archive.IDTriple{}).All(ctx) {
		for from, to := range t.Versions.Ranges() {
			if from <= first && first <= to {
				m.start(t.IDTriple)
			}
			for side, version := range [...]int{added: from, deleted: to + 1} {
				if first < version && version <= last && err == nil {
					err = m.add(version-first-1, t.IDTriple, side)
				}
			}
		}
		if err != nil {
			return err
		}
	}
	return m.play(ctx, last-first, func(step int) error {
		if !yield(m.endStep(first+step, first+step+1)) {
			return errStop
		}
		return nil
	})
}

// Steps streams the metrics of each pair of neighbouring versions, oldest first.
// It reads each distinct triple once, however many versions there are.
func Steps(ctx context.Context, view *archive.View, opts Options) iter.Seq2[Metrics, error] {
	return func(yield func(Metrics, error) bool) {
		m := newMeasurement(opts)
		err := m.steps(ctx, view, 0, view.Latest(), func(step Metrics) bool { return yield(step, nil) })
		if err = errors.Join(err, m.close()); err != nil && !errors.Is(err, errStop) {
			yield(Metrics{}, err)
		}
	}
}

// Between measures the way from one version to another, earlier or later.
func Between(ctx context.Context, view *archive.View, from, to int, opts Options) (result Metrics, err error) {
	m := newMeasurement(opts)
	defer func() { err = errors.Join(err, m.close()) }()
	for c, err := range view.DiffIDs(from, to, archive.IDTriple{}).All(ctx) {
		side := added
		if c.Deleted {
			side = deleted
		}
		if err == nil {
			err = m.add(0, c.IDTriple, side)
		}
		if err != nil {
			return result, err
		}
	}
	for t, err := range view.AtIDs(from, archive.IDTriple{}).All(ctx) {
		if err != nil {
			return result, err
		}
		m.start(t)
	}
	err = m.play(ctx, 1, func(int) error {
		result = m.endStep(from, to)
		return nil
	})
	return result, err
}
