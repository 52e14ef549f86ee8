package input

import (
	"errors"

	"github.com/ostrichgo/ostrichgo/internal/room"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// reader is the background half of a Feed.
type reader struct {
	feed   *Feed
	parcel parcel
	size   int // of the terms in parcel
	read   int64
	graphs graphs // of the step
}

var errStopped = errors.New("the feed was stopped")

func (r *reader) run(plan *Plan) {
	defer close(r.feed.parcels)
	for _, step := range plan.Steps {
		r.parcel.name = step.Name()
		if r.parcel.err = r.step(step); r.parcel.err != nil {
			_ = r.send(true) // it fails only if nobody is listening
			return
		}
	}
}

func (r *reader) step(step Step) (err error) {
	if r.graphs, err = newGraphs(r.feed.opts.Graph); err != nil {
		return err
	}
	if r.parcel.dump = step.File != ""; r.parcel.dump {
		return r.file(step.File, whole)
	}
	for _, path := range step.Delete {
		if err := r.file(path, deletions); err != nil {
			return err
		}
	}
	for _, path := range step.Add {
		if err := r.file(path, additions); err != nil {
			return err
		}
	}
	return r.send(true)
}

func (r *reader) warn(message string) { r.parcel.warnings = append(r.parcel.warnings, message) }

func (r *reader) send(last bool) error {
	r.parcel.large = r.size > smallBytes || len(r.parcel.changes)+len(r.parcel.skipped) > smallChanges
	if r.parcel.large {
		select {
		case r.feed.large <- struct{}{}:
		case <-r.feed.stop:
			return errStopped
		}
	}
	r.parcel.last, r.parcel.read, r.size = last, r.read, 0
	select {
	case r.feed.parcels <- r.parcel:
	case <-r.feed.stop:
		return errStopped
	}
	r.parcel = parcel{name: r.parcel.name, dump: r.parcel.dump}
	select {
	case r.parcel.changes = <-r.feed.spare:
	default:
	}
	return nil
}

func (r *reader) add(c rdf.Change) error {
	r.parcel.changes = append(room.For(r.parcel.changes, 1), c)
	if r.size += len(c.Subject) + len(c.Object); len(r.parcel.changes) < parcelChanges && r.size < parcelBytes {
		return nil
	}
	return r.send(false)
}

func (r *reader) skip(line *rdf.SyntaxError) {
	if r.parcel.skipped = append(r.parcel.skipped, line); len(r.parcel.skipped) == parcelChanges {
		_ = r.send(false) // a stop is noticed at the next triple
	}
}
