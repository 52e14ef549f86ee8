package rdfcsa

import (
	"cmp"
	"context"

	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/vsi"
)

// encoder takes the flips of each triple in SPO order, for one Encoding.
type encoder interface {
	add(ctx context.Context, flips []rows.Row) error
	put(ctx context.Context, o *output) error
}

// membershipWriter is the encodings to choose from.
type membershipWriter []encoder

func newMembership(space *spill.Space, opts Options) (w membershipWriter) {
	if opts.Encoding != TriplesPerVersion {
		w = append(w, &listEncoder{lists: newRecords(space), numbers: newNumbers(space), known: map[string]uint64{}, sampling: opts.Sampling})
	}
	if opts.Encoding != VersionsPerTriple {
		w = append(w, &tileEncoder{tiles: newRecords(space), ones: space.Sorter()})
	}
	return w
}

func (w membershipWriter) add(ctx context.Context, flips []rows.Row) (err error) {
	for i := 0; i < len(w) && err == nil; i++ {
		err = w[i].add(ctx, flips)
	}
	return err
}

// putMembership writes the smallest of the encodings.
func (o *output) putMembership(ctx context.Context, w membershipWriter) error {
	var best *output
	for _, e := range w {
		other := &output{space: o.space}
		if err := e.put(ctx, other); err != nil || other.failure() != nil {
			return cmp.Or(err, other.failure())
		}
		if best == nil || other.size() < best.size() {
			best, other = other, best
		}
		if other != nil {
			other.free()
		}
	}
	o.add(best)
	return nil
}

// listEncoder writes VersionsPerTriple.
type listEncoder struct {
	lists    recordWriter
	numbers  *numberWriter
	sampling int
	known    map[string]uint64
	held     int // about the bytes of known
	list     []byte
}

func (e *listEncoder) add(_ context.Context, flips []rows.Row) error {
	// What is remembered decides the bytes of the file, so it cannot follow the budget.
	const mostHeld, overhead = 4 << 20, 48
	e.list = e.list[:0]
	var last uint32
	for _, flip := range flips {
		e.list, last = vsi.AppendUint(e.list, uint64(flip.Mark-last)), flip.Mark
	}
	number, ok := e.known[string(e.list)]
	if !ok {
		if e.held += len(e.list) + overhead; e.held > mostHeld {
			clear(e.known)
			e.held = len(e.list) + overhead
		}
		number = e.lists.starts.count
		e.known[string(e.list)] = number
		e.lists.add(e.list)
	}
	e.numbers.add(number)
	return e.lists.bytes.Err()
}

func (e *listEncoder) put(_ context.Context, o *output) error {
	numbers := newSequence(o.space, e.sampling, int64(e.lists.starts.count))
	err := e.numbers.drain(func(n uint64) { numbers.add(uint32(n)) })
	o.note(0)
	o.putRecords(e.lists)
	o.putSequence(numbers)
	return err
}

// tileEncoder writes TriplesPerVersion.
type tileEncoder struct {
	tiles   recordWriter
	ones    *spill.Sorter // of the tile in hand: version and triple
	triples uint32
	batch   []rows.Row
}

func (e *tileEncoder) add(ctx context.Context, flips []rows.Row) error {
	e.batch = e.batch[:0]
	for _, flip := range flips {
		e.batch = append(e.batch, rows.Row{Key: rows.Key{A: flip.Mark, B: e.triples}})
	}
	err := e.ones.Add(e.batch)
	if e.triples++; e.triples < tileLen || err != nil {
		return err
	}
	return e.endTile(ctx)
}

func (e *tileEncoder) endTile(ctx context.Context) error {
	var run []byte
	var end, start, length uint64 // of the last run, and of the one in hand
	endRun := func() {
		if run = vsi.AppendUint(run[:0], 2*(start-end)+min(length-1, 1)); length > 1 {
			run = vsi.AppendUint(run, length-2)
		}
		e.tiles.bytes.Put(run)
		end, length = start+length, 0
	}
	e.tiles.begin()
	err := drain(ctx, e.ones, func(one []rows.Row) error {
		bit := uint64(one[0].A)*tileLen + uint64(one[0].B)
		if length == longestRun || length > 0 && bit != start+length {
			endRun()
		}
		start, length = bit-length, length+1
		return nil
	})
	endRun()
	e.triples = 0
	return err
}

func (e *tileEncoder) put(ctx context.Context, o *output) (err error) {
	if e.triples > 0 {
		err = e.endTile(ctx)
	}
	o.note(1)
	o.putRecords(e.tiles)
	return err
}
