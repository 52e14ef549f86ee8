package runfile

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

// Format identifies index files.
var Format = sealed.Format{Magic: "OSTRINDX", Version: 2}

// graphsFormat identifies the files that have the orders of named graphs.
var graphsFormat = sealed.Format{Magic: "OSTRQUAD", Version: 2}

// shapeOf returns the format of a kind of file, and its orders as they follow each other.
func shapeOf(graphs bool) (sealed.Format, []rows.Order) {
	if graphs {
		return graphsFormat, slices.Concat([]rows.Order{rows.ByGraph}, rows.Quads.Orders(), []rows.Order{rows.ByGraphAgain})
	}
	return Format, rows.Triples.Orders()
}

// Source passes use the sorted rows of an order. It may be called concurrently.
// If it does not call use, that order stays empty.
type Source func(order rows.Order, use func(rows.Stream) error) error

// Borrowed fills a run of an SPO order that is kept in the HDT file, and not in the
// index. The note is 0 for the first run, and else what the run before returned.
type Borrowed func(run *rows.Run, number int64, note uint64) (next uint64, err error)

// Options says how to write an index.
type Options struct {
	// Format 1 is larger than 2, and faster for single lookups.
	Format uint32
	// Graphs writes the orders of named graphs, in place of those of triples.
	Graphs bool
	// HDT is the file to guard, if any.
	HDT *sealed.Region
	// Borrowed, if set, has the SPO order, of so many Triples.
	Borrowed Borrowed
	Triples  int64
}

// Write writes an index, and returns its identity.
func Write(ctx context.Context, w io.Writer, space *spill.Space, opts Options, source Source) (uint64, error) {
	format, hdt := opts.Format, opts.HDT
	kind, orders := shapeOf(opts.Graphs)
	lists := make([]listWriter, len(orders))
	for i := range lists {
		lists[i] = listWriter{format: format, runs: space.Buffer(), directory: space.Buffer()}
		defer lists[i].runs.Free()
		defer lists[i].directory.Free()
	}
	err := basics.Parallel(len(lists), true, func(i int) error {
		if rows.Order(i) == rows.SPO && opts.Borrowed != nil {
			return lists[i].borrow(ctx, opts.Borrowed, opts.Triples)
		}
		return source(orders[i], func(s rows.Stream) error { return lists[i].write(ctx, s) })
	})
	if err != nil {
		return 0, err
	}
	return sealed.Write(w, sealed.Format{Magic: kind.Magic, Version: format}, func(body *sealed.Summer) (summary []byte, err error) {
		for _, l := range lists {
			summary = wire.AppendUints(summary, l.count, uint64(l.runs.Len()))
		}
		if opts.Graphs {
			if _, err := body.Write(summary); err != nil {
				return nil, err
			}
		}
		for _, l := range lists {
			for _, part := range []*spill.Buffer{l.runs, l.directory} {
				if _, err := part.WriteTo(body); err != nil {
					return nil, err
				}
			}
		}
		if hdt == nil {
			return wire.AppendUints(summary, 0), nil
		}
		sums := sealed.NewSummer(io.Discard)
		if err = hdt.CopyTo(sums); err == nil {
			_, err = body.Write(sums.Sums())
		}
		return wire.AppendUints(summary, uint64(hdt.Size())), err
	})
}

type listWriter struct {
	format          uint32
	runs, directory *spill.Buffer
	count           uint64
	run             []rows.Row
	scratch         []byte
}

func (l *listWriter) write(ctx context.Context, s rows.Stream) error {
	err := rows.Each(ctx, s, func(batch []rows.Row) error {
		for _, r := range batch {
			if l.run = append(l.run, rows.Row{Key: r.Key, Mark: rows.Plus}); len(l.run) == rows.RunLen {
				l.endRun()
			}
		}
		return l.runs.Err()
	})
	if len(l.run) > 0 {
		l.endRun()
	}
	return err
}

func (l *listWriter) borrow(ctx context.Context, from Borrowed, triples int64) (err error) {
	var run rows.Run
	var note uint64
	for l.count < uint64(triples) {
		if note, err = from(&run, int64(l.count/rows.RunLen), note); err != nil || ctx.Err() != nil {
			return cmp.Or(err, ctx.Err())
		}
		l.directory.Put(binary.LittleEndian.AppendUint64(run.Key(run.Len-1).Append(l.scratch[:0]), note))
		l.count += uint64(run.Len)
	}
	return l.directory.Err()
}

func (l *listWriter) endRun() {
	if l.format == 1 {
		l.scratch = rows.AppendRun1(l.scratch[:0], l.run)
	} else {
		l.scratch = rows.AppendRun(l.scratch[:0], l.run)
	}
	l.runs.Put(l.scratch)
	l.directory.Put(binary.LittleEndian.AppendUint64(l.run[len(l.run)-1].Append(l.scratch[:0]), uint64(l.runs.Len())))
	l.count += uint64(len(l.run))
	l.run = l.run[:0]
}

// File is an open index file. It is safe for concurrent use.
type File struct {
	*sealed.File
	Lists   [rows.AllOrders]List // empty for the orders that it lacks
	hdtSize int64
	hdtSums int64
	others  []io.Closer
}

// Borrow says where to find an SPO order that the file lacks. Close closes the lender too.
func (f *File) Borrow(from Borrowed, lender io.Closer) {
	f.Lists[rows.SPO].borrowed, f.others = from, append(f.others, lender)
}

// Join gives f the orders of a file of named graphs. Close closes that too.
func (f *File) Join(graphs *File) {
	copy(f.Lists[rows.Orders:], graphs.Lists[rows.Orders:])
	f.others = append(f.others, graphs)
}

// Statements counts the triples and quads.
func (f *File) Statements() int64 { return f.Lists[rows.SPO].Len + f.Lists[rows.SPOG].Len }

// Close unmaps the file.
func (f *File) Close() (err error) {
	for _, other := range f.others {
		err = errors.Join(err, other.Close())
	}
	return errors.Join(err, f.File.Close())
}

// lists counts those that have been opened.
var lists atomic.Uint64

// Map opens the index at a path.
func Map(fsys vfs.FS, path string) (*File, error) { return mapKind(fsys, path, false) }

// MapGraphs is Map for a file that was written with Options.Graphs.
func MapGraphs(fsys vfs.FS, path string) (*File, error) { return mapKind(fsys, path, true) }

func mapKind(fsys vfs.FS, path string, graphs bool) (*File, error) {
	whole, err := sealed.Map(fsys, path)
	if err != nil {
		return nil, err
	}
	return open(whole, graphs)
}

// Open reads the summary of an index. It takes over whole, and closes it on failure.
func Open(whole *sealed.Region) (*File, error) { return open(whole, false) }

func open(whole *sealed.Region, graphs bool) (*File, error) {
	kind, _ := shapeOf(graphs)
	file, err := sealed.Open(whole, kind)
	if err != nil {
		return nil, err
	}
	f, r := &File{File: file}, wire.NewReader(file.Summary)
	at := placeLists(&f.Lists, &r, file.Region, file.Version, graphs, uint64(file.Size()))
	f.hdtSize, f.hdtSums = int64(r.UintMax(1<<60)), at
	if !r.Done() || at+sealed.SumsSize(f.hdtSize) != file.Size() {
		return nil, errors.Join(file.Corrupt(file.Size(), "malformed summary"), file.Close())
	}
	return f, nil
}

// placeLists reads where the lists are in a body of at most some size, and returns where they end.
func placeLists(all *[rows.AllOrders]List, r *wire.Reader, body *sealed.Region, format uint32, graphs bool, size uint64) (end int64) {
	_, orders := shapeOf(graphs)
	before, sizes, keySize := len(r.Rest()), [rows.AllOrders]int64{}, int64(rows.KeySize)
	for _, order := range orders {
		all[order].Len, sizes[order] = int64(r.UintMax(size*rows.RunLen)), int64(r.UintMax(size))
	}
	if end = int64(len(Format.Magic)); graphs {
		end, keySize = end+int64(before-len(r.Rest())), rows.QuadSize
	}
	for _, order := range orders {
		l := &all[order]
		l.id, l.keySize, l.region, l.format, l.runs = lists.Add(1), keySize, body, format, (l.Len+rows.RunLen-1)/rows.RunLen
		l.runsAt, l.directoryAt = end, end+sizes[order]
		end = l.directoryAt + l.runs*l.entrySize()
	}
	return end
}

// Unsealed returns the lists of a file of named graphs that has lost its end. Nothing checks
// what is read of them, so the caller must prove it right.
func Unsealed(whole *sealed.Region) (*[rows.AllOrders]List, error) {
	const longestSummary, largest = 20 * rows.AllOrders, 1 << 48
	start := int64(len(Format.Magic))
	summary, err := whole.Bytes(start, min(longestSummary, whole.Size()-start))
	all, r := new([rows.AllOrders]List), wire.NewReader(summary)
	if placeLists(all, &r, whole, graphsFormat.Version, true, largest); err == nil && !r.OK() {
		err = whole.Corrupt(start, "malformed summary")
	}
	return all, err
}

// HasHDT reports whether the index was written with an HDT file.
func (f *File) HasHDT() bool { return f.hdtSize > 0 }

// Guard makes hdt check its blocks against the checksums in f.
func (f *File) Guard(hdt *sealed.Region) error {
	if hdt.Size() != f.hdtSize {
		return hdt.Corrupt(min(hdt.Size(), f.hdtSize), "the file is not as long as its index "+f.Name()+" says")
	}
	hdt.Guard(f.Region, f.hdtSums)
	return nil
}
