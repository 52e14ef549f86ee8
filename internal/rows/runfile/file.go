package runfile

import (
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/wire"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
)

// Format identifies index files.
var Format = sealed.Format{Magic: "OSTRINDX", Version: 1}

const entrySize = rows.KeySize + 8

// Source passes use the sorted rows of an order. It may be called concurrently.
// If it does not call use, that order stays empty.
type Source func(order rows.Order, use func(rows.Stream) error) error

// Write writes the index of the HDT file hdt, and returns its identity.
func Write(ctx context.Context, w io.Writer, space *spill.Space, hdt *sealed.Region, source Source) (uint64, error) {
	var lists [rows.Orders]listWriter
	for i := range lists {
		lists[i] = listWriter{runs: space.Buffer(), directory: space.Buffer()}
		defer lists[i].runs.Free()
		defer lists[i].directory.Free()
	}
	err := basics.Parallel(len(lists), true, func(i int) error {
		return source(rows.Order(i), func(s rows.Stream) error { return lists[i].write(ctx, s) })
	})
	if err != nil {
		return 0, err
	}
	return sealed.Write(w, Format, func(body *sealed.Summer) (summary []byte, err error) {
		for _, l := range lists {
			for _, part := range []*spill.Buffer{l.runs, l.directory} {
				if _, err := part.WriteTo(body); err != nil {
					return nil, err
				}
			}
			summary = wire.AppendUints(summary, l.count, uint64(l.runs.Len()))
		}
		sums := sealed.NewSummer(io.Discard)
		if err = hdt.CopyTo(sums); err == nil {
			_, err = body.Write(sums.Sums())
		}
		return wire.AppendUints(summary, uint64(hdt.Size())), err
	})
}

type listWriter struct {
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

func (l *listWriter) endRun() {
	l.scratch = rows.AppendRun(l.scratch[:0], l.run)
	l.runs.Put(l.scratch)
	l.directory.Put(binary.LittleEndian.AppendUint64(l.run[len(l.run)-1].Append(l.scratch[:0]), uint64(l.runs.Len())))
	l.count += uint64(len(l.run))
	l.run = l.run[:0]
}

// File is an open index file. It is safe for concurrent use.
type File struct {
	*sealed.File
	Lists   [rows.Orders]List
	hdtSize int64
	hdtSums int64
}

// Map opens the index at a path.
func Map(fsys vfs.FS, path string) (*File, error) {
	whole, err := sealed.Map(fsys, path)
	if err != nil {
		return nil, err
	}
	return Open(whole)
}

// Open reads the summary of an index. It takes over whole, and closes it on failure.
func Open(whole *sealed.Region) (*File, error) {
	file, err := sealed.Open(whole, Format)
	if err != nil {
		return nil, err
	}
	f, r, at := &File{File: file}, wire.NewReader(file.Summary), int64(len(Format.Magic))
	for i := range f.Lists {
		l := &f.Lists[i]
		l.region, l.Len = file.Region, int64(r.UintMax(uint64(file.Size())*rows.RunLen))
		l.runs = (l.Len + rows.RunLen - 1) / rows.RunLen
		l.runsAt, l.directoryAt = at, at+int64(r.UintMax(uint64(file.Size())))
		at = l.directoryAt + l.runs*entrySize
	}
	f.hdtSize, f.hdtSums = int64(r.UintMax(1<<60)), at
	if !r.Done() || at+sealed.SumsSize(f.hdtSize) != file.Size() {
		return nil, errors.Join(file.Corrupt(file.Size(), "malformed summary"), file.Close())
	}
	return f, nil
}

// Guard makes hdt check its blocks against the checksums in f.
func (f *File) Guard(hdt *sealed.Region) error {
	if hdt.Size() != f.hdtSize {
		return hdt.Corrupt(min(hdt.Size(), f.hdtSize), "the file is not as long as its index "+f.Name()+" says")
	}
	hdt.Guard(f.Region, f.hdtSums)
	return nil
}
