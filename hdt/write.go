package hdt

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"iter"

	"github.com/ostrichgo/ostrichgo/internal/basics/errs"
	"github.com/ostrichgo/ostrichgo/internal/hdtfile"
	"github.com/ostrichgo/ostrichgo/internal/rows"
	"github.com/ostrichgo/ostrichgo/internal/rows/runfile"
	"github.com/ostrichgo/ostrichgo/internal/rows/spill"
	"github.com/ostrichgo/ostrichgo/internal/vfs/sealed"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// WriteOptions tunes writing.
type WriteOptions struct {
	// Dataset is the IRI by which the header names the data.
	Dataset rdf.Term
	// Memory is about how many bytes to work in; the default is 1 GiB.
	Memory int64
	// TempDir is where to sort what does not fit; the default is os.TempDir.
	TempDir string
}

// Write writes triples, in any order and with repeats, as an HDT file. The same
// set of triples always gives the same bytes. Nothing is written to w unless the
// whole stream is valid.
func Write(ctx context.Context, w io.Writer, triples iter.Seq2[rdf.Triple, error], opts WriteOptions) error {
	dataset := cmp.Or(opts.Dataset, hdtfile.DefaultDataset)
	if err := (rdf.Triple{Subject: dataset, Predicate: dataset, Object: dataset}).Validate(); err != nil {
		return err
	}
	space := spill.New(nil, opts.TempDir, opts.Memory)
	return errors.Join(hdtfile.Write(ctx, w, space, dataset, triples), space.Close())
}

// WriteIndex writes the file that Options.Index names: the triples in POS and
// OSP order, and checksums of f. The format is this package's own.
func (f *File) WriteIndex(ctx context.Context, w io.Writer, opts WriteOptions) error {
	return f.with(func(*reader) error { return f.writeIndex(ctx, w, opts) })
}

func (f *File) writeIndex(ctx context.Context, w io.Writer, opts WriteOptions) error {
	space := spill.New(nil, opts.TempDir, opts.Memory)
	_, err := runfile.Write(ctx, w, space, runfile.Options{Format: 1, HDT: f.layout.Region}, func(order rows.Order, use func(rows.Stream) error) error {
		if order == rows.SPO {
			return nil
		}
		return space.Sorted(ctx, f.layout.Triples(), order.Arrange, use)
	})
	return errors.Join(err, space.Close())
}

func (f *File) buildIndex() (_ *runfile.File, err error) {
	defer errs.Catch(errs.Arm(), &err)
	var b bytes.Buffer
	if err := f.writeIndex(context.Background(), &b, WriteOptions{}); err != nil {
		return nil, err
	}
	return runfile.Open(sealed.FromBytes("the index of "+f.layout.Region.Name(), b.Bytes()))
}
