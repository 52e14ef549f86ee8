package sparql

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql/internal/dataset"
)

const versionScheme = "version:"

// versionedData is a view as a dataset.
type versionedData struct {
	*archive.View
	opts     Options
	unnamed  dataset.Graph
	listed   *listedGraphs // nil if the named graphs are the versions
	resolved map[rdf.Term]dataset.Graph
}

func newDataset(view *archive.View, opts Options) (*versionedData, error) {
	d := &versionedData{View: view, opts: opts, unnamed: new(mergedGraph), resolved: map[rdf.Term]dataset.Graph{}}
	if opts.At != "" {
		version, err := view.Resolve(opts.At)
		if err != nil {
			return nil, err
		}
		d.unnamed = versionGraph{view, version}
	} else if view.Len() > 0 {
		d.unnamed = versionGraph{view, view.Latest()}
	}
	names := slices.Sorted(maps.Keys(opts.Graphs))
	if opts.From != nil || opts.FromNamed != nil {
		from, err := d.list(opts.From)
		if err != nil {
			return nil, err
		}
		if d.unnamed, names = (&mergedGraph{from.graphs}), opts.FromNamed; len(from.graphs) == 1 {
			d.unnamed = from.graphs[0]
		}
	} else if opts.Graphs == nil {
		return d, nil
	}
	var err error
	d.listed, err = d.list(names)
	return d, err
}

func (d *versionedData) list(names []rdf.Term) (*listedGraphs, error) {
	l := new(listedGraphs)
	for _, name := range names {
		graph, err := d.resolve(name)
		if err != nil {
			return nil, err
		}
		if graph != nil && !slices.Contains(l.names, name) {
			l.names, l.graphs = append(l.names, name), append(l.graphs, graph)
		}
	}
	return l, nil
}

// resolve returns nil for a name that stands for no graph.
func (d *versionedData) resolve(name rdf.Term) (dataset.Graph, error) {
	graph, known := d.resolved[name]
	if known {
		return graph, nil
	}
	graph, err := d.parseName(name)
	if errors.Is(err, archive.ErrUnknownVersion) {
		if d.opts.Warn != nil {
			d.opts.Warn(fmt.Sprintf("the graph %v matches nothing: %v", name, err))
		}
	} else if err != nil {
		return nil, err
	}
	d.resolved[name] = graph
	return graph, nil
}

func (d *versionedData) parseName(name rdf.Term) (dataset.Graph, error) {
	err := fmt.Errorf("%w: graphs are named as in version:3, added:3..5 and deleted:3..5", archive.ErrUnknownVersion)
	if d.opts.Graphs != nil {
		if version, ok := d.opts.Graphs[name]; ok {
			return versionGraph{d.View, version}, nil
		}
		return nil, archive.ErrUnknownVersion
	}
	switch scheme, rest, _ := strings.Cut(string(name), ":"); scheme + ":" {
	case versionScheme:
		var version int
		if version, err = d.version(rest); err == nil {
			return versionGraph{d.View, version}, nil
		}
	case "added:", "deleted:":
		// A tag may have dots of its own, so try each place to cut.
		for at := range len(rest) {
			if !strings.HasPrefix(rest[at:], "..") {
				continue
			}
			from, badFrom := d.version(rest[:at])
			to, badTo := d.version(rest[at+2:])
			if err = cmp.Or(badFrom, badTo); err == nil {
				return diffGraph{d.View, from, to, scheme == "deleted"}, nil
			}
		}
	}
	return nil, err
}

// version also takes a tag in percent encoding, as one with a space must be.
func (d *versionedData) version(name string) (int, error) {
	version, err := d.Resolve(name)
	if plain, bad := url.PathUnescape(name); errors.Is(err, archive.ErrUnknownVersion) && bad == nil && plain != name {
		return d.Resolve(plain)
	}
	return version, err
}

func (d *versionedData) Default() dataset.Graph { return d.unnamed }

func (d *versionedData) Graph(name rdf.Term) (dataset.Graph, error) {
	if d.listed == nil {
		return d.resolve(name)
	}
	if n := d.listed.Number(name); n >= 0 {
		return d.listed.graphs[n], nil
	}
	return nil, nil
}

func (d *versionedData) Named() dataset.Named {
	if d.listed != nil {
		return d.listed
	}
	return allVersions{d.View}
}

type listedGraphs struct {
	names  []rdf.Term
	graphs []dataset.Graph
}

func (l *listedGraphs) Len() int                  { return len(l.names) }
func (l *listedGraphs) Name(n int) rdf.Term       { return l.names[n] }
func (l *listedGraphs) Number(name rdf.Term) int  { return slices.Index(l.names, name) }
func (l *listedGraphs) Graph(n int) dataset.Graph { return l.graphs[n] }
func (*listedGraphs) History() dataset.History    { return nil }

type allVersions struct{ view *archive.View }

func (a allVersions) Len() int                  { return a.view.Len() }
func (allVersions) Name(n int) rdf.Term         { return rdf.Term(versionScheme + strconv.Itoa(n)) }
func (a allVersions) Graph(n int) dataset.Graph { return versionGraph{a.view, n} }
func (a allVersions) History() dataset.History  { return a }

func (a allVersions) Number(name rdf.Term) int {
	n, err := strconv.Atoi(strings.TrimPrefix(string(name), versionScheme))
	if err != nil || n < 0 || n >= a.Len() || a.Name(n) != name {
		return -1
	}
	return n
}

func (a allVersions) Match(ctx context.Context, pattern dataset.Triple) iter.Seq2[archive.IDVersions, error] {
	return a.view.HistoryIDs(pattern).All(ctx)
}
