package hdt

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"sync"

	"github.com/ostrichgo/ostrichgo/internal/basics"
	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
	"github.com/ostrichgo/ostrichgo/internal/vfs"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
)

// Options says how to open a file.
type Options struct {
	// Index is the path of a file that WriteIndex wrote for this HDT file. With
	// it, Open does no work in proportion to the data, and each block is checked
	// when first read. Without it, Open checks all CRCs.
	Index string
	// FS is where this module's tests inject faults. Leave it nil.
	FS vfs.FS
}

// File is an open HDT file. It is safe for concurrent use.
type File struct {
	layout  *hdtfile.Layout
	users   basics.RefCount
	bitmaps func() (*bitmaps, error)
	index   func() (*runfile.File, error)
	readers sync.Pool
}

// Open maps an HDT file.
func Open(path string, opts Options) (*File, error) {
	region, err := sealed.Map(opts.FS, path)
	if err != nil {
		return nil, err
	}
	return open(region, opts)
}

// FromBytes opens an HDT file that is in memory, and must not change. Name is
// what errors call it.
func FromBytes(name string, data []byte) (*File, error) {
	return open(sealed.FromBytes(name, data), Options{})
}

func open(region *sealed.Region, opts Options) (*File, error) {
	f := new(File)
	f.users.Free = region.Close
	f.bitmaps = sync.OnceValues(f.countBits)
	f.index = sync.OnceValues(f.buildIndex)
	f.readers.New = func() any { return newReader(f) }
	if err := f.load(region, opts); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

func (f *File) load(region *sealed.Region, opts Options) (err error) {
	defer errs.Catch(errs.Arm(), &err)
	if opts.Index != "" {
		index, err := runfile.Map(opts.FS, opts.Index)
		if err != nil {
			return err
		}
		f.index = func() (*runfile.File, error) { return index, nil }
		f.users.Free = func() error { return errors.Join(region.Close(), index.Close()) }
		if index.Lists[rows.SPO].Len > 0 {
			return fmt.Errorf("%s is the index of an archive's snapshot, in the archive's IDs: %w", opts.Index, errors.ErrUnsupported)
		}
		if err := index.Guard(region); err != nil {
			return err
		}
	}
	if f.layout, err = hdtfile.Parse(region); err != nil {
		return err
	}
	if s, p, o := f.layout.Counts(); max(s, p, o) >= rows.MaxID {
		return fmt.Errorf("%s: the number of terms is %w of %d", region.Name(), errs.ErrLimit, uint32(rows.MaxID))
	}
	if opts.Index == "" {
		return f.layout.CheckCRCs()
	}
	return nil
}

// Close ends the use of f. Searches that are running finish first, and terms
// already returned stay valid.
func (f *File) Close() error { return f.users.Close() }

// Len returns the number of triples.
func (f *File) Len() int64 { return f.layout.Z.Len }

// Header streams the file's own description of its data.
func (f *File) Header() iter.Seq2[rdf.Triple, error] {
	return func(yield func(rdf.Triple, error) bool) {
		var text []byte
		err := f.with(func(*reader) error {
			b, err := f.layout.Region.Bytes(f.layout.HeaderAt, f.layout.HeaderLen)
			text = bytes.Clone(b)
			return err
		})
		if err != nil {
			yield(rdf.Triple{}, err)
			return
		}
		ntriples.Read(bytes.NewReader(text), rdf.ReadOptions{Name: f.layout.Region.Name() + " (header)"})(yield)
	}
}

// with runs use with a reader, while f is held open and faults are caught.
func (f *File) with(use func(*reader) error) (err error) {
	r, err := f.acquire()
	if err != nil {
		return err
	}
	defer f.release(r)
	defer errs.Catch(errs.Arm(), &err)
	return use(r)
}

func (f *File) acquire() (*reader, error) {
	if !f.users.Acquire() {
		return nil, ErrClosed
	}
	r, _ := f.readers.Get().(*reader)
	return r, nil
}

func (f *File) release(r *reader) {
	f.readers.Put(r)
	f.users.Release()
}
