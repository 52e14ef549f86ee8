package endpoint

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ostrichgo/ostrichgo/archive"
	"github.com/ostrichgo/ostrichgo/internal/testkit/must"
	"github.com/ostrichgo/ostrichgo/internal/testkit/simfs"
	"github.com/ostrichgo/ostrichgo/rdf"
)

// rig is a writer without its goroutine, so that a test chooses the groups.
type rig struct {
	*testing.T
	*writer
	fs *simfs.FS
}

func newRig(t *testing.T) rig {
	r := rig{T: t, fs: simfs.New()}
	must.OK(t, must.Get(archive.Open("a", archive.Options{FS: r.fs, Create: true}))(t).Close())
	reader := must.Get(archive.Open("a", archive.Options{FS: r.fs}))(t)
	r.writer = &writer{path: "a", opts: archive.Options{FS: r.fs, Write: true}, reader: reader, log: func(err error) { t.Error(err) }}
	t.Cleanup(func() {
		r.unlock()
		must.OK(t, reader.Close())
	})
	r.commit(r.adding("ex:0", nil))
	return r
}

func adding(object rdf.Term) archive.Input {
	return archive.Changeset(rdf.Triples(rdf.Triple{Subject: "ex:s", Predicate: "ex:p", Object: object}), nil)
}

// adding returns a write. If there is something to do first, it is one that reads.
func (r rig) adding(object rdf.Term, first func(context.Context, *archive.Transaction) error) *write {
	return &write{
		ctx: r.Context(), reads: first != nil, opts: archive.CommitOptions{SkipUnchanged: true, Message: string(object)}, done: make(chan struct{}),
		change: func(ctx context.Context, _ string, tx *archive.Transaction) (archive.Input, error) {
			if first == nil {
				return adding(object), nil
			}
			return adding(object), first(ctx, tx)
		},
	}
}

func (r rig) commit(writes ...*write) (groups int) {
	for pending := append([]*write{}, writes...); len(pending) > 0; groups++ {
		pending = r.commitGroup(pending)
	}
	for _, x := range writes {
		<-x.done
	}
	return groups
}

// messages returns those that a power cut now would leave.
func (r rig) messages() string {
	a := must.Get(archive.Open("a", archive.Options{FS: r.fs.Crash(rand.New(rand.NewPCG(1, 2)))}))(r)
	defer a.Close()
	v := must.Get(a.View())(r)
	defer v.Close()
	var all []string
	for _, version := range must.All(r, v.Log()) {
		all = append(all, version.Message)
	}
	return strings.Join(all, " ")
}

func TestABadWriteFailsAlone(t *testing.T) {
	r := newRig(t)
	good, bad, same, last := r.adding("ex:1", nil), r.adding("not an IRI", nil), r.adding("ex:1", nil), r.adding("ex:2", nil)
	must.Equal(t, r.commit(good, bad, same, last), 1)
	must.Fail(t, bad.err, rdf.ErrInvalid)
	must.OK(t, errors.Join(good.err, same.err, last.err))
	must.Equal(t, []any{same.changed, same.Number, same.stamp, last.Number}, []any{false, 1, good.stamp, 2})
	must.Equal(t, r.messages(), "ex:0 ex:1 ex:2")
}

func TestAWriteReadsThoseBeforeIt(t *testing.T) {
	r, seen := newRig(t), int64(0)
	reading := r.adding("ex:2", func(ctx context.Context, tx *archive.Transaction) (err error) {
		seen, err = tx.Base().At(tx.Base().Latest(), rdf.Pattern{}).Count(ctx)
		return err
	})
	r.commit(r.adding("ex:1", nil), reading)
	must.OK(t, reading.err)
	must.Equal(t, []int{int(seen), reading.Number}, []int{2, 2})
}

func TestDraftsAreReadWithinTheirGroup(t *testing.T) {
	r := newRig(t)
	refused := errors.New("refused")
	var writes []*write
	for i := range 20 {
		x := r.adding("", nil)
		x.reads, x.drafts = true, true
		x.change = func(ctx context.Context, _ string, tx *archive.Transaction) (archive.Input, error) {
			n := must.Get(tx.Base().At(tx.Base().Latest(), rdf.Pattern{}).Count(ctx))(t)
			must.OK(t, tx.Apply(ctx, adding(rdf.IRI(fmt.Sprint("ex:", n)))))
			if i == 3 {
				return archive.Input{}, errors.Join(refused, tx.Close())
			}
			return tx.Input(), nil
		}
		writes = append(writes, x)
	}
	must.Equal(t, r.commit(writes...), 2)
	must.Fail(t, writes[3].err, refused)
	must.Equal(t, []int64{int64(writes[19].Number), writes[19].Triples}, []int64{19, 20})
}

func TestAClientThatLeavesBeforeTheSyncCommitsNothing(t *testing.T) {
	r := newRig(t)
	leaving, staying := r.adding("ex:1", nil), r.adding("ex:2", nil)
	var leave func()
	leaving.ctx, leave = context.WithCancel(t.Context())
	staying.change = func(context.Context, string, *archive.Transaction) (archive.Input, error) {
		leave()
		return adding("ex:2"), nil
	}
	r.commit(leaving, staying)
	must.Fail(t, leaving.err, context.Canceled)
	must.OK(t, staying.err)
	must.Equal(t, staying.Number, 1)
	must.Equal(t, r.messages(), "ex:0 ex:2")
}

func TestASlowWriteLetsOthersCommit(t *testing.T) {
	r := newRig(t)
	var bases []int
	slow := r.adding("ex:slow", func(ctx context.Context, tx *archive.Transaction) error {
		switch bases = append(bases, tx.Base().Latest()); len(bases) {
		case 1:
			<-ctx.Done()
		case 2:
			other := must.Get(archive.Open("a", archive.Options{FS: r.fs, Write: true}))(t)
			_, err := other.Commit(ctx, adding("ex:other"), archive.CommitOptions{Message: "other"})
			return errors.Join(err, other.Close())
		}
		return ctx.Err()
	})
	r.commit(r.adding("ex:1", nil), slow)
	must.OK(t, slow.err)
	must.Equal(t, bases, []int{1, 1, 2})
	must.Equal(t, r.messages(), "ex:0 ex:1 other ex:slow")
}

func TestAPanicFailsOneWrite(t *testing.T) {
	r := newRig(t)
	buggy := r.adding("ex:1", func(context.Context, *archive.Transaction) error { panic("a bug") })
	r.commit(buggy, r.adding("ex:2", nil))
	must.Fail(t, buggy.err, nil, "a bug")
	must.Equal(t, r.messages(), "ex:0 ex:2")
}

func TestWritesGoOnAfterAnyStepFails(t *testing.T) {
	full := errors.New("the disk is full")
	for step, struck := 0, true; struck; step++ {
		r, steps := newRig(t), 0
		r.unlock()
		r.log, struck = func(error) {}, false
		r.fs.Hook = func(simfs.Kind, string) error {
			if steps++; steps <= step {
				return nil
			}
			struck = true
			return full
		}
		writes, want := []*write{r.adding("ex:1", nil), r.adding("ex:2", nil), r.adding("ex:3", nil)}, "ex:0"
		r.commit(writes[:2]...)
		r.fs.Hook = nil
		r.commit(writes[2])
		must.OK(t, writes[2].err)
		got := r.messages()
		for _, x := range writes {
			// With the disk still failing, what was written cannot always be taken back.
			if x.err == nil || strings.Contains(got, x.opts.Message) {
				want += " " + x.opts.Message
			}
			if x.err != nil {
				must.Fail(t, x.err, full)
			}
		}
		must.Equal(t, got, want)
	}
}
