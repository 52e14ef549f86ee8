package sparql

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/input"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

// load adds the statements of a local file, with new blank nodes.
func (r *request) load(op *algebra.Load) error {
	if err := r.writable(op.Into); err != nil {
		return err
	}
	path, err := "", fmt.Errorf("%w: reading files is not allowed here", errors.ErrUnsupported)
	if r.opts.LoadFiles {
		path, err = localPath(op.Source)
	}
	if err == nil {
		err = cmp.Or(r.keep(op.Into), r.read(path, op.Into))
	}
	if err == nil || r.ctx.Err() != nil || errors.Is(err, archive.ErrLimit) || errors.Is(err, archive.ErrNotDataset) {
		return err
	}
	return refusef("LOAD <%.300s>: %w", op.Source, err)
}

// localPath returns the absolute path of a file: IRI, or of a reference relative to the working folder.
func localPath(source string) (string, error) {
	u, err := url.Parse(source)
	if err != nil {
		return "", err
	}
	path := u.Path
	if u.Opaque != "" {
		if path, err = url.PathUnescape(u.Opaque); err != nil {
			return "", err
		}
	}
	// Two slashes start the name of a host on Windows.
	if u.Scheme != "" && u.Scheme != "file" || u.Host != "" && u.Host != "localhost" || strings.HasPrefix(filepath.ToSlash(path), "//") {
		return "", fmt.Errorf("%w: only local files are read, and nothing is fetched", errors.ErrUnsupported)
	}
	if rest, ok := strings.CutPrefix(path, "/"); ok && filepath.VolumeName(rest) != "" {
		path = rest
	}
	return filepath.Abs(filepath.FromSlash(path))
}

func (r *request) read(path string, into rdf.Term) error {
	if info, err := os.Stat(path); err != nil {
		return err
	} else if info.IsDir() {
		return errors.New("it is a folder")
	}
	plan, err := input.NewPlan([]string{path}, nil, nil)
	if err != nil {
		return err
	} else if plan.Frozen != "" {
		return errors.New("it is a frozen history, which only ingest reads")
	}
	opts := input.Options{Dataset: true, Memory: r.opts.Memory, Warn: r.opts.Warn}
	if f := rdf.FormatOf(path); f == rdf.Turtle || f == rdf.TriG || f == rdf.RDFXML || f == "" {
		opts.Base = (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
	}
	feed := input.Start(plan, opts)
	defer feed.Stop()
	content, err := feed.Next(r.ctx, time.Time{})
	if err != nil {
		return err
	}
	for c, err := range content.Changes {
		switch {
		case err != nil:
		case !content.Dump:
			err = errors.New("it is an RDF Patch, which only ingest reads")
		case c.Graph != "" && into != "":
			err = fmt.Errorf("it has the named graph %.300v, so it cannot go INTO one graph", c.Graph)
		default:
			c.Graph = cmp.Or(c.Graph, into)
			err = r.change(r.blanks.quad(c.Quad), false)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
