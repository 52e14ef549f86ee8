package archive_test

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/model"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/rdf"
)

func TestReadersAndBackupsWhileAWriterCommits(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a")
	writer := open(t, path, archive.Options{Create: true, Strategy: archive.Periodic(9)})
	g := model.NewGenerator(6, 400)
	var h model.History
	var inputs []archive.Input
	for range 40 {
		step := g.Next(h)
		h, inputs = append(h, step.Result), append(inputs, step.Input)
	}
	check := func(v *archive.View) error {
		return errors.Join(h[:v.Len()].CheckAll(t.Context(), v), v.Verify(t.Context()))
	}
	backUp := func(v *archive.View) error {
		dest := filepath.Join(t.TempDir(), "copy")
		if err := v.Backup(t.Context(), dest); err != nil {
			return err
		}
		return withView(dest, func(copied *archive.View) error { return h[:v.Len()].CheckAll(t.Context(), copied) })
	}
	// Each reader goes on until it has seen the last version, through one handle.
	ctx, stop := context.WithCancel(t.Context())
	var readers sync.WaitGroup
	defer readers.Wait()
	for i, use := range []func(*archive.View) error{check, check, check, backUp} {
		a := writer
		if i > 0 {
			a = open(t, path, archive.Options{})
		}
		readers.Go(func() {
			for seen := 0; seen < len(h) && ctx.Err() == nil; {
				v, err := a.View()
				if err == nil {
					if v.Len() < seen {
						t.Errorf("a view of %d versions followed one of %d", v.Len(), seen)
					}
					seen, err = v.Len(), errors.Join(use(v), v.Close())
				}
				if err != nil {
					t.Errorf("reader %d at %d versions: %v", i, seen, err)
					return
				}
			}
		})
	}
	for _, in := range inputs {
		if _, err := writer.Commit(t.Context(), in, archive.CommitOptions{}); err != nil {
			t.Error(err)
			stop()
		}
	}
	readers.Wait()
	stop()
}

func withView(path string, use func(*archive.View) error) error {
	a, err := archive.Open(path, archive.Options{})
	if err != nil {
		return err
	}
	v, err := a.View()
	if err == nil {
		err = errors.Join(use(v), v.Close())
	}
	return errors.Join(err, a.Close())
}

func TestClosingDoesNotDisturbAQuery(t *testing.T) {
	path, h := grown(t)
	a := open(t, path, archive.Options{})
	v := view(t, a)
	var got []rdf.Triple
	for triple, err := range v.At(0, rdf.Pattern{}).All(t.Context()) {
		must.OK(t, errors.Join(err, v.Close(), a.Close()))
		got = append(got, triple)
	}
	must.Equal(t, model.NewSet(got), h[0])
	_, err := v.At(0, rdf.Pattern{}).Count(t.Context())
	must.Fail(t, err, archive.ErrClosed)
	_, err = a.View()
	must.Fail(t, err, archive.ErrClosed)
}

func TestOneWriterAtATime(t *testing.T) {
	path, a := create(t)
	_, err := archive.Open(path, archive.Options{Write: true})
	must.Fail(t, err, archive.ErrLocked, path)

	var commits sync.WaitGroup
	for i := range 8 {
		commits.Go(func() {
			if _, err := a.Commit(t.Context(), adding(triple(fmt.Sprint(i))), archive.CommitOptions{}); err != nil {
				t.Error(err)
			}
		})
	}
	commits.Wait()
	held := view(t, a)
	must.Equal(t, must.Get(held.Version(7))(t).Triples, 8)

	batch := must.Get(a.Begin())(t)
	must.Fail(t, a.Tag(t.Context(), "name", 0), archive.ErrLocked)
	must.OK(t, a.Close())
	must.Get(batch.Append(t.Context(), adding(triple("late")), archive.CommitOptions{}))(t)
	must.OK(t, batch.Commit(t.Context()))
	must.Fail(t, batch.Commit(t.Context()), archive.ErrClosed)
	// A view of the closed archive keeps its pages, but not its lock.
	commit(t, open(t, path, archive.Options{Write: true}), archive.Dump(nil))
	must.OK(t, held.Verify(t.Context()))
}

func TestCancelledQuery(t *testing.T) {
	path, _ := grown(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var last error
	for _, last = range view(t, open(t, path, archive.Options{})).At(0, rdf.Pattern{}).All(ctx) {
		cancel()
	}
	must.Fail(t, last, context.Canceled)
}
