package dataset

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/algebra"
)

const versionScheme = "version:"

// longestName is that of a version: a tag in percent encoding.
const longestName = 3 * archive.MaxTag

// Computed reports whether a name has the form of that of a version, a diff or the log.
func Computed(name rdf.Term) bool { return name == Log || algebra.NamesVersion(name) }

// list leaves out the names that a set has no graph for.
func (s Set) list(ctx context.Context, names []rdf.Term) (*listedGraphs, error) {
	l := &listedGraphs{numbers: map[rdf.Term]int{}}
	for _, name := range names {
		graph, err := s.Graph(ctx, name)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, err
		}
		if graph != nil && l.Number(name) < 0 {
			l.numbers[name], l.names, l.graphs = len(l.names), append(l.names, name), append(l.graphs, graph)
		}
	}
	return l, nil
}

// resolve returns nil for a name that stands for no graph.
func (d *Data) resolve(ctx context.Context, name rdf.Term) (Graph, error) {
	const mostWarnings = 10
	graph, known := d.resolved[name]
	if known {
		return graph, nil
	}
	graph, err := d.parseName(ctx, name)
	if errors.Is(err, archive.ErrUnknownVersion) {
		if d.opts.Committed != nil && Computed(name) {
			// An update that restores from a misspelt version would delete, and put nothing back.
			return nil, fmt.Errorf("the graph %.300v: %w", name, err)
		}
		if d.warnings++; d.opts.Warn != nil && d.warnings <= mostWarnings {
			d.opts.Warn(fmt.Sprintf("the graph %.300v matches nothing: %.500v", name, err))
		} else if d.opts.Warn != nil && d.warnings == mostWarnings+1 {
			d.opts.Warn("more graphs match nothing; they are not listed")
		}
	} else if err != nil {
		return nil, err
	}
	d.remember(name, graph)
	return graph, nil
}

func (d *Data) remember(name rdf.Term, graph Graph) {
	const mostKept = 1 << 12
	if len(d.resolved) < mostKept && len(name) <= 3*longestName {
		d.resolved[name.Clone()] = graph
	}
}

var errNoSuchName = fmt.Errorf("%w: graphs are named as in version:3, added:3..5, deleted:3..5 and archive:log", archive.ErrUnknownVersion)

// errNeverStored matches ErrUnknownVersion, which is a warning, but does not say so.
var errNeverStored = explained{"no version has a graph of that name", archive.ErrUnknownVersion}

func (d *Data) parseName(ctx context.Context, name rdf.Term) (Graph, error) {
	err := errNoSuchName
	switch version, listed := d.opts.Graphs[name]; {
	case listed:
		return d.version(version), nil
	case d.opts.Graphs != nil:
		return nil, archive.ErrUnknownVersion
	case name == Log:
		return d.openLog(ctx)
	case d.quads && !algebra.NamesVersion(name):
		return nil, errNeverStored
	case len(name) > 3*longestName:
		return nil, err
	}
	switch scheme, rest, _ := strings.Cut(string(name), ":"); scheme + ":" {
	case versionScheme:
		var version int
		if version, err = d.number(rest); err == nil {
			return d.version(version), nil
		}
	case "added:", "deleted:":
		// A tag may have dots of its own, so try each place to cut.
		for at := range len(rest) {
			if !strings.HasPrefix(rest[at:], "..") {
				continue
			}
			from, badFrom := d.number(rest[:at])
			to, badTo := d.number(rest[at+2:])
			if err = cmp.Or(badFrom, badTo); err != nil {
				continue
			} else if scheme == "deleted" {
				from, to = to, from
			}
			return d.added(from, to), nil
		}
	}
	return nil, err
}

// number also takes a tag in percent encoding, as one with a space must be.
func (d *Data) number(name string) (int, error) {
	version, err := d.versions.Resolve(name)
	if plain, bad := url.PathUnescape(name); errors.Is(err, archive.ErrUnknownVersion) && bad == nil && plain != name {
		return d.versions.Resolve(plain)
	}
	return version, err
}

type listedGraphs struct {
	names   []rdf.Term
	graphs  []Graph
	numbers map[rdf.Term]int
}

func (l *listedGraphs) Len() int            { return len(l.names) }
func (l *listedGraphs) Name(n int) rdf.Term { return l.names[n] }
func (l *listedGraphs) Graph(n int) Graph   { return l.graphs[n] }
func (*listedGraphs) History() Graph        { return nil }

func (l *listedGraphs) Number(name rdf.Term) int {
	if n, ok := l.numbers[name]; ok {
		return n
	}
	return -1
}

type allVersions struct{ *Data }

func (a allVersions) Len() int          { return a.versions.Len() }
func (allVersions) Name(n int) rdf.Term { return rdf.Term(versionScheme + strconv.Itoa(n)) }
func (a allVersions) Graph(n int) Graph { return a.version(n) }
func (a allVersions) History() Graph    { return a.history() }

func (a allVersions) Number(name rdf.Term) int {
	digits, ok := strings.CutPrefix(string(name), versionScheme)
	if !ok || len(digits) > longestName {
		return -1
	}
	n, err := strconv.Atoi(digits)
	if err != nil || n < 0 || n >= a.Len() || strconv.Itoa(n) != digits {
		return -1
	}
	return n
}
