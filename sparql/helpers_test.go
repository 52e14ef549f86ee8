package sparql_test

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
	"github.com/ostrichgo/ostrichgo/rdfcsa"
	"github.com/ostrichgo/ostrichgo/sparql"
)

// archiveOf makes a real archive of some dumps.
func archiveOf(t *testing.T, strategy archive.Strategy, versions ...[]rdf.Triple) *archive.View {
	var inputs []archive.Input
	for _, triples := range versions {
		inputs = append(inputs, archive.Dump(rdf.Triples(triples...)))
	}
	return viewOf(t, archive.Options{Create: true, Strategy: strategy}, inputs)
}

// datasetOf is archiveOf for a dataset archive.
func datasetOf(t *testing.T, strategy archive.Strategy, versions ...[]rdf.Quad) *archive.View {
	var inputs []archive.Input
	for _, quads := range versions {
		inputs = append(inputs, archive.DatasetDump(rdf.Quads(quads...)))
	}
	return viewOf(t, archive.Options{Create: true, Strategy: strategy, Dataset: true}, inputs)
}

func viewOf(t *testing.T, opts archive.Options, inputs []archive.Input) *archive.View {
	a := must.Get(archive.Open(t.TempDir(), opts))(t)
	batch := must.Get(a.Begin())(t)
	for _, in := range inputs {
		must.Get(batch.Append(t.Context(), in, archive.CommitOptions{}))(t)
	}
	must.OK(t, batch.Commit(t.Context()))
	view := must.Get(a.View())(t)
	t.Cleanup(func() { must.OK(t, errors.Join(view.Close(), a.Close())) })
	return view
}

// otherLayouts returns a history frozen, and with bidirectional chains.
func otherLayouts(t *testing.T, source *archive.View) (views []*archive.View) {
	frozen, both := filepath.Join(t.TempDir(), "frozen"), t.TempDir()
	must.OK(t, source.Freeze(t.Context(), frozen, rdfcsa.Options{}))
	must.OK(t, archive.Ingest(t.Context(), both, archive.Options{}, []string{frozen}, archive.IngestOptions{Layout: archive.Bidirectional}))
	for _, path := range []string{frozen, both} {
		a := must.Get(archive.Open(path, archive.Options{}))(t)
		view := must.Get(a.View())(t)
		t.Cleanup(func() { must.OK(t, errors.Join(view.Close(), a.Close())) })
		views = append(views, view)
	}
	return views
}

// answer returns the lines of a query's results as TSV, without the heading.
func answer(t *testing.T, view *archive.View, text string, opts sparql.Options) ([]string, error) {
	q, err := sparql.Parse(text, rdf.ReadOptions{})
	if err != nil {
		return nil, err
	}
	p, err := q.Plan(t.Context(), view, opts)
	if err != nil {
		return nil, err
	}
	var b strings.Builder
	if err := p.Write(t.Context(), &b, sparql.TSV); err != nil {
		return nil, err
	}
	lines := strings.Split(b.String(), "\n")
	return lines[1 : len(lines)-1], nil
}

// commitUpdate makes a request one version.
func commitUpdate(ctx context.Context, a *archive.Archive, u *sparql.Update, opts sparql.UpdateOptions) error {
	tx, err := a.Transaction()
	if err != nil {
		return err
	}
	defer tx.Close()
	if err = u.Apply(ctx, tx, opts); err == nil {
		_, err = tx.Commit(ctx, archive.CommitOptions{})
	}
	return err
}
