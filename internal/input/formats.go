package input

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"

	"github.com/ostrichgo/ostrichgo/hdt"
	"github.com/ostrichgo/ostrichgo/internal/anon"
	"github.com/ostrichgo/ostrichgo/internal/spill"
	"github.com/ostrichgo/ostrichgo/internal/textin"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdf/nquads"
	"github.com/ostrichgo/ostrichgo/rdf/ntriples"
	"github.com/ostrichgo/ostrichgo/rdf/patch"
	"github.com/ostrichgo/ostrichgo/rdf/rdfxml"
	"github.com/ostrichgo/ostrichgo/rdf/turtle"
)

// role is what a file is to its step.
type role uint8

const (
	whole role = iota
	additions
	deletions
)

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

// file is an open input, uncompressed and of a known format.
type file struct {
	io.Reader
	opts     rdf.ReadOptions
	format   rdf.Format
	mappable string // its path, if that has the content as it is
}

func (r *reader) file(path string, as role) error {
	source, opts := r.feed.opts.Stdin, r.feed.opts
	f := file{opts: rdf.ReadOptions{Name: displayName(path), Base: opts.Base, Encoding: opts.Encoding, Warn: r.warn}, format: opts.Format}
	if opts.Skip != nil {
		f.opts.Skip = r.skip
	}
	if path != StdinPath {
		opened, err := open(path)
		if err != nil {
			return err
		}
		defer opened.Close()
		source, f.mappable = opened, path
	} else if source == nil {
		return errors.New(`"-" was given as an input, but no standard input`)
	}
	if err := f.identify(counting{source, &r.read}); err != nil {
		return fmt.Errorf("%s: %w", f.opts.Name, err)
	}
	// What has no statements could be an empty dump, or the diff of two equal
	// versions. Only the second reading cannot lose anything.
	if f.format == nothing {
		if f.format = rdf.NTriples; as == whole {
			r.warn(f.opts.Name + " has no statements, and is taken as no change; for an empty version, give --format ntriples")
			f.format = rdf.Patch
		}
	}
	switch {
	case opts.Relabel && (as != whole || f.format == rdf.Patch):
		return fmt.Errorf("%s: blank nodes can be relabelled only in dumps, since changes must use the labels that the archive has", f.opts.Name)
	case f.format == rdf.Patch && as != whole:
		return fmt.Errorf("%s is an RDF Patch, which says itself what to add and delete; give it as an input", f.opts.Name)
	case f.format == rdf.Patch:
		return r.patch(f)
	}
	triples := f.triples(&r.graphs, as == whole)
	if opts.Relabel {
		triples = anon.Relabel(triples)
	}
	empty := true
	for t, err := range triples {
		if empty = false; err == nil {
			err = r.add(rdf.Change{Triple: t, Deleted: as == deletions})
		}
		if err != nil {
			return err
		}
	}
	if as != whole {
		return nil
	}
	if empty {
		r.warn(f.opts.Name + " has no triples, so its version is empty")
	}
	return r.send(true)
}

func (f *file) identify(source io.Reader) (err error) {
	var compressed bool
	if f.Reader, compressed, err = textin.Decompress(source, f.opts); compressed {
		f.mappable = ""
	}
	if err != nil || f.format != "" {
		return err
	}
	// The extension .owl is used for Turtle too.
	if f.format = rdf.FormatOf(f.opts.Name); f.format == "" || f.format == rdf.RDFXML && strings.Contains(strings.ToLower(f.opts.Name), ".owl") {
		named := f.format
		if f.format, f.Reader, err = sniff(f.Reader, f.opts); named != "" && f.format != rdf.TriG && f.format != rdf.NQuads {
			f.format = named
		}
	}
	return err
}

func (f *file) triples(g *graphs, dump bool) iter.Seq2[rdf.Triple, error] {
	content := textin.Uncompressed(f.Reader)
	switch f.format {
	case rdf.NQuads:
		return g.triples(nquads.Read(content, f.opts), f.opts.Name, dump)
	case rdf.TriG:
		return g.triples(turtle.ReadTriG(content, f.opts), f.opts.Name, dump)
	case rdf.Turtle:
		return turtle.Read(content, f.opts)
	case rdf.RDFXML:
		return rdfxml.Read(content, f.opts)
	case rdf.HDT:
		return func(yield func(rdf.Triple, error) bool) {
			if err := f.hdt(yield); err != nil {
				yield(rdf.Triple{}, err)
			}
		}
	default:
		return ntriples.Read(content, f.opts)
	}
}

// hdt maps the file, by way of a temporary one if it is compressed or a pipe.
func (f *file) hdt(yield func(rdf.Triple, error) bool) error {
	path := f.mappable
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		copied, err := os.CreateTemp("", spill.Prefix)
		if err != nil {
			return err
		}
		path = copied.Name()
		defer os.Remove(path)
		_, err = io.Copy(copied, f)
		if err = errors.Join(err, copied.Close()); err != nil {
			return fmt.Errorf("%s: %w", f.opts.Name, err)
		}
	}
	opened, err := hdt.Open(path, hdt.Options{})
	if err != nil {
		return errors.New(strings.ReplaceAll(err.Error(), path, f.opts.Name))
	}
	defer opened.Close()
	opened.Search(rdf.Pattern{}, 0)(yield)
	return nil
}

// patch makes a version of each transaction, and of each stretch of rows outside any.
func (r *reader) patch(f file) error {
	r.parcel.dump = false
	loose, versions := false, 0
	end := func(abort bool) error {
		if err := r.graphs.check(f.opts.Name, false); err != nil {
			return err
		}
		loose, versions, r.parcel.aborted = false, versions+1, abort
		return r.send(true)
	}
	for row, err := range patch.Read(textin.Uncompressed(f.Reader), f.opts) {
		switch {
		case err != nil:
		case row.Op == patch.Add || row.Op == patch.Delete:
			if loose = true; r.graphs.keep(row.Quad.Graph) {
				err = r.add(rdf.Change{Triple: row.Quad.Triple, Deleted: row.Op == patch.Delete})
			}
		case row.Op != patch.Begin || loose:
			err = end(row.Op == patch.Abort)
		}
		if err != nil {
			return err
		}
	}
	if loose || versions == 0 {
		return end(false)
	}
	return nil
}
