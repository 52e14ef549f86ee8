package sparql_test

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/sparql"
)

var updateSeeds = flag.Uint64("update-seeds", 4, "how many histories TestModelOfUpdates tries")

// draft writes a random request, and does the same to plain sets.
type draft struct {
	*model.Generator
	all     model.Branches
	history model.DatasetHistory
	names   []rdf.Term // of the graphs that it may name, with "" first

	graphs model.Dataset     // with those that have lost their last triple
	kept   map[rdf.Term]bool // even without triples
	failed bool
}

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func inGraph(graph rdf.Term, text string) string {
	if graph == "" {
		return text
	}
	return fmt.Sprintf("GRAPH %v { %s }", graph, text)
}

func graphRef(graph rdf.Term) string {
	if graph == "" {
		return "DEFAULT"
	}
	return "GRAPH " + graph.String()
}

func (d *draft) insert(graph rdf.Term, t rdf.Triple) {
	if d.graphs[graph] == nil {
		d.graphs[graph] = model.Set{}
	}
	d.graphs[graph][t] = true
}

func (d *draft) empty(graph rdf.Term, drop bool) {
	if d.graphs[graph], d.kept[graph] = (model.Set{}), true; drop && graph != "" {
		delete(d.graphs, graph)
		delete(d.kept, graph)
	}
}

func (d *draft) visible(graph rdf.Term) bool { return len(d.graphs[graph]) > 0 || d.kept[graph] }

// unless returns SILENT or not for an operation that may fail, and notes if the request does.
func (d *draft) unless(fails bool) string {
	if d.Rand.IntN(6) > 0 {
		return "SILENT "
	}
	d.failed = d.failed || fails
	return ""
}

// version returns some name of a committed version, and its content.
func (d *draft) version() (string, model.Dataset) {
	if d.Rand.IntN(2) == 0 {
		back := d.Rand.IntN(min(len(d.history), 2))
		return "latest" + strings.Repeat("~1", back), d.history[len(d.history)-1-back]
	}
	return versionOf(d.Rand, d.all)
}

// versionOf returns a tag or a version of any branch.
func versionOf(rng *rand.Rand, b model.Branches) (string, model.Dataset) {
	if len(b.Tags) > 0 && rng.IntN(3) == 0 {
		tag := pick(rng, slices.Sorted(maps.Keys(b.Tags))...)
		return tag, b.Nodes[b.Tags[tag]].Dataset
	}
	name := pick(rng, b.Names()...)
	h := b.History(name)
	n := rng.IntN(len(h))
	return pick(rng, fmt.Sprint(name, "@", n), fmt.Sprint(name, "@latest~", len(h)-1-n)), h[n]
}

func (d *draft) data(graph rdf.Term) string {
	deletes, triples := d.Rand.IntN(3) == 0, append(d.Some(), pick(d.Rand, d.Stock...))
	if deletes && d.Rand.IntN(3) == 0 {
		triples = d.graphs[graph].Minus(nil)
	}
	for _, t := range triples {
		if deletes {
			delete(d.graphs[graph], t)
		} else {
			d.insert(graph, t)
		}
	}
	return map[bool]string{false: "INSERT", true: "DELETE"}[deletes] + " DATA { " + inGraph(graph, strings.Join(must.Lines(triples), " ")) + " }"
}

// reverse turns the triples of a predicate around, which deletes and inserts some of the same.
func (d *draft) reverse(graph, predicate rdf.Term) string {
	matches := slices.DeleteFunc(d.graphs[graph].Minus(nil), func(t rdf.Triple) bool { return t.Predicate != predicate })
	for _, t := range matches {
		delete(d.graphs[graph], t)
	}
	for _, t := range matches {
		if t.Subject, t.Object = t.Object, t.Subject; t.Subject.Kind() != rdf.KindLiteral {
			d.insert(graph, t)
		}
	}
	with := ""
	if graph != "" {
		with = "WITH " + graph.String()
	}
	return fmt.Sprintf("%s DELETE { ?s %v ?o } INSERT { ?o %[2]v ?s } WHERE { ?s %[2]v ?o }", with, predicate)
}

func (d *draft) transfer(from, to rdf.Term) string {
	verb, source := pick(d.Rand, "ADD", "COPY", "MOVE"), d.graphs[from]
	if d.Rand.IntN(3) == 0 {
		name, content := d.version()
		verb, from, source = pick(d.Rand, "ADD", "COPY"), rdf.IRI("version:"+name), content[""]
	}
	if source != nil && from != to {
		if d.kept[to] = true; verb != "ADD" || d.graphs[to] == nil {
			d.empty(to, false)
		}
		if maps.Copy(d.graphs[to], source); verb == "MOVE" {
			d.empty(from, true)
		}
	}
	return fmt.Sprint(verb, " ", d.unless(source == nil), graphRef(from), " TO ", graphRef(to))
}

func (d *draft) clear(graph rdf.Term) string {
	verb := pick(d.Rand, "CLEAR", "DROP")
	if d.Rand.IntN(4) > 0 {
		missing := d.graphs[graph] == nil
		if !missing {
			d.empty(graph, verb == "DROP")
		}
		return verb + " " + d.unless(missing) + graphRef(graph)
	}
	which := pick(d.Rand, "NAMED", "ALL")
	for name := range d.graphs {
		if (name != "" || which == "ALL") && (verb == "DROP" || d.visible(name)) {
			d.empty(name, verb == "DROP")
		}
	}
	return verb + " " + which
}

func (d *draft) operation() string {
	graph, other, sample := pick(d.Rand, d.names...), pick(d.Rand, d.names...), pick(d.Rand, d.Stock...)
	about := fmt.Sprint(sample.Subject, " ?p ?o")
	restore := func(source model.Set) {
		for _, t := range source.Minus(nil) {
			if t.Subject == sample.Subject {
				d.insert(graph, t)
			}
		}
	}
	switch kind := d.Rand.IntN(12); {
	case kind == 0:
		maps.DeleteFunc(d.graphs[graph], func(t rdf.Triple, _ bool) bool { return t.Subject == sample.Subject })
		return "DELETE WHERE { " + inGraph(graph, about) + " }"
	case kind == 1:
		return d.reverse(graph, sample.Predicate)
	case kind == 2:
		name, content := d.version()
		restore(content[other])
		return fmt.Sprintf("INSERT { %s } WHERE { SERVICE <version:%s> { %s } }", inGraph(graph, about), name, inGraph(other, about))
	case kind == 3:
		for _, content := range d.history {
			restore(content[other])
		}
		return fmt.Sprintf("INSERT { %s } WHERE { SERVICE ?v { %s } }", inGraph(graph, about), inGraph(other, about))
	case kind == 4:
		restore(d.graphs[other])
		return fmt.Sprintf("INSERT { %s } WHERE { %s }", inGraph(graph, about), inGraph(other, about))
	case kind == 5:
		return d.transfer(other, graph)
	case kind == 6:
		return d.clear(graph)
	case kind == 7 && graph != "":
		exists := d.visible(graph)
		if !exists {
			d.empty(graph, false)
		}
		return "CREATE " + d.unless(exists) + graphRef(graph)
	case kind == 8 && len(d.names) > 1:
		for name, triples := range d.graphs {
			maps.DeleteFunc(triples, func(t rdf.Triple, _ bool) bool { return name != "" && d.graphs[""][t] })
		}
		return "DELETE { GRAPH ?g { ?s ?p ?o } } WHERE { ?s ?p ?o GRAPH ?g { ?s ?p ?o } }"
	}
	return d.data(graph)
}

// nextUpdate returns a request to a random branch.
func nextUpdate(g *model.Generator, b model.Branches, dataset bool) model.Work {
	on := pick(g.Rand, b.Names()...)
	d := &draft{Generator: g, all: b, history: b.History(on), names: []rdf.Term{""}, graphs: model.Dataset{}, kept: map[rdf.Term]bool{}}
	for name, triples := range d.history[len(d.history)-1] {
		d.graphs[name], d.kept[name] = maps.Clone(triples), name == "" || len(triples) == 0
	}
	if dataset {
		others := slices.DeleteFunc(d.history.Names(), func(name rdf.Term) bool { return name.Kind() != rdf.KindIRI })
		d.names = append(append(d.names, "urn:x:g", "urn:x:h"), others...)
	}
	var operations []string
	for range 1 + g.Rand.IntN(5) {
		operations = append(operations, d.operation())
	}
	maps.DeleteFunc(d.graphs, func(name rdf.Term, _ model.Set) bool { return !d.visible(name) })
	text, direct, want := strings.Join(operations, " ;\n"), g.Rand.IntN(2) == 0, error(nil)
	result, changed := b.Changed(on, d.graphs)
	if d.failed {
		result, want = b, sparql.ErrRefused
	} else if !changed {
		want = archive.ErrNoChange
	}
	return model.Work{Name: "on " + on + ": " + text, Result: result, Do: func(ctx context.Context, a *archive.Archive) error {
		u, err := sparql.ParseUpdate(text, rdf.ReadOptions{})
		if err != nil {
			return err
		}
		if in, ok := u.Input(); ok && direct {
			_, err = a.OnBranch(on).Commit(ctx, in, archive.CommitOptions{SkipUnchanged: true})
		} else {
			err = commitUpdate(ctx, a.OnBranch(on), u, sparql.UpdateOptions{})
		}
		if !errors.Is(err, want) {
			return fmt.Errorf("got %v, want %v", err, want) //nolint:errorlint // either may be nil
		}
		return nil
	}}
}

// checkQueries asks each branch about its last version, and about versions and diffs of any.
func checkQueries(t *testing.T, a *archive.Archive, b model.Branches, rng *rand.Rand) {
	lines := func(d, less model.Dataset, named bool) (all []string) {
		for _, q := range d.Quads() {
			if line := fmt.Sprintf("%v\t%v\t%v\t", q.Subject, q.Predicate, q.Object); q.Graph == "" && !less[""][q.Triple] {
				all = append(all, line)
			} else if named && !q.IsGraph() && !less[q.Graph][q.Triple] && q.Graph != "" {
				all = append(all, line+q.Graph.String())
			}
		}
		return slices.Sorted(slices.Values(all))
	}
	for _, name := range b.Names() {
		view, h := must.Get(a.OnBranch(name).View())(t), b.History(name)
		from, before := versionOf(rng, b)
		to, after := versionOf(rng, b)
		whole := "?s ?p ?o"
		if view.IsDataset() {
			whole = "{ ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } }"
		}
		check := func(pattern string, want []string) {
			got := must.Get(answer(t, view, "SELECT ?s ?p ?o ?g { "+pattern+" }", sparql.Options{}))(t)
			count := must.Get(answer(t, view, "SELECT (STR(COUNT(*)) AS ?n) { "+pattern+" }", sparql.Options{}))(t)
			if slices.Sort(got); !slices.Equal(got, want) || count[0] != fmt.Sprintf(`"%d"`, len(want)) {
				t.Fatalf("on %s, %s counts %v and gives\n%q, not\n%q", name, pattern, count, got, want)
			}
		}
		check(whole, lines(h[len(h)-1], nil, true))
		for graph, less := range map[string]model.Dataset{"<version:" + to + ">": nil, "<added:" + from + ".." + to + ">": before, "<deleted:" + to + ".." + from + ">": before} {
			for _, start := range []string{"%s " + graph, "VALUES ?v { " + graph + " } %s ?v"} {
				check(fmt.Sprintf(start, "GRAPH")+" { ?s ?p ?o }", lines(after, less, false))
				check(fmt.Sprintf(start, "SERVICE")+" { "+whole+" }", lines(after, less, true))
			}
		}
		must.OK(t, view.Close())
	}
}

// updating returns an archive with one version, and a generator. Odd seeds give data sets.
func updating(t *testing.T, seed uint64) (*simfs.FS, *archive.Archive, *model.Generator, model.Branches) {
	fsys, g := simfs.New(), model.NewGenerator(seed, []int{12, 40}[seed/2%2]).WithoutBlankNodes()
	a := must.Get(archive.Open("a", archive.Options{Create: true, FS: fsys, Dataset: seed%2 == 1, Strategy: archive.Periodic(2 + int(seed%7))}))(t)
	t.Cleanup(func() { must.OK(t, a.Close()) })
	first := g.NextWork(model.Branches{}, "commit", int(seed%2*3))
	must.OK(t, first.Do(t.Context(), a))
	return fsys, a, g, first.Result
}

func checkArchive(ctx context.Context, fsys *simfs.FS, b model.Branches) error {
	a, err := archive.Open("a", archive.Options{FS: fsys})
	if err != nil {
		return err
	}
	defer a.Close()
	view, err := a.View()
	if err != nil {
		return err
	}
	defer view.Close()
	return cmp.Or(view.Verify(ctx), b.Check(ctx, a, rand.New(rand.NewPCG(1, 1)), 0))
}

// One archive stays open throughout, so that a cache that outlived its commit would show.
func TestModelOfUpdates(t *testing.T) {
	for seed := range *updateSeeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			fsys, a, g, b := updating(t, seed)
			for step := range 80 {
				work := nextUpdate(g, b, seed%2 == 1)
				kind := pick(g.Rand, "", "", "", "", "", "", "", "", "commit", "fork", "merge", "merge", "revert", "reset", "tag", "delete", "purge", "compact")
				if kind != "" {
					work = g.NextWork(b, kind, int(seed%2*3))
				}
				err := work.Do(t.Context(), a)
				if b = work.Result; err == nil && step%20 == 19 {
					err = checkArchive(t.Context(), fsys, b)
				}
				if err != nil {
					t.Fatalf("step %d, %s: %v", step, work.Name, err)
				}
				if kind != "" || step%4 == 0 {
					checkQueries(t, a, b, g.Rand)
				}
			}
		})
	}
}

// The power is cut at some writes and at all other steps of some updates, on each kind of archive.
func TestPowerLossInUpdates(t *testing.T) {
	t.Parallel()
	for seed := range uint64(2) {
		fsys, a, g, before := updating(t, seed)
		ctx, rng, cuts := t.Context(), rand.New(rand.NewPCG(seed, 2)), 0
		survives := func(states ...model.Branches) (err error) {
			crashed := fsys.Crash(rng)
			for _, b := range states {
				if err = checkArchive(ctx, crashed, b); err != nil {
					continue
				}
				again, err := archive.Open("a", archive.Options{FS: crashed, Write: true})
				if err != nil {
					return err
				}
				work := nextUpdate(model.NewGenerator(rng.Uint64(), 12).WithoutBlankNodes(), b, seed == 1)
				return errors.Join(work.Do(ctx, again), again.Close(), checkArchive(ctx, crashed, work.Result))
			}
			return err
		}
		for range 10 {
			work := nextUpdate(g, before, seed == 1)
			fsys.Hook = func(step simfs.Kind, _ string) error {
				if !t.Failed() && (step != simfs.Write || rng.IntN(4) == 0) {
					cuts++
					if err := survives(before, work.Result); err != nil {
						t.Errorf("a cut before a %s, %s: %v", step, work.Name, err)
					}
				}
				return nil
			}
			must.OK(t, work.Do(ctx, a))
			before, fsys.Hook = work.Result, nil
			must.OK(t, survives(before))
		}
		must.Equal(t, cuts > 20, true)
	}
}
