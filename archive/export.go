package archive

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/ostrichgo/ostrichgo/hdt"
	"github.com/ostrichgo/ostrichgo/internal/vfs/atomicfile"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
	"github.com/ostrichgo/ostrichgo/rdf/patch"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

// ExportOptions tunes an export.
type ExportOptions struct {
	// Format is the syntax to write. ExportFile takes it from the extension if
	// it is empty, and Export writes N-Triples.
	Format rdf.Format
	// Memory and TempDir are as in hdt.WriteOptions.
	Memory  int64
	TempDir string
	// BracketBlankNodes is as in patch.WriteOptions. Other formats refuse it.
	BracketBlankNodes bool
}

// Export writes a version to w.
func (v *View) Export(ctx context.Context, version int, w io.Writer, opts ExportOptions) error {
	if err := checkVersion(version, v.Len()); err != nil {
		return err
	}
	if opts.BracketBlankNodes && opts.Format != rdf.Patch {
		return fmt.Errorf("blank nodes in brackets: %w; only RDF Patch has them", errors.ErrUnsupported)
	}
	triples := v.At(version, rdf.Pattern{}).All(ctx)
	switch opts.Format {
	case "", rdf.NTriples, rdf.NQuads:
		return ntriples.Write(w, triples)
	case rdf.Turtle, rdf.TriG:
		return turtle.Write(w, triples, turtle.WriteOptions{})
	case rdf.Patch:
		return patch.WriteWith(w, func(yield func(rdf.Change, error) bool) {
			triples(func(t rdf.Triple, err error) bool { return yield(rdf.Change{Triple: t}, err) })
		}, patch.WriteOptions{BracketBlankNodes: opts.BracketBlankNodes})
	case rdf.HDT:
		return hdt.Write(ctx, w, triples, hdt.WriteOptions{Memory: opts.Memory, TempDir: opts.TempDir})
	default:
		return fmt.Errorf("writing %s: %w; %s", opts.Format, errors.ErrUnsupported, writable)
	}
}

const writable = "use .nt, .ttl, .hdt or .rdfp"

// ExportFile writes a version to a file, which is replaced only once the new
// one is complete. A name that ends in .gz or .zst is compressed. It refuses to
// replace a frozen history or a file of an archive.
func (v *View) ExportFile(ctx context.Context, version int, path string, opts ExportOptions) error {
	if strings.EqualFold(filepath.Ext(path), ".xz") {
		return fmt.Errorf("writing xz: %w; use .gz or .zst", errors.ErrUnsupported)
	}
	if opts.Format == "" {
		if opts.Format = rdf.FormatOf(path); opts.Format == "" {
			return fmt.Errorf("cannot tell the format of %s from its extension: %s", path, writable)
		}
	}
	return atomicfile.Write(path, func(w io.Writer) error { return v.Export(ctx, version, w, opts) })
}
