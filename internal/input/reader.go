package input

import (
	"errors"
	"io"
	"iter"
	"os"

	"github.com/ostrichgo/ostrichgo/internal/room"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
)

// reader is the background half of a Feed.
type reader struct {
	feed   *Feed
	parcel parcel
	size   int // of the terms in parcel
	read   int64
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

func (r *reader) step(step Step) error {
	if r.parcel.dump = step.File != ""; r.parcel.dump {
		if err := r.file(step.File, false); err != nil {
			return err
		}
	}
	for _, path := range step.Delete {
		if err := r.file(path, true); err != nil {
			return err
		}
	}
	for _, path := range step.Add {
		if err := r.file(path, false); err != nil {
			return err
		}
	}
	return r.send(true)
}

func (r *reader) send(last bool) error {
	r.parcel.last, r.parcel.read, r.size = last, r.read, 0
	select {
	case r.feed.parcels <- r.parcel:
	case <-r.feed.stop:
		return errStopped
	}
	r.parcel.changes, r.parcel.skipped = nil, nil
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

// counting adds the bytes read to a total.
type counting struct {
	io.Reader
	total *int64
}

func (c counting) Read(b []byte) (int, error) {
	n, err := c.Reader.Read(b)
	*c.total += int64(n)
	return n, err
}

func (r *reader) file(path string, deleted bool) error {
	source := r.feed.opts.Stdin
	if path != StdinPath {
		f, err := os.Open(path)
		if err != nil {
			return err
		}
		defer f.Close()
		source = f
	} else if source == nil {
		return errors.New(`"-" was given as an input, but no standard input`)
	}
	opts := rdf.ReadOptions{Name: displayName(path)}
	if r.feed.opts.Skip != nil {
		opts.Skip = r.skip
	}
	return r.triples(ntriples.Read(counting{source, &r.read}, opts), deleted)
}

func (r *reader) triples(triples iter.Seq2[rdf.Triple, error], deleted bool) error {
	for t, err := range triples {
		if err == nil {
			err = r.add(rdf.Change{Triple: t, Deleted: deleted})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
